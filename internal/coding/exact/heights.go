package exact

import (
	"math"
	"math/bits"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// Level heights stretch with the water, so two of a column's give the rest, by way of a column like it.
// See docs/spec/compact.md, "Heights".

// mostLevels keeps the ends of a column small numbers.
const mostLevels = 1 << 12

// heightModel has what is learnt of an array whose rows are columns of heights.
type heightModel struct {
	Array
	counter counter
	// fill is the bits that pad a column, beside those that are no numbers.
	fill int64
	// longest is the latest of the columns with the most heights.
	longest profile

	ends      [2]entropy.Integers
	same, hit [3][2]entropy.Odds // by the kind of place, and by the answer before
	answers   [2]int
	odd       entropy.Odds
	anchors   [2]deltas
	stretched [missClasses]deltas
}

// profile is a row, which has its heights from one place up to but not including another.
type profile struct{ start, from, to int }

// The kinds of place in a column.
const (
	anchor = iota
	stretched
	padding
)

// missClasses is how many sizes of the last miss in a column have models of their own.
const missClasses = 12

func newHeightModel(a Array, digits int, fill int64) *heightModel {
	return &heightModel{Array: a, counter: counter{a.Size, digits}, fill: fill}
}

func (m *heightModel) value(i int) float64 { return m.counter.finite(m.bits(i)) }

// profileOf takes a row whose values are known.
func (m *heightModel) profileOf(row int) profile {
	p := profile{row * m.Width, 0, m.Width}
	isPadding := func(k int) bool {
		bits := m.bits(p.start + k)
		x := m.counter.finite(bits)
		return bits == m.fill || math.Abs(x) >= quantize.Huge || x == 0 && bits != 0
	}

	for p.to > 0 && isPadding(p.to-1) {
		p.to--
	}

	for p.from < p.to && isPadding(p.from) {
		p.from++
	}

	return p
}

// guideOf returns the column that another is like, and the two places by which to compare them.
// That is its own in the step before. Failing that, the last cell of each is left out, since a floor may cut it short.
func (m *heightModel) guideOf(own profile) (guide profile, first, last int) {
	guide, lastCells := m.longest, 1
	if row := own.start / m.Width; row >= m.StepRows {
		guide, lastCells = m.profileOf(row-m.StepRows), 0
	}

	return guide, max(own.from, guide.from), min(own.to, guide.to) - 1 - lastCells
}

// visitor is given a place, its prediction, and the bits that it would have if nothing had moved.
// It makes the value there known.
type visitor func(i, kind int, predicted float64, unmoved int64)

// visit takes the anchors of a column, and then its other places in order.
func (m *heightModel) visit(own profile, visit visitor) {
	guide, first, last := m.guideOf(own)
	hasAnchors := first < last
	var origin int
	var stretch float64
	if hasAnchors {
		for _, k := range []int{first, last} {
			visit(own.start+k, anchor, m.value(guide.start+k), m.bits(guide.start+k))
		}

		ownFirst, ownLast := m.value(own.start+first), m.value(own.start+last)
		stretch = (ownLast - ownFirst) / (m.value(guide.start+last) - m.value(guide.start+first))
		if origin = first; math.Abs(ownLast) < math.Abs(ownFirst) { // which has the finer digits
			origin = last
		}
	}

	for k := range m.Width {
		switch {
		case hasAnchors && (k == first || k == last):
		case k < own.from || k >= own.to:
			visit(own.start+k, padding, 0, m.fill)
		case k < guide.from || k >= guide.to:
			visit(own.start+k, stretched, 0, m.fill)
		default:
			predicted := m.value(guide.start + k)
			if hasAnchors {
				moved := m.value(own.start+origin) + float64((predicted-m.value(guide.start+origin))*stretch)
				if math.Abs(moved) < quantize.Huge {
					predicted = moved
				}
			}

			visit(own.start+k, stretched, predicted, m.bits(guide.start+k))
		}
	}
}

// meet notes a column whose values are known.
func (m *heightModel) meet(p profile) {
	if p.to-p.from >= m.longest.to-m.longest.from {
		m.longest = p
	}
}

func (m *heightModel) ask(c *channel, odds *[2]entropy.Odds, question int, answer bool) bool {
	answer = c.Bit(&odds[m.answers[question]], answer)
	m.answers[question] = 0
	if answer {
		m.answers[question] = 1
	}

	return answer
}

// transmitEnds passes where a row has its heights, as moves from its own in the step before, or else from the last's.
func (m *heightModel) transmitEnds(c *channel, row int) profile {
	own, usual := m.profileOf(row), profile{}
	if row >= m.StepRows {
		usual = m.profileOf(row - m.StepRows)
	} else if row > 0 {
		usual = m.profileOf(row - 1)
	}

	own.from = min(max(usual.from+m.ends[0].Signed(c, own.from-usual.from), 0), m.Width)
	own.to = min(max(usual.to+m.ends[1].Signed(c, own.to-usual.to), own.from), m.Width)
	return own
}

func (m *heightModel) transmit(c *channel, row int) {
	own := m.transmitEnds(c, row)
	missClass, anchors := 0, 0
	m.visit(own, func(i, kind int, prediction float64, unmoved int64) {
		model := &m.stretched[missClass]
		if kind == anchor {
			model = &m.anchors[anchors]
			anchors++
		}

		predicted, _ := m.counter.count(prediction)
		bits := m.bits(i)
		switch number, counts := m.counter.numberOf(bits); {
		case m.ask(c, &m.same[kind], 0, bits == unmoved):
			bits = unmoved
		case m.ask(c, &m.hit[kind], 1, bits == m.counter.bits(predicted)):
			bits, missClass = m.counter.bits(predicted), 0
		case c.Bit(&m.odd, !counts):
			bits = int64(c.raw(uint64(bits), 8*uint(m.Size)))
		default:
			delta := model.delta(c, number-predicted, 0)
			bits = m.counter.bits(predicted + delta)
			if kind != anchor {
				missClass = min(lengthOf(delta), missClasses-1)
			}
		}

		if c.decodes() {
			m.setBits(i, bits)
		}
	})
	m.meet(own)
}

// lengthOf returns how many bits the magnitude of a delta has.
func lengthOf(delta int64) int { return bits.Len64(uint64(max(delta, -delta))) }

func encodeHeights(a Array, digits int, fill int64) []byte {
	m, c := newHeightModel(a, digits, fill), newEncoder()
	for row := range a.Len() / a.Width {
		m.transmit(c, row)
	}

	head := wire.AppendCount(wire.AppendCount([]byte{heights}, digits), a.StepRows)
	return c.finish(wire.Append(head, fill))
}

func decodeHeights(in *wire.Reader, a Array) {
	digits := in.Count(mostDigits)
	a.StepRows = max(in.Count(a.Len()/a.Width), 1)
	m := newHeightModel(a, digits, wire.Read[int64](in))
	c := newDecoder(in)
	for row := range a.Len() / a.Width {
		m.transmit(c, row)
	}
}
