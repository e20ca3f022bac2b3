package related

import (
	"fmt"
	"slices"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// Decode fills values from a stream. It takes the little-endian values of the base, if there is one.
func Decode[T wire.Float](
	values []T, shape stream.Shape, plan *stream.Plan, stored, base []byte, threads parallel.Threads,
) error {
	contents, isSound := wire.Unseal(stored)
	if !isSound || !Is(contents) || len(values) == 0 {
		return fmt.Errorf("%w: its checksum is wrong", problem.ErrCorrupt)
	}

	in := wire.NewReader(contents[1:])
	b := read[T](in, len(values), base)
	coded, inner := in.Block(), in.Rest()
	if in.Err() != nil {
		return in.Err()
	}

	if err := stream.Decode(values, shape, plan, wire.Seal(slices.Clone(inner)), threads); err != nil {
		return err
	}

	b.transmit(entropy.NewDecoder(coded), values)
	b.restore(values)
	return nil
}

// restore turns the numbers of the inner stream into the values.
func (b *body[T]) restore(values []T) {
	c := &b.columns
	for column := range len(values) / c.length {
		shift := b.shiftOf(values, column, c.ticksOf(column))
		for i := range c.length {
			place := c.place(column, i)
			values[place] = b.value(place, values[place], shift)
		}
	}

	for _, p := range b.patches {
		values[p.place] = p.value
	}
}
