package stream

import (
	"encoding/binary"
	"fmt"

	"meshz/internal/coding/kriging"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

const checksumBytes = 4

// Decode fills values from a stream of any version. After an error they are unspecified.
func Decode[T wire.Float](values []T, shape Shape, plan *Plan, stream []byte, threads parallel.Threads) error {
	if err := shape.check(len(values), plan); err != nil {
		return err
	}
	contents, ok := wire.Unseal(stream)
	if !ok || len(contents) == 0 {
		return fmt.Errorf("%w: its checksum is wrong", problem.ErrCorrupt)
	}
	f, valueSize := parseHeader(contents[0])
	decode, isLossy := decoders[T]()[f]
	switch {
	case f.version > latestVersion:
		return problem.ErrUnsupported
	case valueSize != wire.Size[T]() || !isLossy && f != exact && !f.isInParts():
		return fmt.Errorf("%w, or does not hold %T values", problem.ErrCorrupt, T(0))
	case f == exact:
		return decodeExact(values, wire.NewReader(contents[1:]))
	}
	if err := f.method.accepts(plan); err != nil {
		return err
	}
	if f.isInParts() {
		return decodeParts(contents, plan, fieldOf(values, shape), threads)
	}
	end := len(contents) - checksumBytes
	if end < 1 || len(values) == 0 {
		return problem.ErrCorrupt
	}
	body := wire.NewReader(contents[1:end])
	checksum, err := decode(body, plan, fieldOf(values, shape), threads)
	if err != nil {
		return err
	}
	if checksum != binary.LittleEndian.Uint32(contents[end:]) || body.Err() != nil || body.Len() > 0 {
		return kriging.ErrValues
	}
	return nil
}
