package facts

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/related"
	"meshz/internal/decide/bound"
)

// contact is how a part lies on a base.
type contact struct {
	array     *array
	isNegated bool

	on, ordinary int
	// met has the first few distinct values that are on it.
	met       []float64
	distances quantize.Extent
}

// leastDistinct tells a base from a constant that two variables happen to share.
const leastDistinct = 9

func (c contact) isBase() bool {
	const share = 40
	return len(c.met) == leastDistinct && share*c.on >= c.ordinary
}

// findBase looks for the exact variable that the part equals at the most points.
func (s *search) findBase(ctx context.Context) error {
	if !s.Goal.Lossy() {
		return nil
	}

	candidates, err := s.declaredBase()
	isDeclared := candidates != nil
	if !isDeclared && s.searchesFloats() && len(s.field.Parts) == 1 {
		candidates = s.proposedBases()
	}

	var best contact
	for i := 0; i < len(candidates) && err == nil; i++ {
		c := &candidates[i]
		if err = s.measure(ctx, c); isDeclared || c.isBase() && c.on > best.on {
			best = *c
		}
	}

	if err != nil || best.array == nil {
		return err
	}

	found := &archive.OnBase{Path: best.array.Path, Negated: best.isNegated}
	keep := func() { s.Base, s.base, s.depth = found, best.array, best.distances.Width() }
	reconcile(bound.Base, "it keeps to its side of "+found.String(), keep, s.Part)
	return nil
}

func (s *search) declaredBase() ([]contact, error) {
	name := s.Goal.Facts.Base
	if name == "" {
		return nil, nil
	}

	base, isNegated := s.finder.survey.DeclaredBase(s.field)
	i := slices.IndexFunc(s.finder.exact, func(a *array) bool { return a.Field == base })
	switch {
	case base == nil:
		return nil, fmt.Errorf("its base, %s, is not in the file; check the name", name)
	case s.field.IsPackedInteger() || len(s.field.Parts) > 1:
		return nil, errors.New("only a dataset that is one variable of floats can have a base; remove that key")
	case i < 0 || !s.finder.exact[i].ends(s.field.Space.Dims):
		return nil, fmt.Errorf("its base, %s, must be exact floats along its own last dimensions, "+
			"of at most 512 MiB; name another, or make that lossless", name)
	}

	return []contact{{array: s.finder.exact[i], isNegated: isNegated}}, nil
}

// proposedBases lists those that the sample meets, or all where it has too few values to tell.
func (s *search) proposedBases() (all []contact) {
	const telling = 32
	isSparse, isOrdinary := len(s.typical()) < telling, s.ordinary()
	for _, a := range s.likely(s.field.Space.Dims) {
		for _, sign := range []float64{1, -1} {
			meets := isSparse
			for i, x := range s.sample {
				base := sign * a.sample()[i]
				meets = meets || (x == base || x == float64(float32(base))) && isOrdinary(x)
			}

			if meets {
				all = append(all, contact{array: a, isNegated: sign < 0})
			}
		}
	}

	return all
}

func (s *search) measure(ctx context.Context, c *contact) error {
	base, err := c.array.base()
	if err != nil {
		return err
	}

	whole := related.Base{Values: base.Values, Size: base.Size, Negated: c.isNegated}
	params, isOrdinary := s.chunks.Params, s.ordinary()
	return s.window.PassInTurn(ctx, s.list, func(i int, data []byte) error {
		bases := params.Bases(s.chunks.BaseOf(s.list[i], whole, len(c.array.Space.Dims)))
		for first := 0; first < params.Len(); first += len(bases) {
			for k, base := range bases {
				if x := params.At(data, first+k); isOrdinary(x) {
					c.add(x, base)
				}
			}
		}

		return nil
	})
}

func (c *contact) add(x, base float64) {
	c.ordinary++
	if distance := x - base; distance < c.distances.Min || distance > c.distances.Max {
		c.distances = c.distances.With(distance)
	}

	if x != base {
		return
	}

	c.on++
	if len(c.met) < leastDistinct && !slices.Contains(c.met, x) {
		c.met = append(c.met, x)
	}
}
