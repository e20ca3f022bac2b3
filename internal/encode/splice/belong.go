package splice

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// meanings lists the attributes that say what the numbers of a variable stand for.
var meanings = []string{
	"units", "calendar", "scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned",
	"valid_min", "valid_max", "valid_range",
}

// checkBelongs fails unless another input differs from the first only in its steps.
func (p *Plan) checkBelongs(other *archive.File, takesAll bool) error {
	first := p.inputs[0]
	for _, o := range other.Root.Datasets() {
		if takesAll && o.IsVariable() && first.At(o.Path) == nil {
			return chooseVariables("only it has %s", o.Variable())
		}
	}

	for _, o := range p.root.Datasets() {
		ours, theirs := first.At(o.Path), other.At(o.Path)
		if !ours.IsVariable() {
			continue
		}

		if theirs == nil || !theirs.IsVariable() {
			return chooseVariables("it has no %s", o.Variable())
		}

		timeAxes := p.clock.Axes(ours)
		if err := checkAlike(ours, theirs, timeAxes); err != nil {
			return err
		}

		if timeAxes != nil {
			continue
		}

		if isSame, err := sameValues(first, other, o.Path); err != nil {
			return fmt.Errorf("%s cannot be compared: %w", o.Variable(), err)
		} else if !isSame {
			return chooseVariables("its %s has other values, and no time axis", o.Variable())
		}
	}

	return checkSameMeshes(first, other, p.root)
}

func chooseVariables(format string, args ...any) error {
	return problem.With(problem.JoinFewer, fmt.Errorf(format, args...))
}

func checkAlike(ours, theirs *tree.Object, timeAxes []int) error {
	name := ours.Variable()
	if !store.SameType(ours.Type, theirs.Type) {
		return chooseVariables("its %s is %s, and not %s", name, theirs.Type, ours.Type)
	}

	isAlike := slices.Equal(ours.AxisNames(), theirs.AxisNames())
	for axis := 0; isAlike && axis < len(ours.Space.Dims); axis++ {
		isAlike = slices.Contains(timeAxes, axis) || ours.Space.Dims[axis] == theirs.Space.Dims[axis]
	}

	if !isAlike {
		return chooseVariables("its %s has the shape %v along %v, and not %v along %v", name,
			theirs.Space.Dims, theirs.AxisNames(), ours.Space.Dims, ours.AxisNames())
	}

	for _, attribute := range meanings {
		if valueOf(ours, attribute) != valueOf(theirs, attribute) {
			return chooseVariables("its %s has %q for %s, and not %q", name,
				valueOf(theirs, attribute), attribute, valueOf(ours, attribute))
		}
	}

	return nil
}

func valueOf(o *tree.Object, attribute string) string {
	if numbers := o.Floats(attribute); numbers != nil {
		return strings.Trim(fmt.Sprint(numbers), "[]")
	}

	return o.Text(attribute)
}

func sameValues(a, b *archive.File, path string) (bool, error) {
	ours, theirs := a.At(path), b.At(path)
	switch {
	case a.IsCompact(ours) && b.IsCompact(theirs):
		return a.ParamsOf(ours).Hash == b.ParamsOf(theirs).Hash, nil
	case !a.IsCoded(ours) && store.BasisFor(ours) != store.OfValues:
		first, errFirst := a.Checksum(ours, store.BasisFor(ours))
		second, errSecond := b.Checksum(theirs, store.BasisFor(theirs))
		return first == second, errors.Join(errFirst, errSecond)
	}

	whole := tree.Whole(ours.Space.Dims)
	grid := tree.NewGrid(whole, a.Blocks(ours))
	for i := range grid.Len() {
		first, errFirst := a.ReadAny(ours, grid.Cell(i).Intersect(whole))
		second, errSecond := b.ReadAny(theirs, grid.Cell(i).Intersect(whole))
		if err := errors.Join(errFirst, errSecond); err != nil || !bytes.Equal(first, second) {
			return false, err
		}
	}

	return true, nil
}

// checkSameMeshes is for the meshes that are no variables of the new file, and so have not been compared.
func checkSameMeshes(first, other *archive.File, root *tree.Object) error {
	kept := root.Index()
	for _, o := range root.Datasets() {
		ours, theirs := meshOf(first, first.At(o.Path)), meshOf(other, other.At(o.Path))
		if ours == nil || theirs == nil || ours.Hash == theirs.Hash || hasArraysOf(ours, kept) {
			continue
		}

		a, errOurs := first.LoadMesh(ours)
		b, errTheirs := other.LoadMesh(theirs)
		if err := errors.Join(errOurs, errTheirs); err != nil {
			return err
		}

		if !samePlaces(a.Points, b.Points, ours.Pitch+theirs.Pitch) {
			return fmt.Errorf("its %s is on another mesh; join only the files of one run", o.Variable())
		}
	}

	return nil
}

// samePlaces allows for the moving of points onto a lattice.
func samePlaces(a, b [][3]float64, pitch float64) bool {
	return slices.EqualFunc(a, b, func(p, q [3]float64) bool {
		return max(math.Abs(p[0]-q[0]), math.Abs(p[1]-q[1]), math.Abs(p[2]-q[2])) <= pitch
	})
}

// warnOfOrder looks at the coordinates of time, where those are numbers.
func (p *Plan) warnOfOrder() error {
	for _, v := range p.variables {
		if len(p.inputs) == 1 || v.axis < 0 || !v.IsScale() || !v.IsVariable() || !v.Type.Numeric() {
			continue
		}

		last := math.Inf(-1)
		for _, own := range v.parts {
			data, err := own.file.ReadAny(own.source, own.box)
			if err != nil {
				return fmt.Errorf("%s: %w", own.file.Path, err)
			}

			times := make([]float64, own.box.Len())
			tree.Numbers(v.Type, data, times)
			if times[0] <= last {
				p.Warnings = append(p.Warnings, fmt.Sprintf("%s does not rise into %s; "+
					"files are joined in the order in which they are given", v.Variable(), own.file.Path))
				break
			}

			last = times[len(times)-1]
		}
	}

	return nil
}
