// Package search finds the bound that meets the goal of one part of a field, and codes the part at that bound.
package search

import (
	"context"
	"fmt"

	"meshz/codec/metrics"
	"meshz/internal/coding/stream"
	"meshz/internal/decide/bound"
	"meshz/internal/encode/coder"
	"meshz/internal/fieldio"
)

// Part is one physical variable.
type Part struct {
	Coder  coder.Coder
	Window *fieldio.Window
	// Chunks lists those of the field that are the part's.
	Chunks []int
}

// Found is what came of a search.
type Found struct {
	Bound bound.Bound
	// Stretch is by how much a few outliers have loosened the bound, or zero.
	Stretch float64
}

// Store takes the stream of one of the field's chunks, with the values that it was made from.
// A later call for the same chunk replaces the earlier one.
type Store func(chunk int, data []byte, encoded stream.Encoded) error

// Run codes every chunk of the part.
func (p Part) Run(ctx context.Context, store Store) (Found, error) {
	b, start, err := p.resolve(ctx)
	if err != nil {
		return Found{}, fmt.Errorf("%s: %w", p.Coder.Chunks.Name, err)
	}

	found := Found{Bound: b}
	if known := p.Coder.Facts; known.Goal().FollowsRange(b, known.Spread) {
		found.Stretch = known.Stretch
	}

	_, err = p.code(ctx, b, start, p.advancing(store))
	return found, err
}

func (p Part) advancing(store Store) Store {
	return func(chunk int, data []byte, encoded stream.Encoded) error {
		defer p.Window.Work.Advance(int64(len(data)))
		return store(chunk, data, encoded)
	}
}

// code makes one pass at a bound. What suits the first chunk is taken for the others too, and returned.
func (p Part) code(ctx context.Context, b bound.Bound, start coder.Start, store Store) (coder.Start, error) {
	suited := start
	err := p.Window.PassFirstAlone(ctx, p.Chunks, func(i int, data []byte) error {
		encoded, err := p.Coder.Encode(p.Chunks[i], data, b, suited)
		if err != nil {
			return err
		}
		if i == 0 && !p.Coder.TunesEachChunk() {
			suited = encoded.Choice
		}
		return store(p.Chunks[i], data, encoded)
	})
	return suited, err
}

// resolve turns the goal into a bound, with as many trials as that takes.
// Tuning changes the errors, so it also returns the start that the bound's own trial had.
func (p Part) resolve(ctx context.Context) (bound.Bound, coder.Start, error) {
	const tunedTrials = 3 // later ones keep the latest settings, or else quality jumps about
	starts := map[float64]coder.Start{}
	var latest coder.Start
	b, err := p.Coder.Facts.Resolve(p.Coder.Facts.Goal(), func(b bound.Bound) (measured metrics.Errors, err error) {
		start, isTried := starts[b.Absolute]
		if !isTried && len(starts) >= tunedTrials {
			start = latest
		}
		starts[b.Absolute] = start
		measured, latest, err = p.try(ctx, b, start)
		return measured, err
	})
	return b, starts[b.Absolute], err
}

// try measures the errors at a bound.
func (p Part) try(ctx context.Context, b bound.Bound, start coder.Start) (metrics.Errors, coder.Start, error) {
	buffers := p.Window.Work.Buffers
	measured := make([]metrics.Errors, p.Coder.Chunks.Len())
	suited, err := p.code(ctx, b, start, func(chunk int, data []byte, encoded stream.Encoded) (err error) {
		restored := buffers.Get(len(data))
		defer buffers.Put(restored)
		measured[chunk], err = p.Coder.Measure(encoded, data, restored)
		return err
	})
	var total metrics.Errors
	for _, chunk := range p.Chunks {
		total.Add(measured[chunk])
	}
	return total, suited, err
}
