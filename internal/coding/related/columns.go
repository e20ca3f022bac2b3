package related

import (
	"math"

	"meshz/internal/coding/quantize"
)

// columns has the correction of each column's total. With no totals to keep, every value is a column with none.
type columns struct {
	length, stride int
	// proportional shares a correction out by the sizes of the values, and not equally.
	proportional bool
	tick         float64
	ticks        []int // for each column
}

// mostTicks is the most that the entropy coder takes.
const mostTicks = 1<<16 - 1

// place returns where a value of a column is.
func (c *columns) place(column, i int) int {
	return (column/c.stride*c.length+i)*c.stride + column%c.stride
}

// shift is what each value of a column gains.
type shift struct{ amount, share float64 }

func (s shift) apply(x float64) float64 { return x + (s.amount + float64(s.share*math.Abs(x))) }

// shiftOf shares some ticks among the values of a column that can move.
func (b *body[T]) shiftOf(inner []T, column, ticks int) shift {
	if ticks == 0 {
		return shift{}
	}

	c, weight := &b.columns, 0.0
	for i := range c.length {
		switch place := c.place(column, i); {
		case !moves(inner[place]):
		case c.proportional:
			weight += math.Abs(b.unshifted(place, inner[place]))
		default:
			weight++
		}
	}

	each := float64(float64(ticks)*c.tick) / weight
	switch {
	case !(math.Abs(each) < quantize.Huge):
		return shift{}
	case c.proportional:
		return shift{share: each}
	}

	return shift{amount: each}
}

func (c *columns) ticksOf(column int) int {
	if c.ticks == nil {
		return 0
	}

	return c.ticks[column]
}
