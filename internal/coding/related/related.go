// Package related codes values that keep a relation: each stays on its side of a base, or each column keeps its total.
// Such a stream holds an ordinary one, and what turns that into the values. See docs/spec/related.md.
package related

import (
	"math"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// Relations is what the values of a chunk must keep to, beside their bound.
type Relations struct {
	// Base, if not nil, is what each value stays on, above or below.
	Base *Base
	// Totals, if not nil, keeps the sums along one axis.
	Totals *Totals
}

// Totals cuts the values into columns, each of Length values that lie Stride apart.
type Totals struct {
	Length, Stride int
	// Tolerance is the most by which the sum of a column may move.
	Tolerance float64
}

// The inner stream has a multiple of firstStandIn for each special value, since that is special to it too.
const firstStandIn = 0x1p100

func standIn[T wire.Float](special int) T { return T(firstStandIn * float64(1+special)) }

// mostSpecials is how many have a stand-in. Any other is a patch.
const mostSpecials = 12

// body is all of a stream but the inner one.
type body[T wire.Float] struct {
	base Base
	// bases is the box of the base, which repeats. With no base it is one zero.
	bases []T
	// subtracts is set where the inner stream has each value's distance from the base, and not the value.
	subtracts bool
	min, max  T
	specials  []T
	// below has, for each value that is neither special nor on the base, whether it is below. It is nil if none is.
	below []bool

	columns columns
	patches []patch[T]
}

type patch[T wire.Float] struct {
	place int
	value T
}

func (b *body[T]) setBase(base *Base) {
	b.bases = []T{0}
	if base != nil {
		b.base, b.bases = *base, Cut[T](base)
	}
}

func (b *body[T]) baseAt(place int) T {
	if place < len(b.bases) {
		return b.bases[place]
	}

	return b.bases[place%len(b.bases)]
}

// moves reports whether a number of the inner stream stands for a value that is neither special nor on the base.
func moves[T wire.Float](inner T) bool {
	return inner != 0 && inner < quantize.Huge && inner > -quantize.Huge
}

// value returns what a number of the inner stream stands for, with some shift.
func (b *body[T]) value(place int, inner T, shift shift) T {
	base := b.baseAt(place)
	if !moves(inner) {
		special := float64(inner)/firstStandIn - 1
		if special >= 0 && special < float64(len(b.specials)) {
			return b.specials[int(special)]
		}

		return base
	}

	x := min(max(T(shift.apply(b.unshifted(place, inner))), b.min), b.max)
	switch isBelow := b.isBelow(place); {
	case isBelow && x >= base:
		return -next(-base)
	case !isBelow && x <= base:
		return next(base)
	}

	return x
}

func (b *body[T]) isBelow(place int) bool { return b.below != nil && b.below[place] }

func (b *body[T]) unshifted(place int, inner T) float64 {
	switch {
	case !b.subtracts:
		return float64(inner)
	case b.isBelow(place):
		return float64(b.baseAt(place)) - float64(inner)
	}

	return float64(b.baseAt(place)) + float64(inner)
}

// next returns the least number above another.
func next[T wire.Float](x T) T {
	if wire.Size[T]() == 4 {
		return T(math.Nextafter32(float32(x), math.MaxFloat32))
	}

	return T(math.Nextafter(float64(x), math.MaxFloat64))
}
