package compress

import (
	"context"
	"fmt"
	"slices"

	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/tuning"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
)

// typicalValues is how many values stand for a variable in the search for outliers.
const typicalValues = 1 << 10

// packedPart is one physical variable on its way into the spool.
type packedPart struct {
	*packer
	window *window
	coder  coder
	goal   bound.Goal
	list   []int // its chunks
	outcome

	extent quantize.Extent
	levels survey.LevelExtents
}

// outcome is what came of packing a part.
type outcome struct {
	bound   bound.Bound
	markers []float64
	stretch float64
	bytes   int64
	// isUnweighted is set where its means are kept with no weights.
	isUnweighted bool
}

// pack finds the markers and the bound, and fills in the entries of the part's chunks.
func (p *packedPart) pack(ctx context.Context, entries []spooled) error {
	if err := p.prepare(ctx); err != nil {
		return fmt.Errorf("%s: %w", p.window.chunks.Name, err)
	}
	encode := func(i int, data []byte) error { return p.encode(i, data, &entries[p.list[i]]) }
	if p.goal.NeedsExtent() {
		return p.window.lead(ctx, p.list, p.advancing(encode))
	}
	// An absolute bound needs no look ahead. Markers are rare, so it is quicker to start again if there are some.
	if err := p.look(ctx, p.advancing(encode)); err != nil || p.markers == nil {
		return err
	}
	p.coder.options.Tuning.Earlier = nil
	return p.window.lead(ctx, p.list, encode)
}

// prepare finds all that the chunks have in common.
func (p *packedPart) prepare(ctx context.Context) (err error) {
	if p.goal.Conserve {
		p.coder.weights, err = p.surveyed.Weights(p.window.chunks.Field, p.goal.Weights, p.Threads)
	}
	if err == nil && p.goal.NeedsExtent() {
		err = p.look(ctx, nil)
	}
	if err == nil && p.goal.ByLevel() {
		err = p.lookAtLevels(ctx)
	}
	if err != nil {
		return err
	}
	return p.resolve(ctx)
}

// code codes a chunk. What suits the first, which must be done before the others start, is taken for them too.
func (p *packedPart) code(i int, data []byte, b bound.Bound) (stream.Encoded, error) {
	encoded, err := p.coder.encode(p.list[i], data, b)
	if i == 0 && p.effort != tuning.Best {
		p.coder.options.Tuning.Earlier = encoded.Choice
	}
	return encoded, err
}

// encode codes a chunk into the spool.
func (p *packedPart) encode(i int, data []byte, entry *spooled) error {
	encoded, err := p.code(i, data, p.bound)
	if err != nil {
		return err
	}
	*entry, err = p.spool.put(encoded.Stream)
	entry.sum = encoded.Sum - p.window.chunks.SumOfPadding(p.list[i], data)
	return err
}

func (p *packedPart) lookAtLevels(ctx context.Context) error {
	chunks := p.window.chunks
	layers, err := collect(ctx, p.window, p.list, func(_ int, data []byte) ([]quantize.Extent, error) {
		return chunks.Params.LayerExtents(data, p.coder.options.Missing), nil
	})
	p.levels = survey.NewLevelExtents(chunks.Levels())
	for i, extents := range layers {
		p.levels.Add(extents, chunks.LevelsOf(p.list[i]))
	}
	return err
}

// kept returns what the file records of the part's other guarantees.
func (p *packedPart) kept() archive.Kept {
	kept := archive.Kept{Keeps: p.goal.Keeps}
	kept.PerLevel = p.goal.ByLevel()
	for _, level := range p.bound.Levels {
		kept.Levels = append(kept.Levels, level.Absolute)
	}
	if p.coder.weights != nil {
		kept.Areas = p.coder.weights.Checksum()
	}
	return kept
}

func (p *packedPart) advancing(visit func(int, []byte) error) func(int, []byte) error {
	return func(i int, data []byte) error {
		defer p.work.Advance(int64(len(data)))
		return visit(i, data)
	}
}

// look finds the markers and the range, in a pass that may do something else too.
func (p *packedPart) look(ctx context.Context, also func(i int, data []byte) error) error {
	params, missing := p.coder.params, p.coder.options.Missing
	censuses := make([]quantize.Census, len(p.list))
	typical := make([][]float64, len(p.list))
	pass := p.window.pass
	if also != nil {
		pass = p.window.lead
	}
	err := pass(ctx, p.list, func(i int, data []byte) error {
		censuses[i] = params.Census(data, missing)
		if p.goal.Rel > 0 {
			typical[i] = params.Some(data, missing, 1+typicalValues/len(p.list))
		}
		if also != nil {
			return also(i, data)
		}
		return nil
	})
	var census quantize.Census
	for _, c := range censuses {
		census.Add(c)
	}
	p.markers = survey.Markers(census)
	p.extent = census.Extent(p.markers)
	p.coder.options.Missing = missing.With(p.markers...)
	isMarker := func(x float64) bool { return slices.Contains(p.markers, x) }
	p.stretch = survey.Stretch(slices.DeleteFunc(slices.Concat(typical...), isMarker), p.extent)
	return err
}

// resolve turns the goal into a bound, with as many passes as that takes.
// Tuning changes the errors, so the part is then coded from the same start as that bound's trial.
func (p *packedPart) resolve(ctx context.Context) (err error) {
	const tunedTrials = 3 // later ones keep the settings, or else quality jumps about
	values := bound.Spread{Extent: p.extent, Unit: p.window.chunks.Unit(), Levels: p.levels}
	options := &p.coder.options.Tuning
	starts := map[float64]*tuning.Choice{}
	p.bound, err = p.goal.Resolve(values, func(b bound.Bound) (metrics.Errors, error) {
		if _, isTried := starts[b.Absolute]; isTried || len(starts) < tunedTrials {
			options.Earlier = starts[b.Absolute]
		}
		starts[b.Absolute] = options.Earlier
		return p.try(ctx, b)
	})
	options.Earlier = starts[p.bound.Absolute]
	if !p.goal.FollowsRange(p.bound, values) {
		p.stretch = 0
	}
	return err
}

// try measures the errors at a bound.
func (p *packedPart) try(ctx context.Context, b bound.Bound) (total metrics.Errors, err error) {
	measured := make([]metrics.Errors, len(p.list))
	err = p.window.lead(ctx, p.list, func(i int, data []byte) error {
		encoded, err := p.code(i, data, b)
		if err != nil {
			return err
		}
		restored := p.Buffers.Get(len(data))
		defer p.Buffers.Put(restored)
		measured[i], err = p.coder.measure(encoded, data, restored)
		return err
	})
	for _, errors := range measured {
		total.Add(errors)
	}
	return total, err
}
