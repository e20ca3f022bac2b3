package fieldio

import (
	"iter"

	"meshz/internal/coding/related"
	"meshz/internal/file/tree"
)

// A line is the values of a field that differ only in their index along one axis. It may cross several chunks.

// Runs groups some chunks into those that follow each other along an axis, and so share their lines.
func (c *Chunks) Runs(list []int, axis int) (runs [][]int) {
	endsAt := map[int]int{} // the run that each chunk ends
	for _, chunk := range list {
		before := c.Cell(chunk).Start
		before[axis] -= c.Chunk[axis]
		run, continues := endsAt[c.Number(before)]
		if !continues || before[axis] < 0 {
			run = len(runs)
			runs = append(runs, nil)
		}

		runs[run] = append(runs[run], chunk)
		endsAt[chunk] = run
	}

	return runs
}

// LineCount returns how many lines along an axis a chunk has.
func (c *Chunks) LineCount(axis int) int { return c.Params.Len() / int(c.Chunk[axis]) }

// Lines yields each place in a chunk, in order, with the number of its line along an axis.
func (c *Chunks) Lines(axis int) iter.Seq2[int, int] {
	length, stride := int(c.Chunk[axis]), int(tree.Product(c.Chunk[axis+1:]))
	return func(yield func(place, line int) bool) {
		place := 0
		for first := 0; first < c.LineCount(axis); first += stride {
			for range length {
				for line := first; line < first+stride; line++ {
					if !yield(place, line) {
						return
					}

					place++
				}
			}
		}
	}
}

// Find returns the chunk that has the value with some indices, and its place there.
func (c *Chunks) Find(at []int64) (chunk, place int) {
	for axis, index := range at {
		place = place*int(c.Chunk[axis]) + int(index%c.Chunk[axis])
	}

	return c.Number(at), place
}

// BaseOf returns the box of a base that goes with a chunk. The base has the field's last axes, of some number.
func (c *Chunks) BaseOf(chunk int, base related.Base, axes int) *related.Base {
	cell := c.Cell(chunk)
	for axis := len(cell.Start) - axes; axis < len(cell.Start); axis++ {
		base.Box = append(base.Box, related.Axis{
			Length: int(c.Space.Dims[axis]), Start: int(cell.Start[axis]), Count: int(cell.Count[axis]),
		})
	}

	return &base
}
