package quantize

import (
	"sync/atomic"

	"meshz/internal/coding/wire"
)

// Field is an array of Outer x Points x Inner values. The Outer x Inner values of one point are its layers.
type Field[T wire.Float] struct {
	Values               []T
	Outer, Points, Inner int
	Scale                *Scale[T]
	// Sum is where an encoder adds up the wire.Sum of the values that it will decode to.
	Sum atomic.Uint64
}

// Layers returns the number of values at each point.
func (f *Field[T]) Layers() int { return f.Outer * f.Inner }

// Index returns where a point's value in a layer is stored.
func (f *Field[T]) Index(point, layer int) int {
	return (layer/f.Inner*f.Points+point)*f.Inner + layer%f.Inner
}

// column returns a point's layers: in place where they are contiguous, else gathered in scratch.
func (f *Field[T]) column(point int, scratch []T) []T {
	if f.Outer == 1 {
		return f.Values[point*f.Inner : (point+1)*f.Inner]
	}
	for o, l := point*f.Inner, 0; l < len(scratch); o += (f.Points - 1) * f.Inner {
		for range f.Inner {
			scratch[l] = f.Values[o]
			o, l = o+1, l+1
		}
	}
	return scratch
}

func (f *Field[T]) setColumn(point int, column []T) {
	if f.Outer == 1 {
		copy(f.Values[point*f.Inner:], column)
		return
	}
	for o, l := point*f.Inner, 0; l < len(column); o += (f.Points - 1) * f.Inner {
		for range f.Inner {
			f.Values[o] = column[l]
			o, l = o+1, l+1
		}
	}
}

// Prefetch asks the processor for the memory of a point, which a walk in spatial order cannot be expected to guess.
func (f *Field[T]) Prefetch(point int32) {
	prefetch(wire.Bytes(f.Values[int(point)*f.Inner:][:min(f.Inner, 128)]))
}
