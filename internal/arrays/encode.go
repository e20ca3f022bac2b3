package arrays

import (
	"errors"
	"slices"

	"meshz/codec/metrics"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/related"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/bound"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// Encode compresses the values of an array so that they meet a goal.
func Encode(a Array, values []byte, m *Mesh, goal bound.Goal, effort tuning.Effort) ([]byte, error) {
	if err := errors.Join(a.check(m), checkGoal(goal, m)); err != nil {
		return nil, err
	}

	e := &encoder{array: a, values: values, mesh: m, goal: goal, effort: effort}
	e.missing = quantize.Missing{Values: goal.Fills}
	b, err := goal.Resolve(e.spread(), e.try)
	if err != nil {
		return nil, err
	}

	out := a.appendHead(m)
	err = e.each(b, func(_ chunk, encoded stream.Encoded) error {
		out = wire.AppendBlock(out, encoded.Stream)
		return nil
	})
	return out, err
}

func checkGoal(goal bound.Goal, m *Mesh) error {
	if (goal.Conserve || goal.NeedsCells()) && m.areas == nil {
		return errors.New("conserve and cpsnr weigh each point by its area; give the mesh its areas")
	}

	return nil
}

type encoder struct {
	array   Array
	values  []byte
	mesh    *Mesh
	goal    bound.Goal
	effort  tuning.Effort
	missing quantize.Missing
}

// spread measures as much of the values' range as the goal needs.
func (e *encoder) spread() bound.Spread {
	s := bound.Spread{Extent: quantize.Nothing(), Unit: 1}
	if e.goal.ByLevel() {
		s.Levels = slices.Repeat([]quantize.Extent{quantize.Nothing()}, e.array.levels())
	}

	for _, c := range e.array.chunks() {
		if e.goal.NeedsExtent() {
			s.Extent = s.Union(c.Extent(c.of(e.values), e.missing))
		}

		if s.Levels != nil {
			levels := e.array.levelsOf(c)
			for l, extent := range c.LayerExtents(c.of(e.values), e.missing) {
				s.Levels[levels[l]] = s.Levels[levels[l]].Union(extent)
			}
		}
	}

	return s
}

// each codes the chunks in turn.
func (e *encoder) each(b bound.Bound, take func(chunk, stream.Encoded) error) error {
	for _, c := range e.array.chunks() {
		encoded, err := c.Encode(c.of(e.values), e.mesh.plan, e.options(c, b), related.Relations{})
		if err == nil {
			err = take(c, encoded)
		}

		if err != nil {
			return err
		}
	}

	return nil
}

func (e *encoder) options(c chunk, b bound.Bound) stream.Options {
	levels := e.array.levelsOf(c)
	options := stream.Options{
		Limits:  b.LimitsFor(c.Size, levels),
		Missing: e.missing,
		Method:  stream.Kriging,
		Tuning:  tuning.Options{Effort: e.effort, Cycle: e.array.levels()},
	}
	if e.goal.Conserve {
		options.Conserve = b.Means(levels, e.mesh.areas)
	}

	return options
}

// try measures the errors at a bound.
func (e *encoder) try(b bound.Bound) (total metrics.Errors, err error) {
	var domain *metrics.Domain
	if e.mesh.areas != nil {
		domain = metrics.OnCells(e.mesh.areas)
	}

	err = e.each(b, func(c chunk, encoded stream.Encoded) error {
		restored := memory.Make[byte](c.Bytes())
		if err := c.Decode(restored, e.mesh.plan, encoded.Stream, nil, parallel.Threads{}); err != nil {
			return err
		}

		total.Add(c.Measure(c.of(e.values), restored, e.missing, domain))
		return nil
	})
	return total, err
}
