package stream

import (
	"meshz/internal/coding/conserve"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// encodeConserved puts the shifts of the layers before a kriging stream, which body appends.
func encodeConserved[T wire.Float](
	field *quantize.Field[T], o Options, body func([]byte) []byte, choice *tuning.Choice,
) Encoded {
	var inner []byte
	scales := field.Scales
	shifts, sum := conserve.Search(field, o.Limits, o.Missing, o.Conserve, o.Threads, func(shrinks []uint8) {
		field.Scales = scales.Shrunk(shrinks)
		inner = body(nil)
	})
	head := shifts.Append(appendHeader[T](nil, format{2, conserved}))
	return Encoded{append(head, inner...), sum, choice}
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
