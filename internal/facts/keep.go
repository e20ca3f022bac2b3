package facts

import (
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/related"
	"meshz/internal/decide/bound"
	"meshz/internal/fieldio"
	"meshz/internal/file/tree"
)

// How a part is coded so that its facts stay true.

// Resolve turns a goal into a bound, which the facts may make tighter.
func (p *Part) Resolve(goal bound.Goal, trial bound.Trial) (bound.Bound, error) {
	if p.shared != nil {
		return *p.shared, nil
	}

	spread := p.Spread
	if !goal.Lossy() || goal.ByLevel() {
		return goal.Resolve(spread, trial)
	}

	goal.Monotone = goal.Monotone || p.OneWay != nil
	goal = goal.AtMost(goal.Rel * p.depth * spread.Unit)
	if p.Sum != nil && goal.Monotone { // no value on a lattice can make up for another
		goal = goal.AtMost(p.Sum.Within / float64(p.field.Space.Dims[p.Sum.Axis]+1) * spread.Unit)
	}

	switch {
	case p.Slices == nil || goal.Rel == 0:
	case goal.Monotone || goal.HasFloor() || slices.Contains(p.options.Traits, bound.Traversal):
		goal = goal.AtMost(goal.Rel * narrowest(p.slices) * spread.Unit)
	default:
		goal.AbsByLevel, spread.Levels = p.bySlices(goal)
	}

	return goal.Resolve(spread, trial)
}

// bySlices returns the bound and the range of each level's slice.
func (p *Part) bySlices(goal bound.Goal) (bounds []float64, extents []quantize.Extent) {
	for level := range p.field.Levels() {
		extent := p.slices[p.sliceOf(level, *p.Slices)]
		own := goal.Rel * extent.Width() * p.Spread.Unit
		if own > 0 {
			own = goal.AtMost(own).Abs
		}

		bounds, extents = append(bounds, own), append(extents, extent)
	}

	return bounds, extents
}

// Limit adds the facts to what the codec is told of a bound.
func (p *Part) Limit(limits quantize.Limits) (quantize.Limits, quantize.Missing) {
	limits.Fixed = p.fixed
	if limits.Lattice != nil {
		limits.Lattice.Extent = p.inner
	}

	return limits, p.holes
}

// Needs returns the part's base, or nil.
func (p *Part) Needs() *Base {
	if p.base == nil {
		return nil
	}

	base, _ := p.base.base() // it has been read already
	return base
}

// Relations returns those that a chunk must keep under some limits.
func (p *Part) Relations(chunks *fieldio.Chunks, chunk int, limits quantize.Limits) (r related.Relations) {
	if base := p.Needs(); base != nil {
		whole := related.Base{Values: base.Values, Size: base.Size, Negated: p.Base.Negated}
		r.Base = chunks.BaseOf(chunk, whole, len(p.base.Space.Dims))
	}

	if p.Sum == nil || limits.Lattice != nil {
		return r
	}

	// Where a line crosses several chunks, each gets a share of the tolerance.
	axis, length := p.Sum.Axis, chunks.Chunk[p.Sum.Axis]
	tolerance := p.Sum.Within / float64((chunks.Space.Dims[axis]+length-1)/length)
	if limits.Pointwise || limits.Bound*float64(length) > tolerance {
		stride := tree.Product(chunks.Chunk[axis+1:])
		r.Totals = &related.Totals{Length: int(length), Stride: int(stride), Tolerance: tolerance}
	}

	return r
}
