package entropy

import (
	"sync"

	"meshz/internal/coding/ieee"
)

// Opinions is the number of models that a Mixer combines.
const Opinions = 3

// Mixer combines several models' odds of one decision, and learns how far to trust each.
// It works on log odds in units of 1/256 bit. The zero value trusts them equally.
// See docs/spec/stream.md, "Range coder".
type Mixer struct {
	extra [Opinions]int32 // weight beyond the initial one, in units of 2^-16
}

const (
	logOddsLimit  = 12*256 - 1
	initialWeight = 3 << 13
)

type logistic struct {
	stretch [1 << 12]int16             // from the top 12 bits of a probability to log odds
	squash  [2*logOddsLimit + 1]uint16 // and back to 16 bits
}

var logisticTables = sync.OnceValue(func() *logistic {
	t := new(logistic)
	for i := range t.stretch {
		t.stretch[i] = int16(256 * ieee.Log2(float64(2*i+1)/float64(1<<13-2*i-1)))
	}
	for i := range t.squash {
		t.squash[i] = uint16(certain / (1 + ieee.Exp2(float64(logOddsLimit-i)/256)))
	}
	return t
})

// Bit codes a decision as Coder.Bit does, and teaches it to each model.
func (m *Mixer) Bit(c Coder, models [Opinions]*Odds, bit bool) bool {
	tables := logisticTables()
	var inputs [Opinions]int64
	var sum int64
	for i, odds := range models {
		inputs[i] = int64(tables.stretch[odds.ofTrue()>>4]) * (certain - rates[odds.seen]) >> precision
		sum += inputs[i] * int64(initialWeight+m.extra[i])
	}
	chance := int64(tables.squash[min(max(sum>>16, -logOddsLimit), logOddsLimit)+logOddsLimit])
	bit = c.decide(uint32(chance), bit)
	miss := -chance
	if bit {
		miss += certain
	}
	for i, odds := range models {
		m.extra[i] += int32((inputs[i]*miss + 1<<14) >> 15)
		odds.learn(bit)
	}
	return bit
}
