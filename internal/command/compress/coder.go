package compress

import (
	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/coding/conserve"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/tuning"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
)

// coder codes the chunks of one part of a field.
type coder struct {
	chunks  *survey.Chunks
	params  archive.Params
	plan    *stream.Plan
	options stream.Options
	domain  *metrics.Domain
	// weights is nil unless the means are kept.
	weights *survey.Weights
}

func (c *Compressor) coderFor(m method, chunks *survey.Chunks, part int) (k coder, err error) {
	k.chunks, k.params = chunks, chunks.Params
	k.options = stream.Options{Missing: chunks.Missing(part), Method: m.method, Threads: c.Threads}
	k.options.Tuning = tuning.Options{Effort: c.effort, Cycle: chunks.Cycle}
	if chunks.Points == chunks.Axes.Points {
		k.domain = m.domain
	}
	if m.mesh != nil {
		k.plan = m.mesh.plan
		return k, nil
	}
	k.plan, err = c.Plans.MeshFree(chunks.Points)
	return k, err
}

func (k coder) encode(chunk int, data []byte, b bound.Bound) (stream.Encoded, error) {
	options, levels := k.options, k.chunks.LevelsOf(chunk)
	options.Limits = b.LimitsFor(k.params.Size, levels)
	if k.weights != nil {
		weights, err := k.weights.Of(k.chunks, chunk)
		if err != nil {
			return stream.Encoded{}, err
		}
		options.Conserve = &conserve.Goal{Weights: weights}
		for _, level := range levels {
			tolerance := conserve.Tolerance * b.OfLevel(level).Stored()
			options.Conserve.Tolerances = append(options.Conserve.Tolerances, tolerance)
		}
	}
	return k.params.Encode(data, k.plan, options)
}

// try takes a chunk there and back through some memory, and measures its errors.
func (k coder) try(chunk int, data, restored []byte, b bound.Bound) (metrics.Errors, error) {
	encoded, err := k.encode(chunk, data, b)
	if err != nil {
		return metrics.Errors{}, err
	}
	return k.measure(encoded, data, restored)
}

func (k coder) measure(encoded stream.Encoded, data, restored []byte) (metrics.Errors, error) {
	if err := k.params.Decode(restored, k.plan, encoded.Stream, k.options.Threads); err != nil {
		return metrics.Errors{}, err
	}
	return k.params.Measure(data, restored, k.options.Missing, k.domain), nil
}
