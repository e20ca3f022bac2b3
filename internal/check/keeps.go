package check

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/conserve"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
	"meshz/internal/fieldio"
	"meshz/internal/support/problem"
)

// What a part keeps beside its bound: its means, its order, and a bound for each level.

// weights returns those for a part's means. Where the file's means had others, which are not at hand, it cannot
// check them. That is noted, or is an error if the user asked for the check.
func (c *Comparison) weights(o *Outcome, recorded archive.Kept) (*fieldio.Weights, error) {
	weights, err := c.weigher.Weights(o.Field, o.Keeps.Weights)
	areRecorded := recorded.Conserve && o.Keeps.Weights == recorded.Weights
	if err != nil || !areRecorded || weights.Checksum() == recorded.Areas {
		return weights, err
	}
	if !c.goal(o).Conserve {
		o.Keeps.Conserve = false
		o.LacksWeights = true
	} else if weights.AreEqual() {
		err = problem.With(problem.GiveMesh,
			problem.MeshMissing("the means of %s cannot be checked without their weights", o.Field.Name))
	}
	return weights, err
}

// levelBounds returns what each level must keep to, in stored units, or nil where they have no bounds of their own.
func (c *Comparison) levelBounds(
	o *Outcome, recorded archive.Kept, s *study, whole quantize.Extent,
) ([]float64, error) {
	goal, unit := c.goal(o), o.Field.Unit()
	if !goal.Lossy() && goal.ByLevel() && len(recorded.Levels) != len(s.levels) && o.Lossy() {
		return nil, errors.New("it records no bound for each level, and none was given")
	}
	if !goal.Lossy() || !goal.ByLevel() {
		if len(recorded.Levels) != len(s.levels) || goal.Lossy() && o.Facts.Slices == nil {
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
// Means may move by a share of their level's bound, or of the whole one, which is in the units that a reader sees.
func (s *study) judgeLevels(o *Outcome, bounds []float64, whole float64) string {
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
	inOrder := func(a, b fieldio.Slice) int { return cmp.Or(a.Step-b.Step, a.Level-b.Level) }
	for _, slice := range slices.SortedFunc(maps.Keys(s.slices), inOrder) {
		sums, limit := s.slices[slice], whole/unit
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
