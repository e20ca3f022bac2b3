package exact

import (
	"math"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/wire"
)

// form is how an array's floats are counted, and which earlier ones are looked at.
type form struct {
	// digits is 0 for the floats of the array's own type, 1 for float32s, or 2 more than a number of decimal places.
	digits   int
	repeats  bool // a number may be the same as any before it
	isAcross bool // the prediction is the number before, and not that in the row before
}

const (
	ownDigits = iota
	narrowDigits
	wholeDigits
	mostDigits = wholeDigits + 18
)

var powersOfTen = func() (powers [mostDigits + 1]float64) {
	powers[wholeDigits] = 1
	for digits := wholeDigits + 1; digits <= mostDigits; digits++ {
		powers[digits] = 10 * powers[digits-1]
	}
	return powers
}()

// counter numbers floats, so that those that follow each other are one apart.
type counter struct {
	size, digits int
}

func (c counter) isNarrow() bool { return c.size == 4 || c.digits == narrowDigits }

// ordered turns a sign and a magnitude into a number, and back: it flips the magnitude of a negative one.
func ordered(bits int64, magnitude int64) int64 {
	isNegative := bits >> 63 // all ones, or zero
	return bits ^ isNegative&magnitude
}

// count returns the number of the nearest float to some finite value, and the logarithm of their spacing there.
func (c counter) count(x float64) (number int64, shift int) {
	const mostWhole = 1 << 53
	switch {
	case c.digits >= wholeDigits:
		return int64(min(max(math.RoundToEven(x*powersOfTen[c.digits]), -mostWhole), mostWhole)), 0
	case c.isNarrow():
		bits := math.Float32bits(float32(min(max(x, -math.MaxFloat32), math.MaxFloat32)))
		return ordered(int64(int32(bits)), math.MaxInt32), int(bits >> 23 % 64)
	}
	bits := math.Float64bits(x)
	return ordered(int64(bits), math.MaxInt64), int(bits >> 52 % 64)
}

// bits is the inverse of count, to a float as its array has it.
func (c counter) bits(number int64) int64 {
	var x float64
	switch {
	case c.digits >= wholeDigits:
		x = float64(number) / powersOfTen[c.digits]
	case c.isNarrow():
		x = float64(math.Float32frombits(uint32(ordered(number, math.MaxInt32))))
	default:
		return ordered(number, math.MaxInt64)
	}
	if c.size == 4 {
		return int64(int32(math.Float32bits(float32(x))))
	}
	return int64(math.Float64bits(x))
}

// finite returns the value of some bits, or zero.
func (c counter) finite(bits int64) float64 {
	x := math.Float64frombits(uint64(bits))
	if c.size == 4 {
		x = float64(math.Float32frombits(uint32(bits)))
	}
	if !(math.Abs(x) <= math.MaxFloat64) {
		return 0
	}
	return x
}

// numberOf reports whether a float has a number.
func (c counter) numberOf(bits int64) (int64, bool) {
	number, _ := c.count(c.finite(bits))
	return number, c.bits(number) == bits
}

// floatModel has what is learnt of an array of floats. See docs/spec/compact.md, "Floats".
type floatModel struct {
	Array
	Guide
	form
	counter counter
	row     []float64

	hit, same, repeated [4]entropy.Odds // by what the last two were
	odd                 entropy.Odds
	history             [3]uint8
	deltas, distances   deltas
	lastAt              map[int64]int32 // an encoder's
}

func newFloatModel(a Array, g Guide, f form) *floatModel {
	return &floatModel{Array: a, Guide: g, form: f, counter: counter{a.Size, f.digits}, row: make([]float64, a.Width)}
}

// before returns an earlier float, or zero.
func (m *floatModel) before(i, back int) int64 {
	if back > i {
		return 0
	}
	return m.bits(i - back)
}

// predict takes the floats of a row in order.
func (m *floatModel) predict(i int) float64 {
	if m.Values != nil {
		if i%m.Width == 0 {
			m.Values(i/m.Width, m.row)
		}
		if x := m.row[i%m.Width]; math.Abs(x) <= math.MaxFloat64 {
			return x
		}
	}
	back := m.Width
	switch {
	case m.Twins != nil && m.Twins[i] >= 0:
		back = i - int(m.Twins[i])
	case m.isAcross:
		back = 1
	}
	return m.counter.finite(m.before(i, back))
}

// ask passes a decision, with odds for its last two answers.
func (m *floatModel) ask(c *channel, odds *[4]entropy.Odds, question int, answer bool) bool {
	history := &m.history[question]
	answer = c.Bit(&odds[*history%4], answer)
	*history *= 2
	if answer {
		*history++
	}
	return answer
}

func (m *floatModel) transmit(c *channel, i int, bits int64) int64 {
	predicted, shift := m.counter.count(m.predict(i))
	if hit := m.counter.bits(predicted); m.ask(c, &m.hit, 0, bits == hit) {
		return hit
	}
	if last := m.before(i, 1); m.ask(c, &m.same, 1, bits == last) {
		return last
	}
	if at, met := m.lastAt[bits]; m.repeats && m.ask(c, &m.repeated, 2, met) {
		return m.before(i, int(min(m.distances.size(c, uint64(i-int(at)), 0), math.MaxInt32)))
	}
	number, counts := m.counter.numberOf(bits)
	if c.Bit(&m.odd, !counts) {
		return int64(c.raw(uint64(bits), 8*uint(m.Size)))
	}
	return m.counter.bits(predicted + m.deltas.delta(c, number-predicted, shift))
}

func encodeFloats(a Array, g Guide, f form) []byte {
	m, c := newFloatModel(a, g, f), newEncoder()
	if f.repeats {
		m.lastAt = map[int64]int32{}
	}
	for i := range a.Len() {
		bits := a.bits(i)
		m.transmit(c, i, bits)
		if f.repeats {
			m.lastAt[bits] = int32(i)
		}
	}
	flags := 4 * f.digits
	if f.repeats {
		flags += 2
	}
	if f.isAcross {
		flags++
	}
	return c.finish([]byte{floats, byte(flags)})
}

func decodeFloats(in *wire.Reader, a Array, g Guide) {
	flags := in.Count(4*mostDigits + 3)
	m, c := newFloatModel(a, g, form{flags / 4, flags&2 != 0, flags&1 != 0}), newDecoder(in)
	for i := range a.Len() {
		a.setBits(i, m.transmit(c, i, 0))
	}
}
