package facts

import (
	"cmp"
	"context"
	"math"

	"meshz/internal/archive"
	"meshz/internal/decide/bound"
)

// stepAxes lists the axes that may count steps: the time, and the first of several, which is often that unnamed.
func (p *Part) stepAxes() (axes []int) {
	dims, time := p.field.Space.Dims, p.field.Axes.Time
	if time >= 0 && dims[time] > 1 {
		axes = append(axes, time)
	}

	if time != 0 && p.field.Axes.Part != 0 && len(dims) > 1 && dims[0] > 2 {
		axes = append(axes, 0)
	}

	return axes
}

// moves counts what values do from one step to the next.
type moves struct{ rises, falls, stills int }

func (m *moves) add(from, to float64) {
	switch {
	case to > from:
		m.rises++
	case to < from:
		m.falls++
	default:
		m.stills++
	}
}

func (m moves) goesBothWays() bool { return m.rises > 0 && m.falls > 0 }

func (m moves) isOneWay() bool {
	const leastStills, share = 20, 25
	return !m.goesBothWays() && m.stills >= max(leastStills, (m.rises+m.falls+m.stills)/share)
}

// course counts the moves twice, since a zero may be a value or a gap.
type course struct {
	withZeros, between moves
	isData             func(float64) bool
}

func (c *course) add(from, to float64) {
	if !c.isData(from) || !c.isData(to) {
		return
	}

	c.withZeros.add(from, to)
	if from != 0 && to != 0 {
		c.between.add(from, to)
	}
}

// findOneWay looks for a variable that never falls, or never rises, and often stands still. A lattice keeps both.
func (s *search) findOneWay(ctx context.Context) error {
	for _, axis := range s.stepAxes() {
		if !s.searchesFloats() || s.OneWay != nil {
			break
		}

		found, err := s.oneWayAlong(ctx, axis)
		if err != nil {
			return err
		}

		if found != nil {
			reconcile(bound.OneWay, "it "+found.Describe(s.field.Object), func() { s.keepOneWay(found) }, s.Part)
		}
	}

	return nil
}

func (p *Part) keepOneWay(way *archive.OneWay) {
	if p.baseMovesAlong(way.Axis) {
		p.keepExact("one way, on a base that moves")
	} else {
		p.OneWay = way
	}
}

func (p *Part) baseMovesAlong(axis int) bool {
	return p.base != nil && axis >= len(p.field.Space.Dims)-len(p.base.Space.Dims)
}

func (s *search) oneWayAlong(ctx context.Context, axis int) (*archive.OneWay, error) {
	c := course{isData: s.isData}
	for _, pair := range s.glance.pairs[axis] {
		c.add(pair[0], pair[1])
	}

	if c.between.goesBothWays() {
		return nil, nil
	}

	c = course{isData: s.isData}
	if holds, err := confirmed(s.follow(ctx, axis, &c)); !holds {
		return nil, err
	}

	if !c.between.isOneWay() && (!c.withZeros.isOneWay() || c.between == moves{}) {
		return nil, nil
	}

	return &archive.OneWay{Axis: axis, Sign: cmp.Compare(c.between.rises, c.between.falls)}, nil
}

// follow counts every move along an axis.
func (s *search) follow(ctx context.Context, axis int, c *course) error {
	params, last := s.chunks.Params, make([]float64, s.chunks.LineCount(axis))
	for _, run := range s.chunks.Runs(s.list, axis) {
		for line := range last {
			last[line] = math.NaN()
		}

		err := s.window.PassInTurn(ctx, run, func(_ int, data []byte) error {
			for place, line := range s.chunks.Lines(axis) {
				x := params.At(data, place)
				if c.add(last[line], x); c.between.goesBothWays() {
					return errRefuted
				}

				last[line] = x
			}

			return nil
		})
		if err != nil {
			return err
		}
	}

	return nil
}
