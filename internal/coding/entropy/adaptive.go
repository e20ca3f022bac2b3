package entropy

import "math/bits"

// Odds learns how often a binary decision is true. The zero value means even odds.
// See docs/spec/stream.md, "Range coder".
type Odds struct {
	lean int32 // probability of true, less one half, in units of 2^-24
	seen uint8
}

// rates[n] is 1/(n+1.5) in units of 2^-16: a running mean at first, then a slowly fading one.
var rates = func() (table [256]int64) {
	for n := range table {
		table[n] = 2 * certain / int64(2*n+3)
	}
	return table
}()

func (o *Odds) ofTrue() uint32 { return uint32(min(max(o.lean>>8+certain/2, 4), certain-4)) }

func (o *Odds) learn(bit bool) bool {
	target := int64(-1 << 23)
	if bit {
		target = 1 << 23
	}
	o.lean += int32((target - int64(o.lean)) * rates[o.seen] >> precision)
	if o.seen < 255 {
		o.seen++
	}
	return bit
}

// Coder is an Encoder or a Decoder, so that one function can describe both directions of a model.
type Coder interface {
	// Bit returns the decision: an Encoder writes the given one, a Decoder ignores it and reads.
	Bit(odds *Odds, bit bool) bool
	decide(ofTrue uint32, bit bool) bool
}

// Bit writes a decision.
func (e *Encoder) Bit(odds *Odds, bit bool) bool { return odds.learn(e.decide(odds.ofTrue(), bit)) }

// Bit reads a decision.
func (d *Decoder) Bit(odds *Odds, _ bool) bool { return odds.learn(d.decide(odds.ofTrue(), false)) }

func (e *Encoder) decide(ofTrue uint32, bit bool) bool {
	if bit {
		e.narrow(0, ofTrue)
	} else {
		e.narrow(ofTrue, certain)
	}
	return bit
}

func (d *Decoder) decide(ofTrue uint32, _ bool) bool {
	bit := d.code < d.width>>precision*uint64(ofTrue)
	if bit {
		d.narrow(0, ofTrue)
	} else {
		d.narrow(ofTrue, certain)
	}
	return bit
}

// Integers learns the distribution of small integers, coded as a bit length and then the bits.
type Integers struct {
	longer [16]Odds
	second [17]Odds
	sign   Odds
}

// Count codes a number from 0 to 65535.
func (m *Integers) Count(c Coder, n int) int {
	length := 0
	for length < len(m.longer) && c.Bit(&m.longer[length], bits.Len(uint(n)) > length) {
		length++
	}
	value := min(length, 1)
	for bit := length - 2; bit >= 0; bit-- {
		value *= 2
		if set := n>>bit&1 == 1; bit == length-2 && c.Bit(&m.second[length], set) || bit < length-2 && Even(c, set) {
			value++
		}
	}
	return value
}

// Signed codes a number from -65535 to 65535.
func (m *Integers) Signed(c Coder, n int) int {
	size := m.Count(c, max(n, -n))
	if size != 0 && c.Bit(&m.sign, n < 0) {
		return -size
	}
	return size
}

// Even codes a decision at even odds.
func Even(c Coder, bit bool) bool { return c.decide(certain/2, bit) }

// Index codes one of some choices in even decisions, lowest bit first. Damage may give one past the last.
func Index(c Coder, index uint8, choices int) (coded uint8) {
	for bit := uint8(1); int(bit) < choices; bit *= 2 {
		if Even(c, index&bit != 0) {
			coded |= bit
		}
	}
	return coded
}

// Triples codes a list that starts with zeros, and in which an item is often the same as the one before.
func Triples(c Coder, list [][3]int8) {
	var changed Odds
	var deltas [3]Integers
	for i := 1; i < len(list); i++ {
		now, before := &list[i], list[i-1]
		if !c.Bit(&changed, *now != before) {
			*now = before
			continue
		}
		for t := range now {
			now[t] = before[t] + int8(deltas[t].Signed(c, int(now[t]-before[t])))
		}
	}
}
