// Package frame1 has the frame of a stream of version 1, which both of its predictors use. It is frozen.
package frame1

import (
	"math"
	"slices"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// Reach is the farthest from the origin, in pitches, that a value can be coded. Kriging's prediction can be
// 16 times as far, and their difference must be within the 2^52 of the entropy coder.
const Reach = 1 << 46

// Frame relates the values of a stream of version 1 to the positions on which predictors work.
// See docs/spec/stream1.md, "Frame".
type Frame[T wire.Float] struct {
	min, max      float64 // of the ordinary values
	origin, pitch float64
	logarithmic   bool // positions measure log2|x|, which makes the bound a fraction of each value

	// Only an encoder has these.
	fills quantize.Fills[T]
	bound float64
	fixed []float64
}

// Position returns the position of an ordinary value on the frame.
func (f *Frame[T]) Position(x T) float64 {
	if f.logarithmic {
		return (ieee.Log2(math.Abs(float64(x))) - f.origin) / f.pitch
	}
	return (float64(x) - f.origin) / f.pitch
}

// Span returns the least and greatest position that a prediction needs.
func (f *Frame[T]) Span() (lo, hi float64) {
	if f.logarithmic {
		return -Reach, min(f.Position(T(max(-f.min, f.max))), Reach)
	}
	return max(f.Position(T(f.min)), -Reach), min(f.Position(T(f.max)), Reach)
}

// Zero returns the position of the value zero, held within the span.
func (f *Frame[T]) Zero() float64 {
	if f.logarithmic {
		return 0
	}
	lo, hi := f.Span()
	return min(max(f.Position(0), lo), hi)
}

// Flat reports whether all ordinary values are the same.
func (f *Frame[T]) Flat() bool { return f.min == f.max }

// Signed reports whether signs must be coded apart from positions.
func (f *Frame[T]) Signed() bool { return f.logarithmic && f.min < 0 }

// Value returns the value at a position. It is never zero, and never outside the original's range.
func (f *Frame[T]) Value(position float64, negative bool) T {
	x := f.origin + float64(position*f.pitch)
	if f.logarithmic {
		x = ieee.Exp2(x)
		if negative {
			x = -x
		}
	}
	if x == 0 {
		x = f.pitch * 0x1p-20
	}
	if x > f.max {
		return T(f.max)
	}
	if x >= f.min {
		return T(x)
	}
	return T(f.min)
}

// Ordinary reports whether a value may be approximated.
func (f *Frame[T]) Ordinary(x T) bool { return f.fills.Ordinary(x) }

// Accepts reports whether restored may stand for the ordinary value x.
func (f *Frame[T]) Accepts(x, restored T) bool {
	if slices.Contains(f.fixed, float64(x)) {
		return restored == x
	}

	return quantize.Near(float64(x), float64(restored), f.bound, f.logarithmic) && f.fills.Ordinary(restored)
}

const (
	flagLogarithmic = 1 << iota
	flagOrigin
)

// Append writes what a decoder needs of the frame.
func (f *Frame[T]) Append(out []byte) []byte {
	var flags uint8
	if f.logarithmic {
		flags |= flagLogarithmic
	}
	if f.origin != f.min {
		flags |= flagOrigin
	}
	out = wire.Append(append(out, flags), T(f.min), T(f.max))
	out = wire.Append(out, uint32(math.Float64bits(f.pitch)>>32))
	if flags&flagOrigin != 0 {
		out = wire.Append(out, f.origin)
	}
	return out
}

// Read reads what Append wrote.
func Read[T wire.Float](r *wire.Reader) *Frame[T] {
	flags := r.Count(flagLogarithmic | flagOrigin)
	f := &Frame[T]{logarithmic: flags&flagLogarithmic != 0}
	f.min, f.max = float64(wire.Read[T](r)), float64(wire.Read[T](r))
	f.pitch = math.Float64frombits(uint64(wire.Read[uint32](r)) << 32)
	f.origin = f.min
	if flags&flagOrigin != 0 {
		f.origin = wire.Read[float64](r)
	}
	if !(f.min <= f.max && f.pitch > 0) {
		r.Fail()
	}
	return f
}

// Covers reports whether a value lies within the range of the ordinary ones.
func (f *Frame[T]) Covers(x T) bool { return float64(x) >= f.min && float64(x) <= f.max }
