package tree

import "slices"

// Box is a rectangular part of a dataset.
type Box struct{ Start, Count []int64 }

// Whole returns the box that covers some extents.
func Whole(dims []int64) Box { return Box{make([]int64, len(dims)), dims} }

// Len returns the number of values in the box.
func (b Box) Len() int64 { return Product(b.Count) }

// Intersect returns the part that two boxes share.
func (b Box) Intersect(other Box) Box {
	shared := Box{make([]int64, len(b.Start)), make([]int64, len(b.Start))}
	for axis := range b.Start {
		shared.Start[axis] = max(b.Start[axis], other.Start[axis])
		end := min(b.Start[axis]+b.Count[axis], other.Start[axis]+other.Count[axis])
		shared.Count[axis] = max(end-shared.Start[axis], 0)
	}
	return shared
}

// Moved returns the box with its start further along each axis.
func (b Box) Moved(by []int64) Box {
	moved := Box{slices.Clone(b.Start), b.Count}
	for axis, distance := range by {
		moved.Start[axis] += distance
	}
	return moved
}

// Grid is the cells of a regular grid from the origin that touch a box, in row-major order.
type Grid struct {
	cell, first, count []int64
}

// NewGrid returns the cells of the given extents that touch a box.
func NewGrid(box Box, cell []int64) Grid {
	g := Grid{cell, make([]int64, len(cell)), make([]int64, len(cell))}
	for axis, size := range cell {
		if box.Count[axis] > 0 {
			g.first[axis] = box.Start[axis] / size
			g.count[axis] = (box.Start[axis]+box.Count[axis]-1)/size + 1 - g.first[axis]
		}
	}
	return g
}

// Len returns the number of cells.
func (g Grid) Len() int { return int(Product(g.count)) }

// Cell returns a cell at its full size.
func (g Grid) Cell(i int) Box {
	box := Box{make([]int64, len(g.cell)), g.cell}
	for axis, rest := len(g.cell)-1, int64(i); axis >= 0; axis-- {
		box.Start[axis] = (g.first[axis] + rest%g.count[axis]) * g.cell[axis]
		rest /= g.count[axis]
	}
	return box
}

// Number returns the i for which Cell starts at a place.
func (g Grid) Number(start []int64) int {
	i := int64(0)
	for axis, at := range start {
		i = i*g.count[axis] + at/g.cell[axis] - g.first[axis]
	}
	return int(i)
}

// Blocks returns extents of about the given number of values that are whole multiples of a unit,
// filling the last axes first. A nil unit is one value.
func Blocks(dims, unit []int64, values int64) []int64 {
	block := make([]int64, len(dims))
	for axis := range block {
		block[axis] = 1
		if unit != nil {
			block[axis] = unit[axis]
		}
	}
	for axis := len(dims) - 1; axis >= 0; axis-- {
		needed := max((dims[axis]+block[axis]-1)/block[axis], 1)
		pieces := (needed-1)/max(values/Product(block), 1) + 1
		block[axis] *= (needed-1)/pieces + 1
		if pieces > 1 {
			break
		}
	}
	return block
}

// Copy copies the values that two boxes share from the memory of one to that of the other.
func Copy(to []byte, toBox Box, from []byte, fromBox Box, size int) {
	shared := toBox.Intersect(fromBox)
	if shared.Len() == 0 {
		return
	}
	rank := len(shared.Count)
	toStride, fromStride := make([]int64, rank+1), make([]int64, rank+1)
	toStride[rank], fromStride[rank] = int64(size), int64(size)
	last, run := rank, int64(size) // the axes from last on are one run of bytes
	for axis := rank - 1; axis >= 0; axis-- {
		to = to[(shared.Start[axis]-toBox.Start[axis])*toStride[axis+1]:]
		from = from[(shared.Start[axis]-fromBox.Start[axis])*fromStride[axis+1]:]
		if last == axis+1 && run == toStride[axis+1] && run == fromStride[axis+1] {
			last, run = axis, run*shared.Count[axis]
		}
		toStride[axis] = toStride[axis+1] * toBox.Count[axis]
		fromStride[axis] = fromStride[axis+1] * fromBox.Count[axis]
	}
	var rows func(to, from []byte, axis int)
	rows = func(to, from []byte, axis int) {
		toStep := toStride[axis+1]
		fromStep := fromStride[axis+1]
		for i := range shared.Count[axis] {
			if axis+1 == last {
				copy(to[i*toStep:][:run], from[i*fromStep:])
			} else {
				rows(to[i*toStep:], from[i*fromStep:], axis+1)
			}
		}
	}
	if last == 0 {
		copy(to[:run], from)
	} else {
		rows(to, from, 0)
	}
}

// Repeat fills memory with copies of one value, or with zeros for an empty one.
func Repeat(data, value []byte) {
	if len(value) == 0 {
		clear(data)
		return
	}
	for done := copy(data, value); done < len(data); {
		done += copy(data[done:], data[:done])
	}
}

// Pad spreads values with some extents, at the start of data, over all of it with larger extents, and fills the gaps.
func Pad(data []byte, from, to []int64, size int, fill []byte) {
	if slices.Equal(from, to) {
		return
	}
	fromRow := int(Product(from[1:])) * size
	toRow := int(Product(to[1:])) * size
	if fromRow != toRow {
		for i := int(from[0]) - 1; i >= 0; i-- {
			copy(data[i*toRow:], data[i*fromRow:][:fromRow])
			Pad(data[i*toRow:][:toRow], from[1:], to[1:], size, fill)
		}
	}
	Repeat(data[int(from[0])*toRow:], fill)
}
