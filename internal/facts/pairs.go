package facts

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"unicode/utf8"

	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/role"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/support/parallel"
)

// Coded is a field, and the bound that it has been coded with.
type Coded struct {
	Field *survey.Field
	Bound bound.Bound
}

// member is a field that may be one of a pair.
type member struct {
	*Part
	bound      bound.Bound
	units      string
	isMinOrMax bool
	// group is those that it must share a lattice with, and itself.
	group *[]*member
}

func (m *member) reach() float64 { return m.bound.Stored() }

// pairing is the search among the fields of one site.
type pairing struct {
	*Finder
	work parallel.Work
}

// FindPairs looks for fields of which one never exceeds another. It puts those on one lattice, which keeps that so,
// and returns them to be coded again. It warns of a mean square that may fall below the square of its mean.
func (f *Finder) FindPairs(ctx context.Context, coded []Coded, work parallel.Work) (again []*survey.Field, err error) {
	p, members := pairing{f, work}, f.membersOf(coded)
	for _, a := range members {
		for _, b := range members {
			if a == b || !areAlike(a.field, b.field) {
				continue
			}

			if err := errors.Join(p.order(ctx, a, b), p.warnOfSquare(ctx, a, b)); err != nil {
				return nil, err
			}
		}
	}

	for _, m := range members {
		if len(*m.group) == 1 {
			continue
		}

		again = append(again, m.field)
		if m == (*m.group)[0] {
			share(*m.group)
		}
	}

	return again, nil
}

func (f *Finder) membersOf(coded []Coded) (members []*member) {
	for _, c := range coded {
		part := f.parts[c.Field][0]
		if len(c.Field.Parts) > 1 || !part.searchesFloats() || c.Bound.Absolute == 0 {
			continue
		}

		m := &member{Part: part, bound: c.Bound, units: role.Units(c.Field.Object)}
		m.isMinOrMax, m.group = role.IsMinOrMax(c.Field.Object), &[]*member{m}
		members = append(members, m)
	}

	return members
}

func areAlike(a, b *survey.Field) bool {
	return slices.Equal(a.Space.Dims, b.Space.Dims) && a.Type.Size == b.Type.Size && a.Unit() == b.Unit() &&
		utf8.ValidString(a.Path) && utf8.ValidString(b.Path)
}

// order joins the groups of two fields if the first never exceeds the second, but might once they are lossy.
func (p pairing) order(ctx context.Context, low, high *member) error {
	if low.group == high.group || low.units != high.units || !mayBeOrdered(low, high) {
		return nil
	}

	gap := func(a, b float64) float64 { return b - a }
	least, err := p.least(ctx, low, high, gap, gap)
	if holds, err := confirmed(err); !holds {
		return err
	}

	if isAtRisk := least <= low.reach()+high.reach(); isAtRisk && !join(low, high) {
		return nil
	}

	low.AtMost = append(low.AtMost, high.field.Path)
	high.AtLeast = append(high.AtLeast, low.field.Path)
	return nil
}

// mayBeOrdered goes by the samples. Unless one is called a minimum or a maximum, the two must look like one quantity:
// they have like ranges, rise and fall together, and are mostly apart, as a part and its whole need not be.
func mayBeOrdered(low, high *member) bool {
	const likeRanges = 2
	var lows, highs []float64
	apart := 0
	for i, a := range low.sample {
		b := high.sample[i]
		switch {
		case !low.isData(a) || !high.isData(b):
		case a > b:
			return false
		case a != 0 && b != 0:
			lows, highs = append(lows, a), append(highs, b)
			apart += cmp.Compare(b, a)
		}
	}

	if low.Spread.Max < high.Spread.Min && low.Runaways == nil && high.Runaways == nil {
		return false // each stays within its range
	}

	if low.isMinOrMax && high.isMinOrMax || (low.isMinOrMax || high.isMinOrMax) && apart > 0 {
		return true
	}

	areLike := max(low.Spread.Width(), high.Spread.Width()) <= likeRanges*min(low.Spread.Width(), high.Spread.Width())
	return areLike && 2*apart > len(lows) && goTogether(lows, highs)
}

// goTogether reports whether two lists are long enough to tell, and closely correlated.
func goTogether(a, b []float64) bool {
	const leastEvidence, closely = 16, 0.9
	if len(a) < leastEvidence {
		return false
	}

	var sumA, sumB, aa, ab, bb float64
	for i := range a {
		x, y := a[i]-a[0], b[i]-b[0]
		sumA, sumB = sumA+x, sumB+y
		aa, ab, bb = aa+x*x, ab+x*y, bb+y*y
	}

	n := float64(len(a))
	return ab-sumA*sumB/n > closely*math.Sqrt((aa-sumA*sumA/n)*(bb-sumB*sumB/n))
}

// join reports whether the options of both allow it.
func join(low, high *member) bool {
	option := cmp.Or(low.againstLattice(), high.againstLattice())
	if low.Goal().HasFloor() || high.Goal().HasFloor() {
		option = "psnr or cpsnr"
	}

	if high.Goal().Conserve {
		option = "conserve"
	}

	if !low.allows("it never exceeds "+high.field.Name, option) {
		return false
	}

	joined := append(*low.group, *high.group...)
	for _, m := range joined {
		m.group = &joined
	}

	return true
}

// least reads two fields, and returns the least of a margin. It fails where another measure of them is negative.
func (p pairing) least(ctx context.Context, a, b *member, holds, margin func(a, b float64) float64) (float64, error) {
	chunks := fieldio.Cut(a.field, a.field.Axes)
	params, least := chunks.Params, math.Inf(1)
	first, second := p.work.Buffers.Get(params.Bytes()), p.work.Buffers.Get(params.Bytes())
	defer p.work.Buffers.Put(first)
	defer p.work.Buffers.Put(second)

	for chunk := range chunks.Len() {
		errFirst := chunks.Load(p.survey.File, a.field.Object, chunk, first)
		errSecond := chunks.Load(p.survey.File, b.field.Object, chunk, second)
		if err := cmp.Or(ctx.Err(), errFirst, errSecond); err != nil {
			return 0, err
		}

		for place := range params.Len() {
			x, y := params.At(first, place), params.At(second, place)
			switch {
			case x == 0 && y == 0 || !a.isData(x) || !b.isData(y):
			case holds(x, y) < 0:
				return 0, errRefuted
			default:
				least = min(least, margin(x, y))
			}
		}
	}

	return least, nil
}

// share has every member round a value in the very same way. Where that cannot be, they stay exact.
func share(group []*member) {
	common := Part{field: group[0].field, inner: quantize.Nothing(), Spread: bound.Spread{Extent: quantize.Nothing()}}
	goal := bound.Goal{Keeps: bound.Keeps{Monotone: true}}
	for _, m := range group {
		own := m.Goal()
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
