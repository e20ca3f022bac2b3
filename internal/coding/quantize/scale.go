package quantize

import (
	"math"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
)

// Reach is the farthest from the origin, in pitches, that a value can be coded. Kriging's prediction can be
// 16 times as far, and their difference must be within the 2^52 of the entropy coder.
const Reach = 1 << 46

// Scale relates the values of a stream of version 1 to the positions on which predictors work.
// See docs/stream1.md, "Frame".
type Scale[T wire.Float] struct {
	min, max      float64 // of the ordinary values
	origin, pitch float64
	logarithmic   bool // positions measure log2|x|, which makes the bound a fraction of each value

	// Only an encoder has these.
	fills Fills[T]
	bound float64
}

// Position returns the position of an ordinary value on the scale.
func (s *Scale[T]) Position(x T) float64 {
	if s.logarithmic {
		return (ieee.Log2(math.Abs(float64(x))) - s.origin) / s.pitch
	}
	return (float64(x) - s.origin) / s.pitch
}

// Span returns the least and greatest position that a prediction needs.
func (s *Scale[T]) Span() (lo, hi float64) {
	if s.logarithmic {
		return -Reach, min(s.Position(T(max(-s.min, s.max))), Reach)
	}
	return max(s.Position(T(s.min)), -Reach), min(s.Position(T(s.max)), Reach)
}

// Zero returns the position of the value zero, held within the span.
func (s *Scale[T]) Zero() float64 {
	if s.logarithmic {
		return 0
	}
	lo, hi := s.Span()
	return min(max(s.Position(0), lo), hi)
}

// Flat reports whether all ordinary values are the same.
func (s *Scale[T]) Flat() bool { return s.min == s.max }

// Signed reports whether signs must be coded apart from positions.
func (s *Scale[T]) Signed() bool { return s.logarithmic && s.min < 0 }

// Value returns the value at a position. It is never zero, and never outside the original's range.
func (s *Scale[T]) Value(positions float64, negative bool) T {
	x := s.origin + float64(positions*s.pitch)
	if s.logarithmic {
		x = ieee.Exp2(x)
		if negative {
			x = -x
		}
	}
	if x == 0 {
		x = s.pitch * 0x1p-20
	}
	if x > s.max {
		return T(s.max)
	}
	if x >= s.min {
		return T(x)
	}
	return T(s.min)
}

// Ordinary reports whether a value may be approximated.
func (s *Scale[T]) Ordinary(x T) bool { return s.fills.Ordinary(x) }

// Accepts reports whether restored may stand for the ordinary value x.
func (s *Scale[T]) Accepts(x, restored T) bool {
	return Near(float64(x), float64(restored), s.bound, s.logarithmic) && s.fills.Ordinary(restored)
}

const (
	flagLogarithmic = 1 << iota
	flagOrigin
)

// Append writes what a decoder needs of the scale.
func (s *Scale[T]) Append(out []byte) []byte {
	var flags uint8
	if s.logarithmic {
		flags |= flagLogarithmic
	}
	if s.origin != s.min {
		flags |= flagOrigin
	}
	out = wire.Append(append(out, flags), T(s.min), T(s.max))
	out = wire.Append(out, uint32(math.Float64bits(s.pitch)>>32))
	if flags&flagOrigin != 0 {
		out = wire.Append(out, s.origin)
	}
	return out
}

// ReadScale reads what Append wrote.
func ReadScale[T wire.Float](r *wire.Reader) *Scale[T] {
	flags := r.Count(flagLogarithmic | flagOrigin)
	s := &Scale[T]{logarithmic: flags&flagLogarithmic != 0}
	s.min, s.max = float64(wire.Read[T](r)), float64(wire.Read[T](r))
	s.pitch = math.Float64frombits(uint64(wire.Read[uint32](r)) << 32)
	s.origin = s.min
	if flags&flagOrigin != 0 {
		s.origin = wire.Read[float64](r)
	}
	if !(s.min <= s.max && s.pitch > 0) {
		r.Fail()
	}
	return s
}

// Covers reports whether a value lies within the range of the ordinary ones.
func (s *Scale[T]) Covers(x T) bool { return float64(x) >= s.min && float64(x) <= s.max }
