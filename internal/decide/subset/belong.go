package subset

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// meanings matches the usual attributes that say what the numbers of a variable, or of a whole group, stand for.
var meanings = words.NewPattern(`(?i)^(units?|calendar|scale_factor|add_offset|_FillValue|missing_value|_Unsigned|` +
	`valid_(min|max|range)|positive|flag_(values|masks|meanings)|start_index|time_zone|month_lengths|leap_year)$`)

// checkBelongs fails unless another input differs from the first only in its steps.
func (s *Subset) checkBelongs(other input) error {
	for o := range other.Root.All() {
		ours := s.first.At(o.Path)
		isNew := o.IsVariable() && (ours == nil || !ours.IsVariable()) || o.Target != "" && ours == nil
		if s.choice.Variables == nil && isNew {
			return chooseVariables("only it has %s", o.Variable())
		}
	}

	for o := range s.Root.All() {
		var err error
		if theirs := other.At(o.Path); o.IsVariable() {
			err = s.checkVariable(s.first.At(o.Path), other)
		} else if o.Kind == tree.Group && theirs != nil {
			err = s.checkMeanings(s.first.At(o.Path), other)
		} else if o.Target != "" && !s.leadsAlike(o, other) {
			err = fmt.Errorf("its link %s is missing, or leads elsewhere; join only the files of one run", o.Variable())
		}

		if err != nil {
			return err
		}
	}

	return nil
}

func (s *Subset) leadsAlike(link *tree.Object, other input) bool {
	theirs := other.At(link.Path)
	if theirs == nil || theirs.Kind != link.Kind || theirs.Target != link.Target {
		return false
	}

	a, b := paths.Beside(s.first.Path, link.TargetFile), paths.Beside(other.Path, theirs.TargetFile)
	return link.Kind != tree.ExternalLink || paths.Same(a, b)
}

func chooseVariables(format string, args ...any) error {
	return problem.With(problem.JoinFewer, fmt.Errorf(format, args...))
}

func (s *Subset) checkVariable(ours *tree.Object, other input) error {
	name, theirs := ours.Variable(), other.At(ours.Path)
	if theirs == nil || !theirs.IsVariable() {
		return chooseVariables("it has no %s", name)
	}

	switch {
	case store.SameType(ours.Type, theirs.Type):
	case ours.Type.String() == theirs.Type.String():
		return chooseVariables("its %s differs in its byte order, or in the details of its type", name)
	default:
		return chooseVariables("its %s is %s, and not %s", name, theirs.Type, ours.Type)
	}

	if err := cmp.Or(s.checkShape(ours, other), s.checkMeanings(ours, other)); err != nil || s.Axis(ours.Path) >= 0 {
		return err
	}

	if isSame, err := s.hasSameValues(ours, other.File); err != nil {
		return fmt.Errorf("%s cannot be compared: %w", name, err)
	} else if !isSame {
		return chooseVariables("its %s has other values, and no time axis", name)
	}

	return nil
}

func (s *Subset) checkShape(ours *tree.Object, other input) error {
	name, theirs := ours.Variable(), other.At(ours.Path)
	a, b := s.first.Axes[ours.Path], other.Axes[ours.Path]
	if (a.Clock == nil) != (b.Clock == nil) {
		return chooseVariables("%s has steps in only one of the files", name)
	}

	isAlike := slices.Equal(ours.AxisNames(), theirs.AxisNames())
	isAlike = isAlike && a.Axis == b.Axis && a.Rows == b.Rows && a.Offsets == b.Offsets
	for axis := 0; isAlike && axis < len(ours.Space.Dims); axis++ {
		isAlike = axis == s.Axis(ours.Path) || ours.Space.Dims[axis] == theirs.Space.Dims[axis]
	}

	if !isAlike {
		return chooseVariables("its %s has the shape %v along %v, and not %v along %v", name,
			theirs.Space.Dims, theirs.AxisNames(), ours.Space.Dims, ours.AxisNames())
	}

	return nil
}

func (s *Subset) checkMeanings(ours *tree.Object, other input) error {
	path, theirs := ours.Path, other.At(ours.Path)
	_, holdsTimes := s.first.Times[path]
	for _, a := range slices.Concat(ours.Attributes, theirs.Attributes) {
		isStated := slices.Contains(s.first.Meanings[path], a.Name) || slices.Contains(other.Meanings[path], a.Name)
		isConverted := holdsTimes && s.Axis(path) >= 0 && (a.Name == "units" || a.Name == "calendar")
		if isConverted || !isStated && !meanings.MatchString(a.Name) {
			continue
		}

		if valueOf(ours, a.Name) != valueOf(theirs, a.Name) {
			return chooseVariables("its %s has %q for %s, and not %q", cmp.Or(ours.Variable(), "root group"),
				valueOf(theirs, a.Name), a.Name, valueOf(ours, a.Name))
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

func (s *Subset) hasSameValues(ours *tree.Object, other *archive.File) (bool, error) {
	first, theirs := s.first.File, other.At(ours.Path)
	switch {
	case len(ours.Space.Dims) == 0 && ours.Text("cf_role")+ours.Text("grid_mapping_name") != "":
		return true, nil // it is there only to carry attributes
	case first.IsCompact(ours) && other.IsCompact(theirs):
		return first.ParamsOf(ours).Hash == other.ParamsOf(theirs).Hash, nil
	case !isReadable(first, ours) || !isReadable(other, theirs):
		a, errFirst := first.Checksum(ours, store.BasisFor(ours))
		b, errOther := other.Checksum(theirs, store.BasisFor(theirs))
		return a == b && slices.Equal(ours.Storage.Sources, theirs.Storage.Sources), errors.Join(errFirst, errOther)
	}

	blocks := first.Blocks(ours)
	if _, isKnown := s.digests[ours.Path]; !isKnown {
		own, err := digestOf(first, ours, blocks)
		if err != nil {
			return false, fmt.Errorf("in %s: %w", first.Path, err)
		}

		s.digests[ours.Path] = own
	}

	got, err := digestOf(other, theirs, blocks)
	return got == s.digests[ours.Path], err
}

// isReadable reports whether all the values of a dataset can be had at a fair cost, written or not.
func isReadable(file *archive.File, o *tree.Object) bool {
	isHere := o.Storage.Layout != tree.Elsewhere && !o.Space.Null && store.Sealed(o) == ""
	return file.IsCoded(o) || isHere && o.Bytes() <= store.Plausible(o.Stored)
}

// digest stands for the values of a dataset, so that the first input's are read only once.
type digest string

func digestOf(file *archive.File, o *tree.Object, blocks []int64) (digest, error) {
	sum, whole := sha256.New(), tree.Whole(o.Space.Dims)
	grid := tree.NewGrid(whole, blocks)
	for i := range grid.Len() {
		data, err := file.ReadAny(o, grid.Cell(i).Intersect(whole))
		if err != nil {
			return "", err
		}

		sum.Write(data)
	}

	return digest(sum.Sum(nil)), nil
}
