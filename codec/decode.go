package codec

import (
	"errors"
	"fmt"

	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/traversal"
	"meshz/internal/coding/wire"
)

// Decode fills values from a stream that Encode made with the same type, shape and mesh.
// It uses at most the given number of goroutines, or every core for zero. After an error the values are unspecified.
func Decode[T float32 | float64](values []T, shape Shape, plan *Plan, stream []byte, threads int) error {
	if err := plan.check(shape, len(values)); err != nil {
		return err
	}
	end := len(stream) - 4
	if end < 1 || wire.Checksum(0, stream[:end]) != wire.Read[uint32](wire.NewReader(stream[end:])) {
		return fmt.Errorf("%w: its checksum is wrong", ErrCorrupt)
	}
	in := wire.NewReader(stream[1:end])
	switch stream[0] {
	case tag[T](methodExact):
		shuffled, err := wire.Unpack(in.Rest(), len(wire.Bytes(values)))
		if err == nil {
			wire.Unshuffle(wire.Bytes(values), shuffled, wire.Size[T]())
		}
		return err
	case tag[T](methodKriging), tag[T](methodTraversal):
		return unpredict(values, shape, plan, in, stream[0] == tag[T](methodKriging), threads)
	}
	if stream[0]>>4 > version {
		return ErrUnsupported
	}
	return fmt.Errorf("%w, or does not hold %T values", ErrCorrupt, T(0))
}

func unpredict[T wire.Float](values []T, shape Shape, plan *Plan, in *wire.Reader, kriged bool, threads int) error {
	if plan == nil {
		return errors.New("a lossy stream needs the plan of its mesh")
	}
	field := &quantize.Field[T]{Values: values, Outer: shape.Outer, Points: shape.Points, Inner: shape.Inner, Scale: quantize.ReadScale[T](in)}
	if in.Err() != nil || len(values) == 0 {
		return ErrCorrupt
	}
	var checksum uint32
	var err error
	switch {
	case kriged:
		checksum, err = kriging.Decode(in, plan.kriging(), field, threads)
	case plan.simplices == 0:
		err = ErrNoSimplices
	default:
		checksum, err = traversal.Decode(in, plan.graph(), field, threads)
	}
	if err == nil && (checksum != wire.Read[uint32](in) || in.Err() != nil || in.Len() > 0) {
		err = fmt.Errorf("%w, or is not for this mesh: the checksum of its values is wrong", ErrCorrupt)
	}
	return err
}
