package convert

import (
	"errors"
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/decide/config"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/spelling"
)

// keepVariables drops from a tree all variables but those asked for, their dimensions, and what their attributes refer to.
func (s *Session) keepVariables(input *archive.File, root *tree.Object) error {
	if s.Variables == nil {
		return nil
	}
	surveyed, err := s.surveyWith(input, nil, false)
	if err != nil {
		return err
	}
	defer surveyed.Close()
	kept := map[string]bool{}
	var keep func(o *tree.Object)
	keep = func(o *tree.Object) {
		if o == nil || kept[o.Path] {
			return
		}
		kept[o.Path] = true
		for _, a := range o.Attributes {
			if slices.Contains(convention.References, a.Name) || a.Name == "mesh" || strings.HasSuffix(a.Name, "_coordinates") || strings.HasSuffix(a.Name, "_connectivity") {
				for name := range strings.FieldsSeq(o.Text(a.Name)) {
					keep(input.Find(path.Join(o.Parent(), name)))
				}
			}
		}
	}
	for _, name := range s.Variables {
		rule, found := config.NewRule(strings.TrimSpace(name), config.Goal{}), false
		for _, f := range surveyed.Fields {
			for _, part := range f.Parts {
				if slices.ContainsFunc(part.Names, rule.Matches) {
					keep(f.Object)
					found = true
				}
			}
		}
		if !found {
			return fmt.Errorf("it has no variable %q; %s", name, spelling.Suggest(name, surveyed.Names()))
		}
	}
	for group := range root.All() {
		group.Children = slices.DeleteFunc(group.Children, func(o *tree.Object) bool {
			target := input.Find(o.Path)
			return target != nil && target.Kind == tree.Dataset && !target.IsScale() && !kept[target.Path]
		})
	}
	tree.Relink(root)
	return nil
}

// Steps is a range of time steps, counted from zero. It includes From and not To.
type Steps struct{ From, To int64 }

// ParseSteps reads N, FROM:TO, FROM: or :TO.
func ParseSteps(text string) (*Steps, error) {
	from, to, isRange := strings.Cut(text, ":")
	steps := &Steps{0, math.MaxInt64}
	var errFrom, errTo error
	if from != "" || !isRange {
		steps.From, errFrom = strconv.ParseInt(from, 10, 48)
	}
	if !isRange {
		steps.To = steps.From + 1
	} else if to != "" {
		steps.To, errTo = strconv.ParseInt(to, 10, 48)
	}
	if errFrom != nil || errTo != nil || steps.From < 0 || steps.To <= steps.From {
		return nil, fmt.Errorf("%q is not a range of steps; write 3 for one, or 0:12 for the first twelve", text)
	}
	return steps, nil
}

// cut shortens the time axes of a tree, and returns where each dataset that it cut now starts. A nil range cuts nothing.
func (s *Steps) cut(root *tree.Object) (origins map[string][]int64, err error) {
	if s == nil {
		return nil, nil
	}
	origins = map[string][]int64{}
	longest := int64(-1)
	for _, o := range root.Datasets() {
		for axis, length := range o.Space.Dims {
			if !convention.IsTime(o, axis) {
				continue
			}
			if origins[o.Path] == nil {
				origins[o.Path] = make([]int64, len(o.Space.Dims))
				o.Space.Dims, o.Space.MaxDims, o.Storage.Chunk = slices.Clone(o.Space.Dims), slices.Clone(o.Space.MaxDims), slices.Clone(o.Storage.Chunk)
			}
			longest, origins[o.Path][axis], o.Space.Dims[axis] = max(longest, length), s.From, max(min(s.To, length)-s.From, 0)
			if o.Space.MaxDims[axis] == tree.Unlimited {
				continue
			}
			if o.Space.MaxDims[axis] = o.Space.Dims[axis]; o.Storage.Chunk != nil {
				o.Storage.Chunk[axis] = max(min(o.Storage.Chunk[axis], o.Space.Dims[axis]), 1)
			}
		}
	}
	if longest < 0 {
		return nil, errors.New("it has no time axis; leave out --time")
	}
	if s.From >= longest {
		return nil, fmt.Errorf("it has %d time steps, counted from 0, so there is no step %d; choose an earlier one", longest, s.From)
	}
	return origins, nil
}
