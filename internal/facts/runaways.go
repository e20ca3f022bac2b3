package facts

import (
	"context"
	"math"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
)

// band is the values whose distances from the middle have one binary exponent.
type band struct {
	count int
	// below and above are the ranges on either side.
	below, above quantize.Extent
}

type bands [2048]band // as many as a float64 has exponents

func newBands() *bands {
	all := new(bands)
	for i := range all {
		all[i] = band{below: quantize.Nothing(), above: quantize.Nothing()}
	}

	return all
}

func (all *bands) add(x, middle float64) {
	const fractionBits = 52
	b := &all[math.Float64bits(math.Abs(x-middle))>>fractionBits]
	b.count++
	side := &b.above
	if x < middle {
		side = &b.below
	}

	if x < side.Min || x > side.Max {
		*side = side.With(x)
	}
}

// findRunaways keeps a few far values from setting a relative bound for all the rest. They stay exact.
func (s *search) findRunaways(ctx context.Context) error {
	if !s.searchesFloats() || s.Goal.Rel == 0 {
		return nil
	}

	typical := s.typical()
	slices.Sort(typical)
	if !s.mayHaveRunaways(typical) {
		return nil
	}

	middle := min(max(0, s.Spread.Min), s.Spread.Max)
	if len(typical) > 0 {
		middle = typical[len(typical)/2]
	}

	all, isOrdinary, params := newBands(), s.ordinary(), s.chunks.Params
	err := s.window.PassInTurn(ctx, s.list, func(_ int, data []byte) error {
		for place := range params.Len() {
			if x := params.At(data, place); x != 0 && isOrdinary(x) {
				all.add(x, middle)
			}
		}

		return nil
	})
	if s.Runaways = s.cut(all); err != nil || s.Runaways == nil {
		return err
	}

	s.Missing = s.Missing.Beyond(quantize.Extent{Min: s.Runaways.Min, Max: s.Runaways.Max})
	err = s.takeCensus(ctx, nil)
	s.Spread.Extent = s.census.Extent(nil)
	return err
}

// leastGap is how many times the range of the rest lies between it and runaways that stand apart.
const leastGap = 8

func (s *search) mayHaveRunaways(sorted []float64) bool {
	const telling, tail = 100, 32
	if len(sorted) < telling {
		return true
	}

	bulk := sorted[len(sorted)-1-len(sorted)/tail] - sorted[len(sorted)/tail]
	return s.Spread.Width() > leastGap*bulk
}

// cut finds the narrowest range that leaves out only runaways, or returns nil.
func (s *search) cut(all *bands) *archive.Runaways {
	used := slices.DeleteFunc(all[:], func(b band) bool { return b.count == 0 })
	total := 0
	for _, b := range used {
		total += b.count
	}

	rest, outside := quantize.Nothing(), total
	for i := 0; i+1 < len(used); i++ {
		rest, outside = rest.Union(used[i].below).Union(used[i].above), outside-used[i].count
		gap := min(rest.Min-used[i+1].below.Max, used[i+1].above.Min-rest.Max)
		if rest.Width() == 0 || !s.areRunaways(outside, total, gap/rest.Width(), s.Spread.Width()/rest.Width()) {
			continue
		}

		// A side with no runaways has no limit.
		r := &archive.Runaways{Count: outside, Min: -quantize.Huge, Max: quantize.Huge}
		if s.Spread.Min < rest.Min {
			r.Min = rest.Min
		}

		if s.Spread.Max > rest.Max {
			r.Max = rest.Max
		}

		return r
	}

	return nil
}

// areRunaways takes the gap before some far values, and the range with them, as multiples of the range without.
// They may be a few that stand apart, or the very few at the end of a long tail.
func (s *search) areRunaways(outside, ordinary int, gap, stretch float64) bool {
	const few, veryFew, longTail = 50, 1000, 100
	// Beside many zeros, they may be more of the ordinary values.
	areFew := few*outside <= ordinary || 10*outside <= ordinary && int64(veryFew*outside) <= s.box().Len()
	return gap >= leastGap && areFew || stretch >= longTail && veryFew*outside <= ordinary
}
