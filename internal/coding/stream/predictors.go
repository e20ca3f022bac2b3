package stream

import (
	"errors"

	"meshz/internal/coding/frame1"
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/kriging1"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/traversal"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// ErrNoSimplices means that Traversal was asked of a mesh with no triangles or tetrahedra.
var ErrNoSimplices = errors.New("the traversal predictor needs triangles or tetrahedra")

// An encoder returns no stream where the bound is too fine to be of use.
type encoder[T wire.Float] func(plan *Plan, field *quantize.Field[T], options Options) Encoded

// A decoder reads all that is between the first byte and the checksum of the values, and returns that checksum.
type decoder[T wire.Float] func(
	in *wire.Reader, plan *Plan, field *quantize.Field[T], threads parallel.Threads,
) (uint32, error)

// encoders has every lossy method that can be asked for.
func encoders[T wire.Float]() map[Method]encoder[T] {
	return map[Method]encoder[T]{Kriging: encodeKriging[T], Traversal: encodeTraversal[T]}
}

// decoders has every lossy method of every version.
func decoders[T wire.Float]() map[format]decoder[T] {
	return map[format]decoder[T]{
		{1, Kriging}:   decodeKriging1[T],
		{1, Traversal}: decodeTraversal[T],
		{2, Kriging}:   decodeKriging[T],
		{2, conserved}: decodeConserved[T],
	}
}

func (m Method) accepts(plan *Plan) error {
	switch {
	case plan == nil:
		return errors.New("a lossy stream needs the plan of its mesh")
	case m == Traversal && plan.mesh.Len() == 0:
		return ErrNoSimplices
	}
	return nil
}

func encodeKriging[T wire.Float](plan *Plan, field *quantize.Field[T], o Options) Encoded {
	tiles := plan.forKriging(o.Threads)
	field.Scales = quantize.NewScales(field.Values, quantize.NewFills[T](o.Missing), o.Limits, tiles.IsDirected())
	if field.Scales == nil {
		return Encoded{}
	}
	o.Tuning.KeepsSpacing = o.Conserve != nil
	model, choice := tuning.Choose(tiles, field, o.Tuning)
	if o.Conserve != nil {
		return encodeConserved(tiles, field, model, o, choice)
	}

	stream := encodeBody(tiles, field, model, o.Threads).framed(Kriging, nil)
	return Encoded{stream, field.Sum.Load(), choice}
}

func decodeKriging[T wire.Float](
	in *wire.Reader, plan *Plan, field *quantize.Field[T], threads parallel.Threads,
) (uint32, error) {
	field.Scales = quantize.ReadScales[T](in, field.Layers())
	if in.Err() != nil {
		return 0, in.Err()
	}
	return kriging.Decode(in, plan.forKriging(threads), field, threads)
}

func decodeKriging1[T wire.Float](
	in *wire.Reader, plan *Plan, field *quantize.Field[T], threads parallel.Threads,
) (uint32, error) {
	return kriging1.Decode(in, plan.forKriging(threads), field, threads)
}

func encodeTraversal[T wire.Float](plan *Plan, field *quantize.Field[T], o Options) Encoded {
	fills := quantize.NewFills[T](o.Missing)
	frame := frame1.Choose(field.Values, fills, fills.Extent(field.Values), o.Bound, o.Pointwise)
	if frame == nil {
		return Encoded{}
	}
	frame.Fix(o.Fixed)
	head := frame.Append(appendHeader[T](nil, format{1, Traversal}))
	stream, checksum := traversal.Encode(head, plan.forTraversal(o.Threads), field, frame, o.Threads)
	return Encoded{Stream: wire.Append(stream, checksum), Sum: field.Sum.Load()}
}

func decodeTraversal[T wire.Float](
	in *wire.Reader, plan *Plan, field *quantize.Field[T], threads parallel.Threads,
) (uint32, error) {
	return traversal.Decode(in, plan.forTraversal(threads), field, threads)
}
