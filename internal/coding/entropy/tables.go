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
	total, sigma := 0.0, ieee.Exp2(float64(f.scale-unitScale)/4)
	for symbol := range d.chance {
		d.chance[symbol] = mass(uint8(symbol), degrees[f.shape], sigma)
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
func mass(symbol uint8, freedom int, sigma float64) float64 {
	least, extra := Join(symbol)
	from := float64(least) - 0.5
	width := float64(uint64(1) << extra)
	steps := 2
	if symbol == 0 {
		from, width, steps = 0, 0.5, 32
	} else if symbol < 3 {
		steps = 8
	}
	spread := float64(sigma*sigma) * float64(freedom)
	step := width / float64(steps)
	sum := 0.0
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

// Code says which distribution each context of a stream uses. See docs/spec/stream.md, "Tables".
type Code struct {
	size     int // of the alphabet in use
	from, to int // the contexts in use
	families [Contexts]family
}

// next is what the context after one with this distribution most likely has: contexts are half an octave apart.
func (f family) next() family { return family{f.shape, min(f.scale+2, scales-1)} }

func (c *Code) first() family { return family{shape: 2, scale: 2*c.from + 12} }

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

// Symbols returns the size of the alphabet in use.
func (c *Code) Symbols() int { return c.size }
