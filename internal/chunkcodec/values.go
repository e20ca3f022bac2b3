package chunkcodec

import (
	"slices"

	"meshz/codec"
	"meshz/codec/metrics"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
)

// What can be learnt of the values of a chunk, whichever their type.

// Extent returns the range of a chunk's ordinary values.
func (p Params) Extent(data []byte, missing quantize.Missing) quantize.Extent {
	p, data = p.Widened(data)
	if p.Size == 4 {
		return quantize.NewFills[float32](missing).Extent(wire.View[float32](data))
	}
	return quantize.NewFills[float64](missing).Extent(wire.View[float64](data))
}

// Census returns a chunk's most extreme ordinary values.
func (p Params) Census(data []byte, missing quantize.Missing) quantize.Census {
	p, data = p.Widened(data)
	if p.Size == 4 {
		return quantize.NewFills[float32](missing).Census(wire.View[float32](data))
	}
	return quantize.NewFills[float64](missing).Census(wire.View[float64](data))
}

// Some returns the ordinary ones among n values from all over a chunk.
func (p Params) Some(data []byte, missing quantize.Missing, n int) (values []float64) {
	p, data = p.Widened(data)
	isOrdinary := missing.Test(p.Size)
	count := len(data) / p.Size
	for i := range min(n, count) {
		if x := p.At(data, quantize.Scattered(i, count)); isOrdinary(x) {
			values = append(values, x)
		}
	}
	return values
}

// At returns one value of a chunk.
func (p Params) At(data []byte, i int) float64 {
	if p.Integer != Floats {
		_, wide := p.Widened(data[i*p.Size:][:p.Size])
		return wire.View[float64](wide)[0]
	}

	if p.Size == 4 {
		return float64(wire.View[float32](data)[i])
	}
	return wire.View[float64](data)[i]
}

// Measure compares two chunks.
func (p Params) Measure(original, restored []byte, missing quantize.Missing, domain *metrics.Domain) metrics.Errors {
	_, restored = p.Widened(restored)
	p, original = p.Widened(original)
	if p.Size == 4 {
		return measure(wire.View[float32](original), wire.View[float32](restored), p.Shape, missing, domain)
	}
	return measure(wire.View[float64](original), wire.View[float64](restored), p.Shape, missing, domain)
}

func measure[T float32 | float64](
	original, restored []T, shape stream.Shape, missing quantize.Missing, domain *metrics.Domain,
) metrics.Errors {
	if missing.Valid != nil { // the metrics know of no limits, but leave out zeros
		fills := quantize.NewFills[T](missing)
		original = slices.Clone(original)
		for i, x := range original {
			if !fills.Ordinary(x) {
				original[i] = 0
			}
		}
	}
	return metrics.Measure(original, restored, codec.Shape(shape), missing.Values, domain)
}

// LayerExtents returns the range of each layer's ordinary values.
func (p Params) LayerExtents(data []byte, missing quantize.Missing) []quantize.Extent {
	p, data = p.Widened(data)
	if p.Size == 4 {
		return layerExtents(wire.View[float32](data), p.Shape, missing)
	}
	return layerExtents(wire.View[float64](data), p.Shape, missing)
}

func layerExtents[T wire.Float](values []T, shape stream.Shape, missing quantize.Missing) []quantize.Extent {
	fills := quantize.NewFills[T](missing)
	all := slices.Repeat([]quantize.Extent{quantize.Nothing()}, shape.Outer*shape.Inner)
	for row := range shape.Outer * shape.Points {
		extents := all[row/shape.Points*shape.Inner:]
		for l, x := range values[row*shape.Inner:][:shape.Inner] {
			if e, wide := &extents[l], float64(x); (wide < e.Min || wide > e.Max) && fills.Ordinary(x) {
				e.Min, e.Max = min(e.Min, wide), max(e.Max, wide)
			}
		}
	}
	return all
}
