package estimate

import (
	"context"
	"math"
	"slices"

	"meshz/codec/mesh"
	"meshz/codec/metrics"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/spatial"
	"meshz/internal/coding/stream"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/coder"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
	"meshz/internal/fieldio"
	"meshz/internal/support/parallel"
)

// Limits on an excerpt.
const (
	excerptChunks = 3
	excerptValues = 1 << 21 // in one chunk, if that leaves enough points
	excerptPoints = 1 << 14
	patches       = 8
	wholeBytes    = 64 << 20 // the largest variable whose facts are confirmed on all of it
)

// Excerpt stands for one part of a field in an estimate: a few chunks, and of a large mesh a few patches.
type Excerpt struct {
	Field *survey.Field
	Part  int
	// Facts is those of the chunks that were read.
	Facts  *facts.Part
	Levels fieldio.LevelExtents

	Predictor string

	coder   coder.Coder
	chunks  [][]byte
	numbers []int   // of the chunks
	scale   float64 // of the part's size to the excerpt's
}

// patchwork is the points of a mesh that an excerpt keeps.
type patchwork struct {
	points []int32
	plan   *stream.Plan
}

// newPatchwork picks runs of the Morton curve, so that each point keeps its neighbours. It returns nil to keep all.
func newPatchwork(m method.Method, layers int, threads parallel.Threads) (p *patchwork, err error) {
	size := max(excerptValues/layers, excerptPoints)
	needsAll := m.Mesh == nil || m.Predictor.NeedsSimplices || m.Domain != nil
	if needsAll || len(m.Mesh.Points.Points) <= 2*size {
		return nil, nil
	}
	all := m.Mesh.Points.Points
	p = &patchwork{points: spatial.Patches(spatial.NewLattice(all).Order(all, threads), size, patches)}
	kept := new(mesh.Mesh)
	for _, point := range p.points {
		kept.Points = append(kept.Points, all[point])
		if directions := m.Mesh.Points.Directions; directions != nil {
			kept.Directions = append(kept.Directions, directions[point])
		}
	}
	p.plan, err = stream.NewPlan(kept)
	return p, err
}

func (p *patchwork) cut(data []byte, params chunkcodec.Params) (cut []byte) {
	row := params.Inner * params.Size
	for outer := range params.Outer {
		for _, point := range p.points {
			cut = append(cut, data[(outer*params.Points+int(point))*row:][:row]...)
		}
	}
	return cut
}

// excerpts reads the excerpts of fields that share a method.
func (e *Estimator) excerpts(ctx context.Context, fields []*survey.Field, m method.Method) (all []*Excerpt, err error) {
	patchworks := map[int]*patchwork{}
	for _, f := range fields {
		chunks := m.Cut(f)
		layers := chunks.Outer * chunks.Inner
		if _, made := patchworks[layers]; !made {
			patchworks[layers], err = newPatchwork(m, layers, e.chooser.Options.Threads)
			if err != nil {
				return nil, err
			}
		}
		for part := range f.Parts {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			excerpt, err := e.excerpt(ctx, m, chunks, part, patchworks[layers])
			if err != nil {
				return nil, err
			}
			if f.Lossy() || f.IsPackedInteger() { // or a fact has kept it exact
				all = append(all, excerpt)
			}
		}
	}
	return all, nil
}

func (e *Estimator) excerpt(
	ctx context.Context, m method.Method, chunks *fieldio.Chunks, part int, kept *patchwork,
) (x *Excerpt, err error) {
	x = &Excerpt{Field: chunks.Field, Part: part, Predictor: m.Predictor.Label}
	list := chunks.OfPart(part)
	count := min(len(list), excerptChunks)
	for i := range count {
		x.numbers = append(x.numbers, list[(2*i+1)*len(list)/(2*count)])
	}

	window := fieldio.NewWindow(e.Survey.File, chunks, e.work, 1)
	defer window.Release()
	searched := x.numbers
	if chunks.Bytes() <= wholeBytes {
		searched = list
	}

	if x.Facts, err = e.finder.Find(ctx, window, part, searched); err != nil {
		return nil, err
	}

	if x.coder, err = coder.New(e.chooser, m, chunks, x.Facts); err != nil {
		return nil, err
	}

	err = window.PassInTurn(ctx, x.numbers, func(i int, data []byte) error {
		if kept == nil {
			x.chunks = append(x.chunks, slices.Clone(data))
		} else if i == 0 || len(x.chunks[0]) < excerptValues {
			x.chunks = append(x.chunks, kept.cut(data, chunks.Params))
		}

		return nil
	})
	if err != nil {
		return nil, err
	}

	if kept != nil {
		x.coder.Params.Points = len(kept.points)
		x.coder.Plan = kept.plan
	}
	x.Levels = fieldio.NewLevelExtents(chunks.Levels())
	for i, chunk := range x.chunks {
		x.Levels.Add(x.coder.Params.LayerExtents(chunk, x.Facts.Missing), chunks.LevelsOf(x.numbers[i]))
	}

	if x.Facts.Spread.Levels == nil {
		x.Facts.Spread.Levels = x.Levels
	}
	if goal := chunks.Parts[part].Goal; goal.Conserve && kept == nil {
		x.coder.Weights, err = e.weigher.Weights(chunks.Field, goal.Weights)
	} else if goal.Conserve {
		x.coder.Weights = new(fieldio.Weights) // on a large mesh, equal ones cost about as much
	}
	x.scale = float64(len(list)*chunks.Points) / float64(len(x.chunks)*x.coder.Params.Points)
	return x, err
}

// Loosening returns by how much a few outliers have loosened the bound, or zero.
func (e Estimate) Loosening() float64 {
	if !e.Facts.Goal().FollowsRange(e.Bound, e.Facts.Spread) {
		return 0
	}

	return e.Facts.Stretch
}

// Resolve turns a goal into a bound, as far as the excerpt shows.
func (x *Excerpt) Resolve(goal bound.Goal) (bound.Bound, error) {
	return x.Facts.Resolve(goal, func(b bound.Bound) (total metrics.Errors, err error) {
		restored := make([]byte, x.coder.Params.Bytes())
		for i, chunk := range x.chunks {
			encoded, err := x.coder.Encode(x.numbers[i], chunk, b, nil)
			if err != nil {
				return total, err
			}
			measured, err := x.coder.Measure(encoded, chunk, restored)
			if err != nil {
				return total, err
			}
			total.Add(measured)
		}
		return total, nil
	})
}

// bytes estimates the size of the part at a bound.
func (x *Excerpt) bytes(b bound.Bound) (int64, error) {
	size := 0
	for i, chunk := range x.chunks {
		encoded, err := x.coder.Encode(x.numbers[i], chunk, b, nil)
		if err != nil {
			return 0, err
		}
		size += len(encoded.Stream)
	}
	return int64(math.Round(float64(size) * x.scale)), nil
}
