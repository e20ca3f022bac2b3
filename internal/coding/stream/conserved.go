package stream

import (
	"meshz/internal/coding/conserve"
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// encodeConserved puts the shifts of the layers before a kriging stream.
func encodeConserved[T wire.Float](
	tiles *route.Plan, field *quantize.Field[T], model *kriging.Model, o Options, choice *tuning.Choice,
) Encoded {
	var inner body[T]
	scales := field.Scales
	shifts, sum := conserve.Search(field, o.Limits, o.Missing, o.Conserve, o.Threads, func(shrinks []uint8) {
		field.Scales = scales.Shrunk(shrinks)
		inner = encodeBody(tiles, field, model, o.Threads)
	})
	return Encoded{inner.framed(conserved, shifts.Append(nil)), sum, choice}
}

func decodeConserved[T wire.Float](
	in *wire.Reader, plan *Plan, field *quantize.Field[T], threads parallel.Threads,
) (uint32, error) {
	shifts := conserve.Read[T](in, field.Layers())
	checksum, err := decodeKriging(in, plan, field, threads)
	if err == nil {
		shifts.Apply(field, threads)
	}
	return checksum, err
}
