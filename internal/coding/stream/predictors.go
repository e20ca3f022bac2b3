package stream

import (
	"errors"

	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/traversal"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
)

// ErrNoSimplices means that Traversal was asked of a mesh with no triangles or tetrahedra.
var ErrNoSimplices = errors.New("the traversal predictor needs triangles or tetrahedra")

// predictor codes the body of a lossy stream. Both directions return the checksum of the decoded values.
type predictor[T wire.Float] struct {
	needsSimplices bool
	encode         func(out []byte, plan *Plan, field *quantize.Field[T], options Options) ([]byte, uint32)
	decode         func(in *wire.Reader, plan *Plan, field *quantize.Field[T], threads int) (uint32, error)
}

// predictors has every lossy method.
func predictors[T wire.Float]() map[Method]predictor[T] {
	return map[Method]predictor[T]{
		Kriging:   {encode: encodeKriging[T], decode: decodeKriging[T]},
		Traversal: {encode: encodeTraversal[T], decode: decodeTraversal[T], needsSimplices: true},
	}
}

func (p predictor[T]) accepts(plan *Plan) error {
	switch {
	case plan == nil:
		return errors.New("a lossy stream needs the plan of its mesh")
	case p.needsSimplices && plan.mesh.Len() == 0:
		return ErrNoSimplices
	}
	return nil
}

func encodeKriging[T wire.Float](out []byte, plan *Plan, field *quantize.Field[T], o Options) ([]byte, uint32) {
	tiles := plan.forKriging(o.Threads)
	return kriging.Encode(out, tiles, field, tuning.Choose(tiles, field, o.Cycle), o.Threads)
}

func decodeKriging[T wire.Float](in *wire.Reader, plan *Plan, field *quantize.Field[T], threads int) (uint32, error) {
	return kriging.Decode(in, plan.forKriging(threads), field, threads)
}

func encodeTraversal[T wire.Float](out []byte, plan *Plan, field *quantize.Field[T], o Options) ([]byte, uint32) {
	return traversal.Encode(out, plan.forTraversal(o.Threads), field, o.Threads)
}

func decodeTraversal[T wire.Float](in *wire.Reader, plan *Plan, field *quantize.Field[T], threads int) (uint32, error) {
	return traversal.Decode(in, plan.forTraversal(threads), field, threads)
}
