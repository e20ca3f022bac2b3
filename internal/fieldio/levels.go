package fieldio

import (
	"meshz/internal/coding/quantize"
	"meshz/internal/file/tree"
)

// Slice is one level of one step.
type Slice struct{ Step, Level int }

// Slices returns the one that each layer of a chunk is, or is a part of. Padding counts as the last.
func (c *Chunks) Slices(chunk int) []Slice {
	cell := c.Cell(chunk)
	var levelAxes []int
	for axis := range c.Space.Dims {
		if c.IsLevel(axis) {
			levelAxes = append(levelAxes, axis)
		}
	}
	all := make([]Slice, c.Outer*c.Inner)
	for l := range all {
		at := c.indexOf(cell, l/c.Inner*c.Points*c.Inner+l%c.Inner)
		for _, axis := range levelAxes {
			all[l].Level = all[l].Level*int(c.Space.Dims[axis]) + int(at[axis])
		}
		if c.Axes.Time >= 0 {
			all[l].Step = int(at[c.Axes.Time])
		} else if c.Axes.Points > 0 && c.Axes.Span == 1 { // the steps may follow each other along the points
			all[l].Step = int(at[c.Axes.Point]) / c.Axes.Points
		}
	}
	return all
}

// indexOf returns where a value of a chunk is in the dataset, or else the nearest place that is.
func (c *Chunks) indexOf(cell tree.Box, value int) []int64 {
	at := make([]int64, len(cell.Count))
	for axis, rest := len(at)-1, int64(value); axis >= 0; axis-- {
		at[axis] = min(cell.Start[axis]+rest%cell.Count[axis], c.Space.Dims[axis]-1)
		rest /= cell.Count[axis]
	}
	return at
}

// LevelsOf returns the level of each layer of a chunk.
func (c *Chunks) LevelsOf(chunk int) (levels []int) {
	for _, slice := range c.Slices(chunk) {
		levels = append(levels, slice.Level)
	}
	return levels
}

// LevelExtents is the range of each level's ordinary values.
type LevelExtents []quantize.Extent

// NewLevelExtents starts with no values.
func NewLevelExtents(levels int) LevelExtents {
	all := make(LevelExtents, levels)
	for i := range all {
		all[i] = quantize.Nothing()
	}
	return all
}

// Add includes the extents of some layers, which are at some levels.
func (e LevelExtents) Add(layers []quantize.Extent, levels []int) {
	for l, extent := range layers {
		e[levels[l]] = e[levels[l]].Union(extent)
	}
}
