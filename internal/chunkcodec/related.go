package chunkcodec

import (
	"meshz/internal/coding/related"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// EncodeRelated compresses a chunk so that it keeps some relations. Only floats can have any.
func (p Params) EncodeRelated(
	data []byte, plan *stream.Plan, options stream.Options, r related.Relations,
) (stream.Encoded, error) {
	switch {
	case p.Integer != Floats:
		return p.Encode(data, plan, options)
	case p.Size == 4:
		return related.Encode(wire.View[float32](data), p.Shape, plan, options, r)
	}

	return related.Encode(wire.View[float64](data), p.Shape, plan, options, r)
}

// DecodeRelated is the inverse of Encode and of EncodeRelated. It takes the values of the base, if there is one.
func (p Params) DecodeRelated(data []byte, plan *stream.Plan, compressed, base []byte, threads parallel.Threads) error {
	switch {
	case !related.Is(compressed) || p.Integer != Floats:
		return p.Decode(data, plan, compressed, threads)
	case p.Size == 4:
		return related.Decode(wire.View[float32](data), p.Shape, plan, compressed, base, threads)
	}

	return related.Decode(wire.View[float64](data), p.Shape, plan, compressed, base, threads)
}

// Bases returns the box of a base, as a chunk with these parameters has it.
func (p Params) Bases(base *related.Base) []float64 {
	values := related.Cut[float64](base)
	for i := 0; i < len(values) && p.Size == 4; i++ {
		values[i] = float64(float32(values[i]))
	}

	return values
}
