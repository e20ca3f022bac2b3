package facts

import (
	"cmp"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
)

// Fields stay in order with each other if they are rounded to one lattice.

// join puts the groups of two members together.
func join(low, high *member) {
	joined := append(*low.group, *high.group...)
	for _, m := range joined {
		m.group = &joined
	}
}

// isDearToJoin reports whether a field would get the bound of one that is of another size altogether.
// Each halving of a bound costs about a bit for each value.
func isDearToJoin(low, high *member) bool {
	const unlike = 16
	both := slices.Concat(*low.group, *high.group)
	differ := func(size func(*member) float64) bool {
		bySize := func(a, b *member) int { return cmp.Compare(size(a), size(b)) }
		return size(slices.MaxFunc(both, bySize)) > unlike*size(slices.MinFunc(both, bySize))
	}

	return differ((*member).reach) && differ(func(m *member) float64 { return m.Spread.Width() })
}

// share has every member round a value in the very same way. Where that cannot be, they stay exact.
func share(group []*member) {
	common := Part{field: group[0].field, inner: quantize.Nothing(), Spread: bound.Spread{Extent: quantize.Nothing()}}
	goal := bound.Goal{Keeps: bound.Keeps{Monotone: true}}
	for _, m := range group {
		own := m.Goal
		own.Monotone = true
		b, _ := m.Resolve(own, nil) // only levels and floors can fail
		goal = goal.AtMost(b.Absolute)
		if b.Pointwise > 0 {
			goal.Pwrel = min(cmp.Or(goal.Pwrel, 1), b.Pointwise)
		}

		if !common.include(m.Part) {
			for _, m := range group {
				m.keepExact("in order with a field on another base")
			}

			return
		}
	}

	slices.Sort(common.fixed)
	b, _ := goal.Resolve(common.Spread, nil)
	for _, m := range group {
		m.shared, m.holes, m.inner, m.fixed = &b, common.holes, common.inner, slices.Compact(slices.Clone(common.fixed))
		m.Base, m.base = common.Base, common.base
	}
}

// include adds all that another part keeps exact. It fails if the two have different bases.
func (p *Part) include(other *Part) bool {
	p.Spread.Extent, p.Spread.Unit = p.Spread.Union(other.Spread.Extent), other.Spread.Unit
	p.inner = p.inner.Union(other.inner)
	p.fixed = slices.Concat(p.fixed, other.fixed, other.Caps)
	p.holes = p.holes.With(other.holes.Values...)
	if other.holes.Valid != nil {
		p.holes = p.holes.Beyond(*other.holes.Valid)
	}

	if p.Base == nil {
		p.Base, p.base = other.Base, other.base
	}

	p.OneWay = cmp.Or(p.OneWay, other.OneWay)
	isSameBase := other.Base == nil || *other.Base == *p.Base
	return isSameBase && (p.OneWay == nil || !p.baseMovesAlong(p.OneWay.Axis))
}
