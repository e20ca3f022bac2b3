package entropy

import (
	"math"
	"math/bits"
	"sync"
	"sync/atomic"

	"meshz/internal/coding/ieee"
)

const (
	// Contexts is the number of tables in a stream.
	Contexts = 64
	// Alphabet is the number of symbols, enough for magnitudes below 2^52.
	Alphabet = 106

	direct    = 8 // magnitudes below this are their own symbol
	tableSize = 128
	scales    = 240 // quarter octaves from 2^-8
	unitScale = 32
)

// degrees lists the Student's t distributions on offer, from the heaviest tail to nearly normal.
var degrees = [...]int{1, 2, 3, 5, 9, 25}

// Split divides a magnitude into a symbol and the number of low bits that go uncoded.
func Split(magnitude uint64) (symbol uint8, extra uint) {
	if magnitude < direct {
		return uint8(magnitude), 0
	}
	extra = uint(bits.Len64(magnitude) - 2)
	return uint8(2*uint64(extra) + 2 + magnitude>>extra), extra
}

// Join is the inverse of Split: the least magnitude of a symbol, and how many low bits follow.
func Join(symbol uint8) (least uint64, extra uint) {
	if symbol < direct {
		return uint64(symbol), 0
	}
	extra = uint(symbol/2 - 2)
	return uint64(2+symbol&1) << extra, extra
}

// Table holds cumulative probabilities: symbol s covers Table[s] up to Table[s+1].
type Table [tableSize]uint32

// Tables has one table for each context.
type Tables [Contexts]Table

// Token is a symbol in a context. The assembly in kriging depends on this layout.
type Token uint16

// NewToken returns the token of symbol 0 in a context. Adding a symbol to it gives that symbol's.
func NewToken(context uint32) Token { return Token(context * tableSize) }

// Histogram counts the symbols of each context.
type Histogram struct {
	// Neighbouring tokens are often equal, and counting them in turns keeps one from waiting for the other.
	counts [2][Contexts * tableSize]uint32
}

// Count counts tokens, and forgets any before.
func (h *Histogram) Count(tokens []Token) {
	clear(h.counts[:])
	for ; len(tokens) >= 2; tokens = tokens[2:] {
		h.counts[0][tokens[0]%(Contexts*tableSize)]++
		h.counts[1][tokens[1]%(Contexts*tableSize)]++
	}
	for _, token := range tokens {
		h.counts[0][token]++
	}
	for token, count := range &h.counts[1] {
		h.counts[0][token] += count
	}
}

func (h *Histogram) of(context int) []uint32 { return h.counts[0][context*tableSize:][:Alphabet] }

// family names one built-in distribution. Payloads are often a kilobyte, too small to carry tables of their own.
type family struct{ shape, scale int }

type distribution struct {
	chance [Alphabet]float64
	cost   func() *[Alphabet]float32 // in bits
}

var distributions [len(degrees)][scales]atomic.Pointer[distribution]

func (f family) distribution() *distribution {
	slot := &distributions[f.shape][f.scale]
	if d := slot.Load(); d != nil {
		return d
	}
	d := new(distribution)
	total := 0.0
	for symbol := range d.chance {
		d.chance[symbol] = f.mass(uint8(symbol))
		total += d.chance[symbol]
	}
	for symbol := range d.chance {
		d.chance[symbol] /= total
	}
	d.cost = sync.OnceValue(func() *[Alphabet]float32 {
		var cost [Alphabet]float32
		for symbol, chance := range d.chance {
			cost[symbol] = 16
			if chance > 0x1p-20 {
				cost[symbol] = float32(-ieee.Log2(chance + 1.0/certain))
			}
		}
		return &cost
	})
	slot.Store(d)
	return d
}

// mass integrates the density over the magnitudes of a symbol by the midpoint rule.
func (f family) mass(symbol uint8) float64 {
	least, extra := Join(symbol)
	from, width, steps := float64(least)-0.5, float64(uint64(1)<<extra), 2
	if symbol == 0 {
		from, width, steps = 0, 0.5, 32
	} else if symbol < 3 {
		steps = 8
	}
	freedom := degrees[f.shape]
	sigma := ieee.Exp2(float64(f.scale-unitScale) / 4)
	spread, step, sum := float64(sigma*sigma)*float64(freedom), width/float64(steps), 0.0
	for i := range steps {
		x := from + float64(step*(float64(i)+0.5))
		root := math.Sqrt(1 + x*x/spread)
		density := 1.0
		for power := freedom + 1; power > 0; power /= 2 {
			if power&1 == 1 {
				density *= root
			}
			root *= root
		}
		sum += 1 / density
	}
	return float64(sum * step)
}

// fill writes the table for the first size symbols. Each gets one unit, and the likeliest gets what rounding leaves.
func (f family) fill(table *Table, size int) {
	chance := f.distribution().chance[:size]
	total, likeliest := 0.0, 0
	for symbol, c := range chance {
		total += c
		if c > chance[likeliest] {
			likeliest = symbol
		}
	}
	for symbol, c := range chance {
		table[symbol+1] = table[symbol] + 1 + uint32(c/total*float64(certain-size))
	}
	spare := certain - table[size]
	for symbol := likeliest; symbol < size; symbol++ {
		table[symbol+1] += spare
	}
}

func (f family) cost(counts []uint32) float64 {
	cost, sum := f.distribution().cost(), 0.0
	for symbol, count := range counts {
		sum += float64(float64(count) * float64(cost[symbol]))
	}
	return sum
}

// Code says which distribution each context of a stream uses.
type Code struct {
	size     int // of the alphabet in use
	from, to int // the contexts in use
	families [Contexts]family
}

// next is what the context after one with this distribution most likely has: contexts are half an octave apart.
func (f family) next() family { return family{f.shape, min(f.scale+2, scales-1)} }

// Fit chooses a code for the counts, and estimates the bits of the code and its symbols.
func Fit(h *Histogram) (code Code, size float64) {
	code.from, code.size = Contexts, 1
	for context := range Contexts {
		for symbol, count := range h.of(context) {
			if count > 0 {
				code.from, code.to, code.size = min(code.from, context), context+1, max(code.size, symbol+1)
			}
		}
	}
	code.from = min(code.from, code.to)
	expected := code.first()
	for context := code.from; context < code.to; context++ {
		best, cost := descend(h.of(context)[:code.size], expected)
		code.families[context], expected = best, best.next()
		size += cost
	}
	return code, size
}

func (c *Code) first() family { return family{shape: 2, scale: 2*c.from + 12} }

// descend walks from the expected distribution to the cheapest near it, counting the bits that name it.
func descend(counts []uint32, expected family) (family, float64) {
	for len(counts) > 0 && counts[len(counts)-1] == 0 {
		counts = counts[:len(counts)-1]
	}
	if len(counts) == 0 {
		return expected, 2
	}
	price := func(f family) float64 {
		away := func(a, b int) int { return 2 * bits.Len(uint(max(a-b, b-a))) }
		return f.cost(counts) + float64(2+away(f.shape, expected.shape)+away(f.scale, expected.scale))
	}
	best, least := expected, price(expected)
	for moved := true; moved; {
		moved = false
		for _, step := range [...]family{{0, 1}, {0, -1}, {0, 8}, {0, -8}, {1, 0}, {-1, 0}, {1, 1}, {-1, -1}, {1, 3}, {-1, -3}, {0, 40}} {
			f := family{best.shape + step.shape, best.scale + step.scale}
			if f.shape < 0 || f.shape >= len(degrees) || f.scale < 0 || f.scale >= scales {
				continue
			}
			if cost := price(f); cost < least {
				best, least, moved = f, cost, true
			}
		}
	}
	return best, least
}

// Transmit writes or reads the code, and fills in its tables. It reports whether the code is valid.
func (c *Code) Transmit(coder Coder, tables *Tables) bool {
	var sizes, shapeSteps, scaleSteps Integers
	c.size = 1 + sizes.Count(coder, c.size-1)
	c.from = sizes.Count(coder, c.from)
	c.to = c.from + sizes.Count(coder, c.to-c.from)
	if c.size > Alphabet || c.to > Contexts {
		return false
	}
	for context := range tables {
		tables[context][1] = certain
	}
	expected := c.first()
	for context := c.from; context < c.to && c.size > 1; context++ {
		f := &c.families[context]
		f.shape = expected.shape + shapeSteps.Signed(coder, f.shape-expected.shape)
		f.scale = expected.scale + scaleSteps.Signed(coder, f.scale-expected.scale)
		if f.shape < 0 || f.shape >= len(degrees) || f.scale < 0 || f.scale >= scales {
			return false
		}
		f.fill(&tables[context], c.size)
		expected = f.next()
	}
	return true
}
