package tree

import "slices"

// Run is some evenly spaced steps along one axis of a dataset, which follow each other in another dataset.
// The zero value is all of a dataset, in its own place.
type Run struct {
	Axis int
	// Rows is how many places along the axis make one step.
	Rows int64
	// It has Count steps, which start at From and are Stride apart. A negative stride runs backwards.
	From, Count, Stride int64
	// To is the step at which it starts in the other dataset.
	To int64
}

// Move is a box, and how much further along each axis it lies in the other dataset.
type Move struct {
	Box
	Shift []int64
}

// Target returns where the box lies in the other dataset.
func (m Move) Target() Box { return m.Moved(m.Shift) }

// From returns its values, each of some size, out of those of a box around it.
func (m Move) From(data []byte, around Box, size int) []byte {
	if m.Len() == around.Len() {
		return data
	}

	values := make([]byte, m.Len()*int64(size))
	Copy(values, m.Box, data, around, size)
	return values
}

// IsAll reports whether it is the zero value.
func (r Run) IsAll() bool { return r.Rows == 0 }

// before returns how many of its steps it takes before it crosses into a step or, going backwards, out of it.
func (r Run) before(step int64) int64 {
	distance, stride := step-r.From, r.Stride
	if stride < 0 {
		distance, stride = 1-distance, -stride
	}

	return min(max(distance+stride-1, 0)/stride, r.Count)
}

// among returns the numbers of the first of its steps that is in a box, and of the one after the last.
func (r Run) among(box Box) (first, end int64) {
	start, count := box.Start[r.Axis], box.Count[r.Axis]
	a, b := r.before(start/r.Rows), r.before((start+count+r.Rows-1)/r.Rows)
	return min(a, b), max(a, b)
}

// along returns some steps of a box.
func (r Run) along(box Box, step, steps int64) Box {
	part := Box{slices.Clone(box.Start), slices.Clone(box.Count)}
	part.Start[r.Axis], part.Count[r.Axis] = step*r.Rows, steps*r.Rows
	return part
}

// Moves returns the parts of a box that are in the run.
func (r Run) Moves(box Box) (moves []Move) {
	if box.Len() == 0 {
		return nil
	}

	if r.IsAll() {
		return []Move{{box, make([]int64, len(box.Start))}}
	}

	first, end := r.among(box)
	together := int64(1)
	if r.Stride == 1 {
		together = end - first
	}

	for i := first; i < end; i += together {
		step := r.From + i*r.Stride
		shift := make([]int64, len(box.Start))
		shift[r.Axis] = (r.To + i - step) * r.Rows
		moves = append(moves, Move{r.along(box, step, together).Intersect(box), shift})
	}

	return moves
}

// Bounds returns the least box around those of its steps that a dataset with some extents has.
func (r Run) Bounds(dims []int64) Box {
	whole := Whole(dims)
	if r.IsAll() {
		return whole
	}

	first, end := r.among(whole)
	if first == end {
		return r.along(whole, 0, 0)
	}

	a, b := r.From+first*r.Stride, r.From+(end-1)*r.Stride
	return r.along(whole, min(a, b), max(a, b)-min(a, b)+1).Intersect(whole)
}

// Target returns where all its steps lie in the other dataset, given the extents of this one.
func (r Run) Target(dims []int64) Box {
	if r.IsAll() {
		return Whole(dims)
	}

	return r.along(Whole(dims), r.To, r.Count)
}

// Gap returns the part of Target whose steps lie beyond the end of the dataset.
func (r Run) Gap(dims []int64) Box {
	if r.IsAll() {
		return Box{Start: []int64{0}, Count: []int64{0}}
	}

	first, end := r.among(Whole(dims))
	if r.Stride < 0 {
		return r.along(Whole(dims), r.To, first)
	}

	return r.along(Whole(dims), r.To+end, r.Count-end)
}
