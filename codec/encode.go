package codec

import (
	"fmt"
	"math"

	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/traversal"
	"meshz/internal/coding/wire"
)

// Encode compresses values. The plan may be nil where the bound is zero.
func Encode[T float32 | float64](values []T, shape Shape, plan *Plan, options Options) ([]byte, error) {
	if err := plan.check(shape, len(values)); err != nil {
		return nil, err
	}
	if !(options.Bound >= 0) || math.IsInf(options.Bound, 0) {
		return nil, fmt.Errorf("bound %v is not a finite number from zero up", options.Bound)
	}
	var stream []byte
	if options.Bound > 0 && len(values) > 0 {
		var err error
		if stream, err = predict(values, shape, plan, options); err != nil {
			return nil, err
		}
	}
	// Noise, bounds near the type's resolution and fields of a few distinct values do better without prediction.
	if raw := wire.Bytes(values); stream == nil || len(stream) > len(raw)/4 || packsBelow(values, len(stream)) {
		if exact := pack(values); stream == nil || len(exact) <= len(stream) {
			stream = exact
		}
	}
	return wire.Append(stream, wire.Checksum(0, stream)), nil
}

func predict[T wire.Float](values []T, shape Shape, plan *Plan, options Options) ([]byte, error) {
	switch {
	case plan == nil:
		return nil, fmt.Errorf("a bound of %v needs a plan", options.Bound)
	case options.Predictor == Traversal && plan.simplices == 0:
		return nil, ErrNoSimplices
	case options.Predictor != Traversal && options.Predictor != Kriging:
		return nil, fmt.Errorf("there is no predictor %d", options.Predictor)
	}
	fills := quantize.NewFills[T](options.Fills)
	scale := quantize.NewScale(values, fills, fills.Extent(values), options.Bound, options.Pointwise)
	if scale == nil {
		return nil, nil
	}
	field := &quantize.Field[T]{Values: values, Outer: shape.Outer, Points: shape.Points, Inner: shape.Inner, Scale: scale}
	var stream []byte
	var checksum uint32
	if options.Predictor == Traversal {
		stream, checksum = traversal.Encode(scale.Append([]byte{tag[T](methodTraversal)}), plan.graph(), field, options.Threads)
	} else {
		stream, checksum = kriging.Encode(scale.Append([]byte{tag[T](methodKriging)}), plan.kriging(), field, options.Cycle, options.Threads)
	}
	return wire.Append(stream, checksum), nil
}

// pack stores values exactly.
func pack[T wire.Float](values []T) []byte {
	shuffled := make([]byte, len(wire.Bytes(values)))
	wire.Shuffle(shuffled, wire.Bytes(values), wire.Size[T]())
	return wire.Pack([]byte{tag[T](methodExact)}, shuffled)
}

// packsBelow guesses from a few runs of the values whether pack could need fewer than size bytes.
func packsBelow[T wire.Float](values []T, size int) bool {
	const runs, length = 8, 256
	if len(values) <= runs*length {
		return true
	}
	sample := make([]T, 0, runs*length)
	for i := range runs {
		sample = append(sample, values[i*(len(values)-length)/(runs-1):][:length]...)
	}
	const frameBytes = 32
	return (len(pack(sample))-frameBytes)*(len(values)/len(sample)) < 2*size
}
