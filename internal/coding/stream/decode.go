package stream

import (
	"fmt"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/support/problem"
)

// Decode fills values from a stream of any version. After an error they are unspecified.
func Decode[T wire.Float](values []T, shape Shape, plan *Plan, stream []byte, threads int) error {
	if err := shape.check(len(values), plan); err != nil {
		return err
	}
	contents, ok := wire.Unseal(stream)
	if !ok || len(contents) == 0 {
		return fmt.Errorf("%w: its checksum is wrong", problem.ErrCorrupt)
	}
	h := parseHeader(contents[0])
	in := wire.NewReader(contents[1:])
	switch h.version {
	case 0:
		return problem.ErrCorrupt
	case 1:
		return decodeVersion1(values, shape, plan, h, in, threads)
	}
	return problem.ErrUnsupported
}

func decodeVersion1[T wire.Float](values []T, shape Shape, plan *Plan, h header, in *wire.Reader, threads int) error {
	p, lossy := predictors[T]()[h.method]
	switch {
	case h.valueSize != wire.Size[T]() || !lossy && h.method != Exact:
		return fmt.Errorf("%w, or does not hold %T values", problem.ErrCorrupt, T(0))
	case h.method == Exact:
		return decodeExact(values, in)
	}
	if err := p.accepts(plan); err != nil {
		return err
	}
	scale := quantize.ReadScale[T](in)
	if in.Err() != nil || len(values) == 0 {
		return problem.ErrCorrupt
	}
	checksum, err := p.decode(in, plan, fieldOf(values, shape, scale), threads)
	if err != nil {
		return err
	}
	if checksum != wire.Read[uint32](in) || in.Err() != nil || in.Len() > 0 {
		return fmt.Errorf("%w, or is not for this mesh: the checksum of its values is wrong", problem.ErrCorrupt)
	}
	return nil
}
