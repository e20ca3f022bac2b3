package quantize

import (
	"sync/atomic"
	"unsafe"

	"meshz/internal/coding/wire"
)

// Field is an array of Outer x Points x Inner values. The Outer x Inner values of one point are its layers.
type Field[T wire.Float] struct {
	Values               []T
	Outer, Points, Inner int
	Scales               *Scales[T]
	// Sum is where an encoder adds up the wire.Sum of the values that it will decode to.
	Sum atomic.Uint64
	// Restored, if not nil, is where an encoder of version 2 puts those values.
	Restored []T
}

// Layers returns the number of values at each point.
func (f *Field[T]) Layers() int { return f.Outer * f.Inner }

// Index returns where a point's value in a layer is stored.
func (f *Field[T]) Index(point, layer int) int {
	return (layer/f.Inner*f.Points+point)*f.Inner + layer%f.Inner
}

// shortRun is the most values that are quicker to move one by one.
const shortRun = 4

// gather copies the layers of some points, one column after another.
func (f *Field[T]) gather(points []int32, columns []T) {
	inner, layers := f.Inner, f.Layers()
	for outer := range f.Outer {
		from, to := f.Values[outer*f.Points*inner:], columns[outer*inner:]
		if inner > shortRun {
			for i, point := range points {
				copy(to[i*layers:][:inner], from[int(point)*inner:])
			}
			continue
		}
		for l := range inner {
			for i, point := range points {
				to[i*layers+l] = from[int(point)*inner+l]
			}
		}
	}
}

// scatter is the inverse of gather, into an array like the field's.
func (f *Field[T]) scatter(points []int32, columns, values []T) {
	inner, layers := f.Inner, f.Layers()
	for outer := range f.Outer {
		to, from := values[outer*f.Points*inner:], columns[outer*inner:]
		if inner > shortRun {
			for i, point := range points {
				copy(to[int(point)*inner:][:inner], from[i*layers:])
			}
			continue
		}
		for l := range inner {
			for i, point := range points {
				to[int(point)*inner+l] = from[i*layers+l]
			}
		}
	}
}

// Prefetch asks the processor for the memory of some points, which a walk in spatial order cannot be expected to guess.
func (f *Field[T]) Prefetch(points []int32) {
	for i := 0; i < len(points) && f.Inner > shortRun; i++ {
		Prefetch(f.Values[int(points[i])*f.Inner:][:min(f.Inner, 128)])
	}
}

// Prefetch asks the processor for some memory that is soon to be used.
func Prefetch[T any](memory []T) {
	prefetch(unsafe.Slice((*byte)(unsafe.Pointer(&memory[0])), len(memory)*int(unsafe.Sizeof(memory[0]))))
}

// Uniform returns the special value that some points have in every layer, if there is one.
func (f *Field[T]) Uniform(points []int32) (value T, ok bool) {
	value = f.Values[int(points[0])*f.Inner]
	if f.Scales.fills.Ordinary(value) {
		return value, false
	}
	for outer := range f.Outer {
		for _, point := range points {
			for _, x := range f.Values[(outer*f.Points+int(point))*f.Inner:][:f.Inner] {
				if wire.Bits(x) != wire.Bits(value) {
					return value, false
				}
			}
		}
	}
	return value, true
}

// Fill gives some points one value in every layer, in an array like the field's.
func (f *Field[T]) Fill(points []int32, value T, values []T) {
	for outer := range f.Outer {
		for _, point := range points {
			column := values[(outer*f.Points+int(point))*f.Inner:][:f.Inner]
			for l := range column {
				column[l] = value
			}
		}
	}
}
