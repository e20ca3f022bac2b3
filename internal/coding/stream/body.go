package stream

import (
	"slices"

	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// body is a kriging stream from its scales on.
type body[T wire.Float] struct {
	// head is nil in version 2.
	head, rest []byte
}

// encodeBody writes version 2, which is a few bytes shorter, unless the model needs version 3.
func encodeBody[T wire.Float](
	tiles *route.Plan, field *quantize.Field[T], model *kriging.Model, threads parallel.Threads,
) (b body[T]) {
	scales := field.Scales.Append(nil)
	if model.NeedsParts() {
		b.head, b.rest = kriging.EncodeParts(scales, tiles, field, model, threads)
		return b
	}

	rest, checksum := kriging.Encode(scales, tiles, field, model, threads)
	return body[T]{rest: wire.Append(rest, checksum)}
}

// framed returns the stream but for its last checksum, with the shifts of conserved means if it has any.
func (b body[T]) framed(method Method, shifts []byte) []byte {
	if b.head == nil {
		return slices.Concat(appendHeader[T](nil, format{2, method}), shifts, b.rest)
	}

	head := wire.AppendBlock(appendHeader[T](nil, format{3, method}), slices.Concat(shifts, b.head))
	return append(wire.Seal(head), b.rest...)
}
