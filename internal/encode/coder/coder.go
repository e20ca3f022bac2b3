// Package coder codes single chunks of one part of a field, at any bound.
package coder

import (
	"meshz/codec/metrics"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/conserve"
	"meshz/internal/coding/related"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/tuning"
	"meshz/internal/decide/bound"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
	"meshz/internal/fieldio"
	"meshz/internal/support/parallel"
)

// Coder has all that the chunks of a part share. It is a value: a change gives another.
type Coder struct {
	Chunks *fieldio.Chunks
	// Params and Plan are those of the chunks, or of the patches that stand for them in an estimate.
	Params chunkcodec.Params
	Plan   *stream.Plan
	Facts  *facts.Part
	// Weights is nil unless the means are kept.
	Weights *fieldio.Weights

	method  method.Method
	domain  *metrics.Domain
	threads parallel.Threads
}

// Start is the settings that suited another chunk, or nil to search for some.
type Start = *tuning.Choice

// New returns the coder for a part.
func New(c *method.Chooser, m method.Method, chunks *fieldio.Chunks, part *facts.Part) (k Coder, err error) {
	k = Coder{Chunks: chunks, Params: chunks.Params, Facts: part, method: m}
	k.threads = c.Options.Threads
	if chunks.Points == chunks.Axes.Points {
		k.domain = m.Domain
	}
	if m.Mesh != nil {
		k.Plan = m.Mesh.Plan
		return k, nil
	}
	k.Plan, err = c.Options.Plans.MeshFree(chunks.Points)
	return k, err
}

// TunesEachChunk reports whether no chunk starts from the settings of another.
func (k Coder) TunesEachChunk() bool { return k.method.Effort.Habits().TunesEachChunk }

// Encode codes the values of a chunk.
func (k Coder) Encode(chunk int, data []byte, b bound.Bound, start Start) (stream.Encoded, error) {
	levels := k.Chunks.LevelsOf(chunk)
	options := stream.Options{
		Method:  k.method.Predictor.Stream,
		Tuning:  tuning.Options{Effort: k.method.Effort, Cycle: k.Chunks.Cycle, Earlier: start},
		Threads: k.threads,
	}
	options.Limits, options.Missing = k.Facts.Limit(b.LimitsFor(k.Params.Size, levels))
	if k.Weights != nil {
		weights, err := k.Weights.Of(k.Chunks, chunk)
		if err != nil {
			return stream.Encoded{}, err
		}
		options.Conserve = &conserve.Goal{Weights: weights}
		for _, level := range levels {
			tolerance := conserve.Tolerance * b.OfLevel(level).Stored()
			options.Conserve.Tolerances = append(options.Conserve.Tolerances, tolerance)
		}
	}
	if k.Params != k.Chunks.Params { // patches lie on no base
		return k.Params.Encode(data, k.Plan, options, related.Relations{})
	}

	return k.Params.Encode(data, k.Plan, options, k.Facts.Relations(k.Chunks, chunk, options.Limits))
}

// Measure decodes a stream into some memory, and compares that with the values that it was made from.
func (k Coder) Measure(encoded stream.Encoded, data, restored []byte) (metrics.Errors, error) {
	var base []byte
	if needed := k.Facts.Needs(); needed != nil {
		base = needed.Values
	}

	if err := k.Params.Decode(restored, k.Plan, encoded.Stream, base, k.threads); err != nil {
		return metrics.Errors{}, err
	}
	return k.Params.Measure(data, restored, k.Facts.Missing, k.domain), nil
}
