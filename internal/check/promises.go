package check

import (
	"math"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// limits is what one part of a variable must keep to, in stored units.
type limits struct {
	absolute, pointwise float64
	missing             quantize.Missing
	caps                []float64
	// strict holds a file to all that meshz promises. Another compressor need only keep its bound and the fills.
	strict bool
}

// tally counts the values that break a promise.
type tally struct {
	beyond       int64 // the bound
	specials     int64 // other than zeros, that changed
	zeros        int64 // that changed
	becameFill   int64
	caps         int64   // that were left or reached
	largest      float64 // error, zeros included
	largestShare float64 // of a value
	before       quantize.Extent
	after        quantize.Extent
}

func newTally() tally { return tally{before: quantize.Nothing(), after: quantize.Nothing()} }

func (t *tally) add(other tally) {
	t.beyond += other.beyond
	t.specials += other.specials
	t.zeros += other.zeros
	t.becameFill += other.becameFill
	t.caps += other.caps
	t.largest = max(t.largest, other.largest)
	t.largestShare = max(t.largestShare, other.largestShare)
	t.before = t.before.Union(other.before)
	t.after = t.after.Union(other.after)
}

func count[T wire.Float](original, restored []T, l limits) tally {
	fills := quantize.NewFills[T](l.missing)
	t := newTally()
	t.before, t.after = fills.Extent(original), fills.Extent(restored)
	for i, x := range original {
		r := restored[i]
		if wire.Bits(x) == wire.Bits(r) {
			continue
		}
		a, b := float64(x), float64(r)
		switch {
		case x == 0:
			t.zeros++
		case !fills.Ordinary(x):
			if !math.IsNaN(a) || !math.IsNaN(b) || l.strict {
				t.specials++
			}
			continue
		case !fills.Ordinary(r) && (r != 0 || l.strict):
			t.becameFill++
			continue
		}
		if slices.Contains(l.caps, a) || slices.Contains(l.caps, b) {
			t.caps++
		}

		size, bound := math.Abs(a-b), l.absolute
		if size > t.largest {
			t.largest = size
		}
		if l.pointwise > 0 && x != 0 {
			bound = l.pointwise * math.Abs(a)
			t.largestShare = max(t.largestShare, size/math.Abs(a))
		}
		if !(size < bound) && !quantize.Within(a, b, bound) {
			t.beyond++
		}
	}
	return t
}
