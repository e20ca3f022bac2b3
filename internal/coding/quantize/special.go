// Package quantize maps stored values to positions on a scale and back, and is the one place
// that decides whether a restored value is acceptable. Predictors only ever propose values.
package quantize

import (
	"math"

	"meshz/internal/coding/wire"
)

// Huge is the magnitude from which a value is taken for a fill, declared or not.
const Huge = 1e30

// Fills lists the declared fill values of a field.
type Fills[T wire.Float] []T

// NewFills rounds fill values to the stored type, and drops those that are special anyway.
func NewFills[T wire.Float](values []float64) Fills[T] {
	var fills Fills[T]
	for _, value := range values {
		if math.Abs(value) < Huge && fills.Ordinary(T(value)) {
			fills = append(fills, T(value))
		}
	}
	return fills
}

// Ordinary reports whether a value may be approximated: it is not zero, NaN, infinite, huge or a fill.
func (f Fills[T]) Ordinary(x T) bool {
	if !(x < Huge && x > -Huge && (x < 0 || x > 0)) {
		return false
	}
	for _, fill := range f {
		if x == fill {
			return false
		}
	}
	return true
}

// Extent is the range of some ordinary values. With no values, Min is above Max.
type Extent struct{ Min, Max float64 }

// Nothing is the extent of no values.
func Nothing() Extent { return Extent{math.Inf(1), math.Inf(-1)} }

// Union covers both extents.
func (e Extent) Union(other Extent) Extent {
	return Extent{min(e.Min, other.Min), max(e.Max, other.Max)}
}

// Width returns Max - Min, or zero.
func (e Extent) Width() float64 { return max(e.Max-e.Min, 0) }

// Largest returns the greatest magnitude, or zero.
func (e Extent) Largest() float64 { return max(-e.Min, e.Max, 0) }

// Extent returns the range of the ordinary values.
func (f Fills[T]) Extent(values []T) Extent {
	l := f.linear()
	l.min = math.Inf(1)
	l.max = math.Inf(-1)
	l.bound = float64(T(Huge))
	for len(values) > 0 {
		values = values[inside(&l, values):]
		n := min(len(values), 32)
		for _, x := range values[:n] {
			if wide := float64(x); (wide < l.min || wide > l.max) && f.Ordinary(x) {
				l.min, l.max = min(l.min, wide), max(l.max, wide)
			}
		}
		values = values[n:]
	}
	return Extent{l.min, l.max}
}

// Within reports whether a and b are at most bound apart in exact arithmetic.
func Within(a, b, bound float64) bool {
	d := a - b
	if math.Abs(d) != bound {
		return math.Abs(d) < bound
	}
	// The difference was rounded, so at the edge the side of its rounding error decides.
	back := d - a
	lost := (a - (d - back)) - (b + back)
	return lost == 0 || (lost < 0) != (d < 0)
}

// Scattered returns the i-th of a sequence of places that spreads over n, whatever the shape of the array.
func Scattered(i, n int) int {
	const goldenPrime = 2654435761
	return int(uint64(i) * goldenPrime % uint64(n))
}
