package related

import (
	"meshz/internal/coding/entropy"
	"meshz/internal/coding/wire"
)

// header is the first byte of a stream, but for its type: version 3, method 0.
const header = 3 << 4

// Is reports whether a stream is one of this package's.
func Is(stream []byte) bool { return len(stream) > 0 && stream[0]&^1 == header }

const (
	hasBase = 1 << iota
	wideBase
	negatedBase
	subtracts
	hasBelow
	hasTotals
	proportional
	allFlags = 1<<iota - 1
)

func (b *body[T]) flags() (flags int) {
	for flag, set := range map[int]bool{
		hasBase:      b.base.Values != nil,
		wideBase:     b.base.Size == 8,
		negatedBase:  b.base.Negated,
		subtracts:    b.subtracts,
		hasBelow:     b.below != nil,
		hasTotals:    b.columns.ticks != nil,
		proportional: b.columns.proportional,
	} {
		if set {
			flags |= flag
		}
	}

	return flags
}

// write returns the stream, given the inner one and what that decodes to.
func (b *body[T]) write(innerStream []byte, inner []T) []byte {
	flags := b.flags()
	out := wire.AppendCount([]byte{header | byte(wire.Size[T]()/8)}, flags)
	out = wire.Append(out, b.min, b.max)
	out = wire.Append(wire.AppendCount(out, len(b.specials)), b.specials...)
	if flags&hasBase != 0 {
		out = b.base.appendBox(out)
	}

	if flags&hasTotals != 0 {
		out = wire.AppendCount(wire.AppendCount(out, b.columns.length), b.columns.stride)
		out = wire.Append(out, b.columns.tick)
	}

	out = wire.AppendCount(out, len(b.patches))
	previous := 0
	for _, p := range b.patches {
		out = wire.Append(wire.AppendCount(out, p.place-previous), p.value)
		previous = p.place
	}

	coder := entropy.NewEncoder()
	b.transmit(coder, inner)
	out = wire.AppendBlock(out, coder.Finish())

	unsealed, _ := wire.Unseal(innerStream) // one checksum covers both
	return wire.Seal(append(out, unsealed...))
}

// transmit codes which values are below the base, and then the ticks.
func (b *body[T]) transmit(coder entropy.Coder, inner []T) {
	var odds [2]entropy.Odds // by the answer before
	last := 0
	for place := range b.below {
		if moves(inner[place]) {
			b.below[place] = coder.Bit(&odds[last], b.below[place])
			last = 0
			if b.below[place] {
				last = 1
			}
		}
	}

	var model entropy.Integers
	for column, ticks := range b.columns.ticks {
		b.columns.ticks[column] = model.Signed(coder, ticks)
	}
}

// read reads what write puts before the range-coded block, for some number of values.
func read[T wire.Float](in *wire.Reader, values int, base []byte) *body[T] {
	flags := in.Count(allFlags)
	b := &body[T]{subtracts: flags&subtracts != 0, min: wire.Read[T](in), max: wire.Read[T](in)}
	for range in.Count(mostSpecials) {
		b.specials = append(b.specials, wire.Read[T](in))
	}

	b.setBase(readBase(in, flags, values, base))
	if flags&hasBelow != 0 {
		b.below = make([]bool, values)
	}

	b.columns = columns{length: 1, stride: 1}
	if flags&hasTotals != 0 {
		b.columns = readColumns(in, values, flags&proportional != 0)
	}

	place := 0
	for i := in.Count(in.Len()); i > 0 && in.Err() == nil; i-- {
		place += in.Count(values - 1 - place)
		b.patches = append(b.patches, patch[T]{place, wire.Read[T](in)})
	}

	return b
}

func readBase(in *wire.Reader, flags, values int, array []byte) *Base {
	if flags&hasBase == 0 {
		return nil
	}

	base := &Base{Values: array, Size: 4, Negated: flags&negatedBase != 0}
	if flags&wideBase != 0 {
		base.Size = 8
	}

	if base.readBox(in, values); in.Err() != nil {
		return nil
	}

	return base
}

func readColumns(in *wire.Reader, values int, isProportional bool) columns {
	c := columns{length: in.Count(values), stride: in.Count(values), proportional: isProportional}
	c.tick = wire.Read[float64](in)
	if c.length == 0 || c.stride == 0 || values%c.length != 0 || values/c.length%c.stride != 0 {
		in.Fail()
		return c
	}

	c.ticks = make([]int, values/c.length)
	return c
}
