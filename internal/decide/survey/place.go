package survey

import (
	"errors"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/problem"
)

// Place names the steps or indices of a box, for a message.
func Place(o *tree.Object, box tree.Box) string {
	place := o.Variable()
	box = box.Intersect(tree.Whole(o.Space.Dims))
	for axis, name := range o.AxisNames() {
		switch {
		case convention.IsTime(o, axis):
			name = "step"
		case box.Count[axis] == o.Space.Dims[axis]:
			continue
		case name == "":
			name = fmt.Sprintf("axis %d index", axis)
		}
		place += fmt.Sprintf(", %s %d", name, box.Start[axis])
		if box.Count[axis] > 1 {
			place += fmt.Sprintf(" to %d", box.Start[axis]+box.Count[axis]-1)
		}
	}
	return place
}

// Unreadable explains a failure to read a box of a file.
func Unreadable(file *archive.File, o *tree.Object, box tree.Box, err error) error {
	place := Place(o, box)
	switch {
	case !errors.Is(err, problem.ErrCorrupt):
		return problem.Reading(fmt.Errorf("cannot read %s: %w", place, problem.Plain(err)))
	case file.Compressed:
		return problem.With(problem.Salvage, fmt.Errorf("%s: %w", place, err))
	}
	return fmt.Errorf("cannot read %s (%w); the file is damaged, so get it again from its source", place, err)
}
