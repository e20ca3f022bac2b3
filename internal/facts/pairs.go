package facts

import (
	"cmp"
	"context"
	"math"
	"slices"
	"unicode/utf8"

	"meshz/internal/decide/bound"
	"meshz/internal/decide/role"
	"meshz/internal/fieldio"
	"meshz/internal/support/parallel"
)

// Coded is the first part of a field, and the bound that it has been coded with.
type Coded struct {
	*Part
	Bound bound.Bound
}

// Paired is what is known of some fields once they have been compared with each other.
type Paired struct {
	// Parts has one for each that was given. Again lists the places of those that must be coded again.
	Parts    []*Part
	Again    []int
	Warnings []error
}

// member is a field that may be one of a pair.
type member struct {
	*Part
	place      int
	bound      bound.Bound
	units      string
	isMinOrMax bool
	mean       float64 // of its sample
	// group is those that it must share a lattice with, and itself.
	group *[]*member
}

func (m *member) reach() float64 { return m.bound.Stored() }

// pairing is the search among the fields of one site.
type pairing struct {
	*Finder
	work parallel.Work
}

// Pair looks for fields of which one never exceeds another, and puts those on one lattice, which keeps that so.
// It warns of a mean square that may fall below the square of its mean.
func (f *Finder) Pair(ctx context.Context, coded []Coded, work parallel.Work) (result Paired, err error) {
	var members []*member
	for i, c := range coded {
		part := c.WithGoal(c.Goal)
		result.Parts = append(result.Parts, part)
		if len(c.field.Parts) == 1 && c.searchesFloats() && c.Bound.Absolute > 0 && utf8.ValidString(c.field.Path) {
			members = append(members, newMember(part, i, c.Bound))
		}
	}

	p := pairing{f, work}
	if err := p.orderAll(ctx, members); err != nil {
		return result, err
	}

	if err := p.noteUnlike(ctx, members); err != nil {
		return result, err
	}

	if result.Warnings, err = p.findSquares(ctx, members); err != nil {
		return result, err
	}

	for _, m := range members {
		if len(*m.group) == 1 {
			continue
		}

		result.Again = append(result.Again, m.place)
		if m == (*m.group)[0] {
			share(*m.group)
		}
	}

	return result, nil
}

func newMember(part *Part, place int, b bound.Bound) *member {
	m := &member{Part: part, place: place, bound: b, units: role.Units(part.field.Object)}
	m.isMinOrMax, m.group = role.IsMinOrMax(part.field.Object), &[]*member{m}
	typical := part.typical()
	for _, x := range typical {
		m.mean += x / float64(len(typical))
	}

	return m
}

// MayNeedOneBound reports whether a bound for each level is likely to cost it a fact.
func (p *Part) MayNeedOneBound() bool { return p.OneWay != nil || role.IsMinOrMax(p.field.Object) }

func areAlike(a, b *member) bool {
	return a != b && a.field.Type.Size == b.field.Type.Size && a.Spread.Unit == b.Spread.Unit &&
		slices.Equal(a.field.Space.Dims, b.field.Space.Dims)
}

func (p pairing) orderAll(ctx context.Context, members []*member) error {
	rising := slices.SortedStableFunc(slices.Values(members), func(a, b *member) int {
		return cmp.Compare(a.mean, b.mean)
	})

	for _, low := range members {
		for _, high := range nearestAbove(low, rising) {
			if err := p.order(ctx, low, high); err != nil {
				return err
			}
		}
	}

	return nil
}

// nearestAbove returns the few fields that seem to lie closest above one, in the order of the file.
// Those further up follow from the chain, so the work does not grow with the square of their number.
func nearestAbove(low *member, rising []*member) (above []*member) {
	const most = 3
	first := slices.Index(rising, low)
	// It goes on round to the lower means, since fields may have their values in different places.
	for step := 1; step < len(rising) && len(above) < most; step++ {
		if high := rising[(first+step)%len(rising)]; mayBeOrdered(low, high) {
			above = append(above, high)
		}
	}

	slices.SortFunc(above, func(a, b *member) int { return a.place - b.place })
	return above
}

// order records that one field never exceeds another, if that is so and will stay so.
func (p pairing) order(ctx context.Context, low, high *member) error {
	if low.group == high.group {
		return nil
	}

	gap := func(a, b float64) float64 { return b - a }
	least, err := p.least(ctx, low, high, gap, gap)
	if holds, err := confirmed(err); !holds {
		return err
	}

	record := func() {
		low.AtMost = append(low.AtMost, high.field.Path)
		high.AtLeast = append(high.AtLeast, low.field.Path)
	}

	switch statement := "it never exceeds " + high.field.Name; {
	case least > low.reach()+high.reach():
		record()
	case isDearToJoin(low, high):
		const why = "their ranges are too unlike to share a bound; to keep that order, give both the same `abs`"
		low.lost = append(low.lost, loss{statement, why})
	default:
		reconcile(bound.Order, statement, func() { join(low, high); record() }, low.Part, high.Part)
	}

	return nil
}

// mayBeOrdered goes by the samples. Unless one is called a minimum or a maximum, the two must look like one quantity:
// they have like ranges, rise and fall together, and are mostly apart, as a part and its whole need not be.
func mayBeOrdered(low, high *member) bool {
	const likeRanges = 2
	areLike := max(low.Spread.Width(), high.Spread.Width()) <= likeRanges*min(low.Spread.Width(), high.Spread.Width())
	if low.units != high.units || !areLike && !low.isMinOrMax && !high.isMinOrMax || !areAlike(low, high) {
		return false
	}

	if low.Spread.Max < high.Spread.Min && low.Runaways == nil && high.Runaways == nil {
		return false // each stays within its range
	}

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

	if low.isMinOrMax && high.isMinOrMax || (low.isMinOrMax || high.isMinOrMax) && apart > 0 {
		return true
	}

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

// least reads two fields, and returns the least of a margin. It fails where another measure of them is negative.
func (p pairing) least(ctx context.Context, a, b *member, holds, margin func(a, b float64) float64) (float64, error) {
	chunks := fieldio.Cut(a.field, a.field.Axes)
	params, least := chunks.Params, math.Inf(1)
	first, second := p.work.Buffers.Get(params.Bytes()), p.work.Buffers.Get(params.Bytes())
	defer p.work.Buffers.Put(first)
	defer p.work.Buffers.Put(second)

	for _, chunk := range p.chunksOf(chunks, 0) {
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
