package tree

import "slices"

// Selection is some places along each axis of a dataset, in rising order, and stands for all their combinations.
type Selection [][]int64

// Shape returns how many places it has along each axis.
func (s Selection) Shape() []int64 {
	shape := make([]int64, len(s))
	for axis, places := range s {
		shape[axis] = int64(len(places))
	}

	return shape
}

// Len returns the number of values.
func (s Selection) Len() int64 { return Product(s.Shape()) }

// Fits reports whether its places are in order, and within some extents.
func (s Selection) Fits(dims []int64) bool {
	for axis := 0; axis < len(s) && len(s) == len(dims); axis++ {
		last := int64(-1)
		for _, place := range s[axis] {
			if place <= last || place >= dims[axis] {
				return false
			}

			last = place
		}
	}

	return len(s) == len(dims)
}

// Bounds returns the least box around a selection that is not empty.
func (s Selection) Bounds() (box Box) {
	for _, places := range s {
		box.Start = append(box.Start, places[0])
		box.Count = append(box.Count, places[len(places)-1]+1-places[0])
	}

	return box
}

// Within returns the part that lies in a box, and where that part is among the selected values.
func (s Selection) Within(box Box) (part Selection, among Box) {
	for axis, places := range s {
		from, _ := slices.BinarySearch(places, box.Start[axis])
		to, _ := slices.BinarySearch(places, box.Start[axis]+box.Count[axis])
		part = append(part, places[from:to])
		among.Start = append(among.Start, int64(from))
	}

	among.Count = part.Shape()
	return part, among
}

// Cells returns those of a grid with some extents that have any of its values.
func (s Selection) Cells(extents []int64) []Box {
	cells := []Box{{Count: extents}}
	for axis, places := range s {
		var longer []Box
		for _, cell := range cells {
			for rest := places; len(rest) > 0; {
				start := rest[0] / extents[axis] * extents[axis]
				longer = append(longer, Box{append(slices.Clone(cell.Start), start), extents})
				next, _ := slices.BinarySearch(rest, start+extents[axis])
				rest = rest[next:]
			}
		}

		cells = longer
	}

	return cells
}

// Take copies its values, each of some size, out of those of a box around it.
func (s Selection) Take(out, values []byte, box Box, size int) {
	if len(s) == 0 {
		copy(out[:size], values)
		return
	}

	outRow, row := int64(len(out)/len(s[0])), int64(len(values))/box.Count[0]
	inner := Box{box.Start[1:], box.Count[1:]}
	for i, place := range s[0] {
		to, from := out[int64(i)*outRow:][:outRow], values[(place-box.Start[0])*row:][:row]
		if outRow == row {
			copy(to, from)
		} else {
			s[1:].Take(to, from, inner, size)
		}
	}
}
