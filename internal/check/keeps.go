package check

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/conserve"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
)

// What a part keeps beside its bound: its means, its order, and a bound for each level.

// weights returns those for a part's means. It leaves out the check on them if they are not what the file had.
func (c *Comparison) weights(o *Outcome, recorded archive.Kept) (*survey.Weights, error) {
	weights, err := c.Original.Weights(o.Field, o.Keeps.Weights, c.Threads)
	if err == nil && recorded.Conserve && weights.Checksum() != recorded.Areas {
		o.Keeps.Conserve = false
		o.LacksWeights = true
	}
	return weights, err
}

// levelBounds returns what each level must keep to, in stored units, or nil where they have no bounds of their own.
func (c *Comparison) levelBounds(
	o *Outcome, recorded archive.Kept, s *study, whole quantize.Extent,
) ([]float64, error) {
	goal, unit := c.goal(o), o.Field.Unit()
	if !goal.Lossy() || !goal.ByLevel() {
		if len(recorded.Levels) != len(s.levels) || goal.Lossy() {
			return nil, nil
		}
		bounds := slices.Clone(recorded.Levels)
		for level := range bounds {
			bounds[level] /= unit
		}
		return bounds, nil
	}
	spread := bound.Spread{Extent: whole, Unit: unit}
	for _, level := range s.levels {
		spread.Levels = append(spread.Levels, level.extent)
	}
	b, err := goal.Resolve(spread, nil)
	o.Bound = b.Absolute
	var bounds []float64
	for _, level := range b.Levels {
		bounds = append(bounds, level.Stored())
	}
	return bounds, err
}

// judgeLevels names the first level that breaks its bound or has moved its mean, or returns "".
func (s *study) judgeLevels(o *Outcome, bounds []float64) string {
	unit := o.Field.Unit()
	for level, limit := range bounds {
		if largest := s.levels[level].largest; largest > limit {
			return fmt.Sprintf("its largest error in level %d, %g, exceeds that level's bound of %g",
				level, largest*unit, limit*unit)
		}
	}
	if !o.Keeps.Conserve {
		return ""
	}
	inOrder := func(a, b survey.Slice) int { return cmp.Or(a.Step-b.Step, a.Level-b.Level) }
	for _, slice := range slices.SortedFunc(maps.Keys(s.slices), inOrder) {
		sums, limit := s.slices[slice], o.Bound/unit
		if bounds != nil {
			limit = bounds[slice.Level]
		}
		tolerance := max(conserve.Tolerance*limit, conserve.Rounding(o.Field.Type.Size, sums.extent.Largest()))
		if math.Abs(sums.shift) > tolerance*sums.weight {
			return fmt.Sprintf("the mean of level %d in step %d has moved by %g, and may move by only %g",
				slice.Level, slice.Step, unit*sums.shift/sums.weight, unit*tolerance)
		}
	}
	return ""
}

// order has, for each restored value, the range of the originals that became it.
// The order is kept if those ranges rise with the values, and do not touch.
type order map[float64]quantize.Extent

func (p pair[T]) order() order {
	o := order{}
	last, known := math.NaN(), quantize.Nothing()
	for at, restored := range p.restored {
		x, r := float64(p.original[at]), float64(restored)
		if !p.isData(at) || r == last && x >= known.Min && x <= known.Max {
			continue
		}
		last, known = r, o.include(r, quantize.Extent{Min: x, Max: x})
	}
	return o
}

func (o order) include(restored float64, originals quantize.Extent) quantize.Extent {
	if before, met := o[restored]; met {
		originals = originals.Union(before)
	}
	o[restored] = originals
	return originals
}

// orders joins those of a part's chunks.
type orders struct {
	all     order
	problem string
}

// add checks what it has, and starts again, before a very fine bound makes that take much memory.
func (o *orders) add(other order) {
	const mostValues = 1 << 23
	if o.all == nil || len(o.all) > mostValues {
		o.problem, o.all = o.judge(), order{}
	}
	for restored, originals := range other {
		o.all.include(restored, originals)
	}
}

// judge names two values whose order has changed, or returns "".
func (o *orders) judge() string {
	values := slices.Sorted(maps.Keys(o.all))
	for i := 1; i < len(values) && o.problem == ""; i++ {
		if low, high := o.all[values[i]].Min, o.all[values[i-1]].Max; low <= high {
			return fmt.Sprintf("its order has changed: %g and %g have become %g and %g",
				low, high, values[i], values[i-1])
		}
	}
	return o.problem
}
