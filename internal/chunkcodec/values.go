package chunkcodec

import (
	"meshz/codec/metrics"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/related"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// What can be done with the values of a chunk, whichever their type.

// Encode compresses a chunk so that it keeps some relations. Only floats can have any.
func (p Params) Encode(
	data []byte, plan *stream.Plan, options stream.Options, r related.Relations,
) (stream.Encoded, error) {
	if p.Integer != Floats {
		return p.encodeIntegers(data, plan, options)
	}

	return p.floats(data).encode(plan, options, r)
}

// EncodeExactly returns a stream with no error, for parameters with no mesh.
func (p Params) EncodeExactly(data []byte) ([]byte, error) {
	plan, err := new(Plans).MeshFree(p.Points)
	if err != nil {
		return nil, err
	}

	encoded, err := p.Encode(data, plan, stream.Options{}, related.Relations{})
	return encoded.Stream, err
}

// Decode is the inverse of Encode. It takes the values of the base, if there is one.
func (p Params) Decode(data []byte, plan *stream.Plan, compressed, base []byte, threads parallel.Threads) error {
	if p.Integer != Floats {
		return p.decodeIntegers(data, plan, compressed, threads)
	}

	return p.floats(data).decode(plan, compressed, base, threads)
}

// Extent returns the range of a chunk's ordinary values.
func (p Params) Extent(data []byte, missing quantize.Missing) quantize.Extent {
	return p.floats(data).extent(missing)
}

// LayerExtents returns the range of each layer's ordinary values.
func (p Params) LayerExtents(data []byte, missing quantize.Missing) []quantize.Extent {
	return p.floats(data).layerExtents(missing)
}

// Census returns a chunk's most extreme ordinary values.
func (p Params) Census(data []byte, missing quantize.Missing) quantize.Census {
	return p.floats(data).census(missing)
}

// Measure compares two chunks.
func (p Params) Measure(original, restored []byte, missing quantize.Missing, domain *metrics.Domain) metrics.Errors {
	_, restored = p.Widened(restored)
	return p.floats(original).measure(restored, missing, domain)
}

// At returns one value of a chunk. It is called for each, and so goes through no interface.
func (p Params) At(data []byte, i int) float64 {
	switch {
	case p.Integer != Floats:
		_, wide := p.Widened(data[i*p.Size:][:p.Size])
		return wire.View[float64](wide)[0]
	case p.Size == 4:
		return float64(wire.View[float32](data)[i])
	}

	return wire.View[float64](data)[i]
}

// Bases returns the box of a base, as a chunk with these parameters has it.
func (p Params) Bases(base *related.Base) []float64 {
	values := related.Cut[float64](base)
	for i := 0; i < len(values) && p.Size == 4; i++ {
		values[i] = float64(float32(values[i]))
	}

	return values
}
