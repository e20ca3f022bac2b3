package compress

import (
	"context"
	"fmt"
	"slices"

	"meshz/codec/metrics"
	"meshz/internal/coding/quantize"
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
}

// outcome is what came of packing a part.
type outcome struct {
	bound   bound.Bound
	markers []float64
	stretch float64
	bytes   int64
}

// pack finds the markers and the bound, and fills in the entries of the part's chunks.
func (p *packedPart) pack(ctx context.Context, entries []spooled) error {
	if p.goal.NeedsExtent() {
		if err := p.look(ctx, nil); err != nil {
			return err
		}
	}
	if err := p.resolve(ctx); err != nil {
		return fmt.Errorf("%s: %w", p.window.chunks.Name, err)
	}
	encode := func(i int, data []byte) error {
		encoded, err := p.coder.encode(data, p.bound)
		if err != nil {
			return err
		}
		entry := &entries[p.list[i]]
		*entry, err = p.spool.put(encoded.Stream)
		entry.sum = encoded.Sum - p.window.chunks.SumOfPadding(p.list[i], data)
		return err
	}
	// An absolute bound needs no look ahead. Markers are rare, so it is quicker to start again if there are some.
	if !p.goal.NeedsExtent() {
		if err := p.look(ctx, p.advancing(encode)); err != nil {
			return err
		}
		if p.markers != nil {
			return p.window.pass(ctx, p.list, encode)
		}
		return nil
	}
	return p.window.pass(ctx, p.list, p.advancing(encode))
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
	err := p.window.pass(ctx, p.list, func(i int, data []byte) error {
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
func (p *packedPart) resolve(ctx context.Context) (err error) {
	values := bound.Spread{Extent: p.extent, Unit: p.window.chunks.Unit()}
	p.bound, err = p.goal.Resolve(values, func(b bound.Bound) (total metrics.Errors, err error) {
		measured, err := collect(ctx, p.window, p.list, func(data []byte) (metrics.Errors, error) {
			restored := p.Buffers.Get(len(data))
			defer p.Buffers.Put(restored)
			return p.coder.try(data, restored, b)
		})
		for _, errors := range measured {
			total.Add(errors)
		}
		return total, err
	})
	if !p.goal.FollowsRange(p.bound, values) {
		p.stretch = 0
	}
	return err
}
