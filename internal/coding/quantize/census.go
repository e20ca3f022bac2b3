package quantize

import (
	"math"
	"slices"
)

// Extremes is how many of the least and of the greatest values a census counts.
const Extremes = 6

// Repeat is a value, and how often it occurs.
type Repeat struct {
	Value float64
	Count int
}

// Census has the most extreme of some ordinary values. The zero value has seen none.
// Each list starts from the outside, and has one more value than it counts.
type Census struct{ Lows, Highs []Repeat }

// Census goes through some values.
func (f *Fills[T]) Census(values []T) (c Census) {
	l := f.skipping(Nothing())
	for len(values) > 0 {
		values = values[inside(&l, values):]
		n := min(len(values), 16)
		for _, x := range values[:n] {
			if wide := float64(x); (wide < l.min || wide > l.max) && f.Ordinary(x) {
				c.add(Repeat{wide, 1})
				l.min, l.max = c.uncounted()
			}
		}
		values = values[n:]
	}
	return c
}

func (c *Census) add(r Repeat) {
	c.Lows = insert(c.Lows, r, -1)
	c.Highs = insert(c.Highs, r, 1)
}

// uncounted returns the range in which no value can change the census.
func (c *Census) uncounted() (lo, hi float64) {
	if len(c.Lows) <= Extremes {
		return math.Inf(1), math.Inf(-1)
	}
	return c.Lows[Extremes].Value, c.Highs[Extremes].Value
}

// insert puts a value into a list that starts from the end of the number line with some sign.
func insert(list []Repeat, r Repeat, sign float64) []Repeat {
	i := 0
	for i < len(list) && sign*list[i].Value > sign*r.Value {
		i++
	}
	switch {
	case i > Extremes:
	case i < len(list) && list[i].Value == r.Value:
		list[i].Count += r.Count
	default:
		list = slices.Insert(list[:min(len(list), Extremes)], i, r)
	}
	return list
}

// Add includes the census of other values.
func (c *Census) Add(other Census) {
	for _, r := range other.Lows {
		c.Lows = insert(c.Lows, r, -1)
	}
	for _, r := range other.Highs {
		c.Highs = insert(c.Highs, r, 1)
	}
}

// Extent returns the range of all but some of the values that it counts.
func (c Census) Extent(without []float64) Extent {
	extent := Nothing()
	for _, r := range slices.Concat(c.Lows, c.Highs) {
		if !slices.Contains(without, r.Value) {
			extent = extent.Union(Extent{r.Value, r.Value})
		}
	}
	return extent
}

// CountOf returns how often one of the values that it counts occurs, or else zero.
func (c Census) CountOf(value float64) int {
	for _, r := range slices.Concat(c.Lows, c.Highs) {
		if r.Value == value {
			return r.Count
		}
	}

	return 0
}
