package stream

import (
	"errors"
	"fmt"

	"meshz/internal/coding/conserve"
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// ErrWhole means that a stream is to be decoded whole.
var ErrWhole = errors.New("the whole stream is needed")

func (f format) isInParts() bool { return f == format{3, Kriging} || f == format{3, conserved} }

// head is all that a stream in parts has before its sections. See docs/spec/stream.md, "Parts".
type head[T wire.Float] struct {
	*kriging.Parts[T]
	shifts *conserve.Shifts[T] // or nil
	size   int
}

// readHead takes a stream without its last checksum, and gives the field its scales.
func readHead[T wire.Float](s wire.Stored, tiles func() *route.Plan, field *quantize.Field[T]) (h head[T], err error) {
	const usualBytes = 1 << 10
	data, err := s.Fetch(0, min(s.Size, usualBytes))
	if err != nil {
		return h, err
	}

	in := wire.NewReader(data)
	f, valueSize := parseHeader(wire.Read[uint8](in))
	if !f.isInParts() || valueSize != wire.Size[T]() {
		return h, ErrWhole
	}

	length := in.Count(s.Size)
	start := len(data) - in.Len()
	h.size = start + length + checksumBytes
	if in.Err() != nil || h.size > s.Size {
		return h, problem.ErrCorrupt
	}

	if h.size > len(data) {
		if data, err = s.Fetch(0, h.size); err != nil {
			return h, err
		}
	}

	contents, isSound := wire.Unseal(data[:h.size])
	if !isSound {
		return h, fmt.Errorf("%w: its checksum is wrong", problem.ErrCorrupt)
	}

	in = wire.NewReader(contents[start:])
	if f.method == conserved {
		h.shifts = conserve.Read[T](in, field.Layers())
	}

	if field.Scales = quantize.ReadScales[T](in, field.Layers()); in.Err() != nil {
		return h, in.Err()
	}

	h.Parts, err = kriging.ReadParts(in, tiles(), field)
	if err == nil && (in.Len() > 0 || h.size+h.Rests[len(h.Rests)-1].To != s.Size) {
		err = kriging.ErrValues
	}

	return h, err
}

// decodeParts decodes every part.
func decodeParts[T wire.Float](contents []byte, plan *Plan, field *quantize.Field[T], threads parallel.Threads) error {
	if len(field.Values) == 0 {
		return problem.ErrCorrupt
	}

	h, err := readHead(wire.InMemory(contents), func() *route.Plan { return plan.forKriging(threads) }, field)
	if err != nil {
		return err
	}

	section := func(span kriging.Span) []byte { return contents[h.size+span.From : h.size+span.To] }
	err = parallel.Try(len(h.Tiles), threads, func(i int) error {
		return h.DecodeInto(i, section(h.Firsts[i]), section(h.Rests[i]))
	})
	if err == nil && h.shifts != nil {
		h.shifts.Apply(field, threads)
	}

	return err
}
