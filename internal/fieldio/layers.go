package fieldio

import (
	"cmp"
	"slices"

	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
)

// Layers is one part of a field, seen as a layer of points for each level of each step.
type Layers struct {
	*survey.Field
	Part          int
	Points        int64
	Steps, Levels int
}

// NewLayers takes one part of a field.
func NewLayers(f *survey.Field, part int) Layers {
	l := Layers{Field: f, Part: part, Points: int64(f.Axes.Points), Steps: 1, Levels: 1}
	along := tree.Product(f.Space.Dims[f.Axes.Point : f.Axes.Point+f.Axes.Span])
	l.Points = cmp.Or(l.Points, along)
	l.Steps = int(along / l.Points)
	if f.Axes.Time >= 0 {
		l.Steps = int(f.Space.Dims[f.Axes.Time])
	}
	for axis, length := range f.Space.Dims {
		if l.isLevel(axis) {
			l.Levels *= int(length)
		}
	}
	return l
}

func (l Layers) isLevel(axis int) bool {
	return axis != l.Axes.Time && axis != l.Axes.Part && (axis < l.Axes.Point || axis >= l.Axes.Point+l.Axes.Span)
}

// Step returns the box of one step, with every level.
func (l Layers) Step(step int) tree.Box {
	box := tree.Whole(slices.Clone(l.Space.Dims))
	if l.Axes.Part >= 0 {
		box.Start[l.Axes.Part] = int64(l.Part)
		box.Count[l.Axes.Part] = 1
	}
	if l.Axes.Time >= 0 {
		box.Start[l.Axes.Time] = int64(step)
		box.Count[l.Axes.Time] = 1
	} else if l.Steps > 1 {
		box.Start[l.Axes.Point] = int64(step) * l.Points
		box.Count[l.Axes.Point] = l.Points
	}
	return box
}

// Slice returns the box of one level of one step.
func (l Layers) Slice(step, level int) tree.Box {
	box := l.Step(step)
	for axis, rest := len(box.Start)-1, int64(level); axis >= 0; axis-- {
		if l.isLevel(axis) {
			box.Start[axis] = rest % l.Space.Dims[axis]
			box.Count[axis] = 1
			rest /= l.Space.Dims[axis]
		}
	}
	return box
}

// Series returns the places of one point of one level, in some steps.
func (l Layers) Series(point int64, level, from, to int) tree.Selection {
	first := l.Slice(from, level)
	places := make(tree.Selection, len(first.Start))
	for axis, start := range slices.Backward(first.Start) {
		places[axis] = []int64{start + point%first.Count[axis]}
		point /= first.Count[axis]
	}

	for step := from + 1; step < to; step++ {
		axis, stride := l.Axes.Time, int64(1)
		if axis < 0 {
			axis, stride = l.Axes.Point, l.Points
		}

		places[axis] = append(places[axis], places[axis][0]+int64(step-from)*stride)
	}

	return places
}
