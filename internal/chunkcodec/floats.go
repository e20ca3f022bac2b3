package chunkcodec

import (
	"slices"

	"meshz/codec"
	"meshz/codec/metrics"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/related"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// floats is the bytes of a chunk, seen as float32 or as float64.
type floats interface {
	encode(*stream.Plan, stream.Options, related.Relations) (stream.Encoded, error)
	decode(plan *stream.Plan, compressed, base []byte, threads parallel.Threads) error
	decodePick(stream.Pick, *stream.Plan, wire.Stored, parallel.Threads) error

	extent(quantize.Missing) quantize.Extent
	layerExtents(quantize.Missing) []quantize.Extent
	census(quantize.Missing) quantize.Census
	measure(restored []byte, missing quantize.Missing, domain *metrics.Domain) metrics.Errors
}

// floats is the one place that chooses between the two. Integers are copied to float64.
func (p Params) floats(data []byte) floats {
	p, data = p.Widened(data)
	if p.Size == 4 {
		return floatsOf[float32]{wire.View[float32](data), p.Shape}
	}

	return floatsOf[float64]{wire.View[float64](data), p.Shape}
}

type floatsOf[T wire.Float] struct {
	values []T
	stream.Shape
}

func (f floatsOf[T]) encode(plan *stream.Plan, options stream.Options, r related.Relations) (stream.Encoded, error) {
	return related.Encode(f.values, f.Shape, plan, options, r)
}

func (f floatsOf[T]) decode(plan *stream.Plan, compressed, base []byte, threads parallel.Threads) error {
	if related.Is(compressed) {
		return related.Decode(f.values, f.Shape, plan, compressed, base, threads)
	}

	return stream.Decode(f.values, f.Shape, plan, compressed, threads)
}

func (f floatsOf[T]) decodePick(pick stream.Pick, plan *stream.Plan, from wire.Stored, threads parallel.Threads) error {
	return stream.DecodePick(f.values, pick, f.Shape, plan, from, threads)
}

func (f floatsOf[T]) extent(missing quantize.Missing) quantize.Extent {
	return quantize.NewFills[T](missing).Extent(f.values)
}

func (f floatsOf[T]) layerExtents(missing quantize.Missing) []quantize.Extent {
	fills := quantize.NewFills[T](missing)
	all := slices.Repeat([]quantize.Extent{quantize.Nothing()}, f.Outer*f.Inner)
	for row := range f.Outer * f.Points {
		extents := all[row/f.Points*f.Inner:]
		for l, x := range f.values[row*f.Inner:][:f.Inner] {
			if e, wide := &extents[l], float64(x); (wide < e.Min || wide > e.Max) && fills.Ordinary(x) {
				e.Min, e.Max = min(e.Min, wide), max(e.Max, wide)
			}
		}
	}

	return all
}

func (f floatsOf[T]) census(missing quantize.Missing) quantize.Census {
	return quantize.NewFills[T](missing).Census(f.values)
}

func (f floatsOf[T]) measure(restored []byte, missing quantize.Missing, domain *metrics.Domain) metrics.Errors {
	original := f.values
	if missing.Valid != nil { // the metrics know of no limits, but leave out zeros
		fills := quantize.NewFills[T](missing)
		original = slices.Clone(original)
		for i, x := range original {
			if !fills.Ordinary(x) {
				original[i] = 0
			}
		}
	}

	return metrics.Measure(original, wire.View[T](restored), codec.Shape(f.Shape), missing.Values, domain)
}
