// Package splice makes a compressed file of steps and variables from others. It moves their streams as they are,
// so it adds no error.
package splice

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/subset"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// Choice is what to take of each input. The zero value is all.
type Choice struct {
	Variables []string
	Steps     *Steps
}

// Plan is a file to write.
type Plan struct {
	Warnings []string

	inputs []*archive.File
	clock  subset.Clock // the first input's
	// root is the tree of the new file, as it would be restored.
	root      *tree.Object
	variables []*variable
}

// variable is a dataset of the new file, and where its values are now.
type variable struct {
	*tree.Object
	// axis is the one that counts steps, or -1.
	axis  int
	parts []part
}

// part is a box of a dataset in one of the inputs, and how much further along each axis it lies in the new file.
type part struct {
	file   *archive.File
	source *tree.Object
	box    tree.Box
	shift  []int64
}

func (p part) isWhole() bool { return slices.Equal(p.box.Count, p.source.Space.Dims) }

// isUnchanged reports whether a variable is all of one input's, as that is.
func (v *variable) isUnchanged() bool {
	return len(v.parts) == 1 && v.parts[0].isWhole() && slices.Equal(v.Space.Dims, v.parts[0].box.Count)
}

// New takes the inputs in order, with a survey of the first. That gives the attributes, and all that has no steps.
func New(inputs []*archive.File, surveyed *survey.Survey, choice Choice) (*Plan, error) {
	p := &Plan{inputs: inputs, clock: subset.NewClock(inputs[0].Root)}
	p.root, _ = inputs[0].Restored(true)
	if choice.Variables != nil {
		if err := p.narrow(surveyed, choice.Variables); err != nil {
			return nil, err
		}
	}

	for _, other := range inputs[1:] {
		if err := p.checkBelongs(other, choice.Variables == nil); err != nil {
			return nil, fmt.Errorf("%s does not belong with it: %w", other.Path, err)
		}
	}

	if err := p.layOut(choice.Steps); err != nil {
		return nil, err
	}

	p.describe()
	return p, p.warnOfOrder()
}

// narrow keeps the variables that were asked for, and then the arrays of any mesh that those have no copy of.
func (p *Plan) narrow(surveyed *survey.Survey, names []string) error {
	asked := p.root.Clone()
	if err := subset.KeepVariables(asked, surveyed, names, nil); err != nil {
		return err
	}

	var needed []string
	for _, input := range p.inputs {
		for _, o := range asked.Datasets() {
			needed = append(needed, meshArraysOf(input, input.At(o.Path))...)
		}
	}

	return subset.KeepVariables(p.root, surveyed, names, needed)
}

// layOut gives each dataset its length and its parts.
func (p *Plan) layOut(steps *Steps) error {
	lengths := make([]map[string]int64, len(p.inputs))
	for i, input := range p.inputs {
		lengths[i] = p.stepCounts(input)
	}

	var most, taken int64
	for _, o := range p.root.Datasets() {
		v := &variable{Object: o, axis: -1}
		p.variables = append(p.variables, v)
		axes := p.clock.Axes(o)
		if len(axes) == 0 || len(p.inputs) == 1 && steps == nil {
			first := p.inputs[0]
			v.parts = []part{{first, first.At(o.Path), tree.Whole(o.Space.Dims), make([]int64, len(o.Space.Dims))}}
			continue
		}

		if len(axes) > 1 {
			return problem.With(problem.LeaveOutVariable, fmt.Errorf("%s has two axes of time", o.Variable()))
		}

		v.axis = axes[0]
		length := int64(0)
		v.Stored = 0
		for i, input := range p.inputs {
			count := lengths[i][dimensionOf(o, v.axis)]
			most = max(most, count)
			for _, r := range steps.of(count) {
				v.take(input, r, length)
				length += r.count
			}
		}

		subset.Resize(o, v.axis, length)
		taken = max(taken, length)
	}

	switch {
	case taken > 0 || len(p.inputs) == 1 && steps == nil:
		return nil
	case most == 0:
		return errors.New("what was asked for has no time steps to cut or join; check its dimensions with meshz info")
	}

	return fmt.Errorf("it has %s, counted from 0, and %s is none of them; choose others",
		words.Count(most, "time step"), steps.text)
}

// take adds some steps of an input, which start at some step of the new file.
func (v *variable) take(input *archive.File, r run, at int64) {
	source := input.At(v.Path)
	if source == nil {
		return // a dimension that no chosen variable has
	}

	box := tree.Whole(slices.Clone(source.Space.Dims))
	box.Start[v.axis], box.Count[v.axis] = r.from, r.count
	shift := make([]int64, len(box.Start))
	shift[v.axis] = at - r.from
	if box = box.Intersect(tree.Whole(source.Space.Dims)); box.Len() > 0 {
		v.parts = append(v.parts, part{input, source, box, shift})
		v.Stored += source.Stored
	}
}

// stepCounts returns the length of each dimension of time. That is its longest variable's, as in netCDF.
func (p *Plan) stepCounts(file *archive.File) map[string]int64 {
	counts := map[string]int64{}
	for _, o := range p.inputs[0].Root.Datasets() {
		own := file.At(o.Path)
		for _, axis := range p.clock.Axes(o) {
			if own != nil && axis < len(own.Space.Dims) {
				counts[dimensionOf(o, axis)] = max(counts[dimensionOf(o, axis)], own.Space.Dims[axis])
			}
		}
	}

	return counts
}

// dimensionOf returns the path of an axis's dimension. One that has none is its own.
func dimensionOf(o *tree.Object, axis int) string { return cmp.Or(o.Axes()[axis], o.Path) }
