package entropy

import (
	"math/bits"

	"meshz/internal/coding/ieee"
)

// The encoder's choice of tables. Nothing in this file is part of the format.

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

// Bits estimates what the symbols take, with the tables that would suit them.
func (h *Histogram) Bits() (size float64) {
	const bitsForASymbol = 0.72 // what fitting to a sample gains by chance
	for context := range Contexts {
		total := 0.0
		for _, count := range h.of(context) {
			if count > 0 {
				total += float64(count)
				size += bitsForASymbol - float64(float64(count)*ieee.Log2(float64(count)))
			}
		}
		if total > 0 {
			size += float64(total * ieee.Log2(total))
		}
	}
	return size
}

// Fit chooses a code for the counts.
func Fit(h *Histogram) (code Code) {
	code.from, code.size = Contexts, 1
	for context := range Contexts {
		for symbol, count := range h.of(context) {
			if count > 0 {
				code.from = min(code.from, context)
				code.to = context + 1
				code.size = max(code.size, symbol+1)
			}
		}
	}
	code.from = min(code.from, code.to)
	expected := code.first()
	for context := code.from; context < code.to; context++ {
		code.families[context] = descend(h.of(context)[:code.size], expected)
		expected = code.families[context].next()
	}
	return code
}

// descend walks from the expected distribution to the cheapest near it, counting the bits that name it.
func descend(counts []uint32, expected family) family {
	for len(counts) > 0 && counts[len(counts)-1] == 0 {
		counts = counts[:len(counts)-1]
	}
	if len(counts) == 0 {
		return expected
	}
	price := func(f family) float64 {
		away := func(a, b int) int { return 2 * bits.Len(uint(max(a-b, b-a))) }
		return f.cost(counts) + float64(2+away(f.shape, expected.shape)+away(f.scale, expected.scale))
	}
	best, least := expected, price(expected)
	for moved := true; moved; {
		moved = false
		for _, move := range familyMoves {
			f := family{best.shape + move.shape, best.scale + move.scale}
			if f.shape < 0 || f.shape >= len(degrees) || f.scale < 0 || f.scale >= scales {
				continue
			}
			if cost := price(f); cost < least {
				best, least, moved = f, cost, true
			}
		}
	}
	return best
}

func (f family) cost(counts []uint32) float64 {
	cost, sum := f.distribution().cost(), 0.0
	for symbol, count := range counts {
		sum += float64(float64(count) * float64(cost[symbol]))
	}
	return sum
}

// familyMoves lists the moves that the search for a family tries.
var familyMoves = [...]family{
	{0, 1}, {0, -1}, {0, 8}, {0, -8}, {1, 0}, {-1, 0}, {1, 1}, {-1, -1}, {1, 3}, {-1, -3}, {0, 40},
}
