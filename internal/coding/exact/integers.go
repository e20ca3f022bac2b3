package exact

import (
	"slices"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/wire"
)

// columns is how many of a row's first integers have models of their own.
const columns = 12

// column has what is learnt of one. See docs/spec/compact.md, "Integers".
type column struct {
	listed     [kinds]entropy.Odds
	ranks      [kinds][24]entropy.Odds
	same, zero entropy.Odds
	above      entropy.Odds
	deltas     deltas
}

// kinds is how many contexts a choice from a list has.
const kinds = 16

// choose passes the place of an integer in a list of some length, or -1 for none.
func (m *column) choose(c *channel, place, length, kind int) int {
	if length == 0 || !c.Bit(&m.listed[kind], place >= 0) {
		return -1
	}
	odds, rank := &m.ranks[kind], 0
	for rank < length-1 && c.Bit(&odds[min(rank, len(odds)-1)], place > rank) {
		rank++
	}
	return rank
}

// other passes an integer that is in no list, given the one before it, the one above, and which to measure from.
func (m *column) other(c *channel, value, before, above, from int64) int64 {
	switch {
	case c.Bit(&m.same, value == before):
		return before
	case c.Bit(&m.above, value == above):
		return above
	case c.Bit(&m.zero, value == 0):
		return 0
	}
	return from + m.deltas.delta(c, value-from, 0)
}

// around returns the integers before and above one in rows of some width, or zeros.
func around(values []int64, i, width int) (before, above int64) {
	if i > 0 {
		before = values[i-1]
	}
	if i >= width {
		above = values[i-width]
	}
	return before, above
}

func transmitIntegers(c *channel, values []int64, width int, listed func(int, []int64) []int64) {
	models := make([]column, min(width, columns))
	var list []int64
	for row := range len(values) / width {
		if listed != nil {
			list = listed(row, list[:0])
		}
		lastPlace := 0
		for k := range width {
			i, m := row*width+k, &models[min(k, columns-1)]
			kind := min(len(list), kinds/2-1) + kinds/2*min(lastPlace, 1)
			if place := m.choose(c, slices.Index(list, values[i]), len(list), kind); place >= 0 {
				values[i], lastPlace = list[place], place
				// What followed it comes first now, as it does round a ring.
				list = append(list, list[:place]...)
				list = list[:copy(list, list[place+1:])]
				continue
			}
			before, above := around(values, i, width)
			from := before
			if k == 0 {
				from = above
			}
			values[i] = m.other(c, values[i], before, above, from)
		}
	}
}

func (a Array) integers() []int64 {
	values := make([]int64, a.Len())
	for i := range values {
		values[i] = a.bits(i)
	}
	return values
}

func (a Array) setIntegers(values []int64) {
	for i, value := range values {
		a.setBits(i, value)
	}
}

func encodeIntegers(a Array, g Guide) []byte {
	c := newEncoder()
	transmitIntegers(c, a.integers(), a.Width, g.Listed)
	return c.finish([]byte{integers})
}

func decodeIntegers(in *wire.Reader, a Array, g Guide) {
	values := make([]int64, a.Len())
	transmitIntegers(newDecoder(in), values, a.Width, g.Listed)
	a.setIntegers(values)
}
