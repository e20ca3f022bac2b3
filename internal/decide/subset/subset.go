// Package subset plans a file that is made of some variables and steps of one file, or of several in a row.
// It goes by what the conventions say of each, and refuses what they do not understand.
package subset

import (
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
)

// Choice is what to take of each input. The zero value is all.
type Choice struct {
	Variables []string
	Steps     *Steps
}

// Subset is such a plan. Make it with New, Join any further inputs, and then Finish it.
type Subset struct {
	// Root is the tree of the new file, as it would be restored.
	Root     *tree.Object
	Warnings []string

	choice Choice
	first  input
	// asked has the paths of the variables that were chosen, or is nil for all.
	asked map[string]bool
	// series has the datasets whose steps are cut or joined, in the order of the tree.
	series []*series
	byPath map[string]*series
	clocks []*clock
	// values has, for each input, the steps of those series that do not keep their values.
	values []map[string][]byte
	// digests has those of the first input's datasets with no steps.
	digests map[string]digest
}

// input is an open file, and what it means.
type input struct {
	*archive.File
	*convention.Description
}

// New takes the first input, with its survey and its restored tree, which it changes.
// That input gives the attributes, and all that has no steps.
func New(root *tree.Object, surveyed *survey.Survey, choice Choice, isJoin bool) (*Subset, error) {
	s := &Subset{Root: root, choice: choice, first: input{surveyed.File, surveyed.Description()}}
	s.byPath, s.digests = map[string]*series{}, map[string]digest{}
	if choice.Variables != nil {
		if err := s.narrow(surveyed, choice.Steps != nil || isJoin); err != nil {
			return nil, err
		}
	}

	if choice.Steps != nil || isJoin {
		if err := s.findSeries(isJoin); err != nil {
			return nil, err
		}
	}

	return s, s.take(s.first)
}

// Join adds the steps of one more input, which need not stay open.
func (s *Subset) Join(file *archive.File) error {
	found, err := convention.Find(file.File, convention.Hints{Alone: true})
	if err != nil {
		return err
	}
	defer found.Close()

	other := input{file, convention.Describe(file.File, found)}
	if err := s.checkObstacles(other); err != nil {
		return err
	}

	if err := s.checkBelongs(other); err != nil {
		return err
	}

	s.dropClaimsUnlessShared(other)
	return s.take(other)
}

// Finish gives the tree its new lengths.
func (s *Subset) Finish() error {
	for _, v := range s.series {
		if v.tooSparse != nil && v.stored > 0 {
			return v.tooSparse
		}

		v.resize()
		s.dropSummaries(v.Object)
	}

	groups := s.Root.Index()
	for _, c := range s.clocks {
		if err := c.recount(groups); err != nil {
			return err
		}
	}

	for _, o := range groups {
		if o.Kind == tree.Group && len(s.series) > 0 {
			s.dropSummaries(o)
		}
	}

	return nil
}

// Axis returns the axis along which a dataset is cut or joined, or -1 if it is as the first input has it.
func (s *Subset) Axis(path string) int {
	if v := s.byPath[path]; v != nil {
		return v.Axis
	}

	return -1
}

// Share is what one input gives to a dataset of the new file.
type Share struct {
	// Source is the input's own dataset.
	Source *tree.Object
	tree.Run
	// Values, if not nil, has the new values of all its steps.
	Values []byte
	// IsBlank is set where no input has ever written the dataset.
	IsBlank bool
}

// Share returns what an input, counted from 0, gives to the dataset at a path. It reports false for nothing.
func (s *Subset) Share(number int, file *archive.File, path string) (Share, bool) {
	share, v := Share{Source: file.At(path)}, s.byPath[path]
	if v == nil {
		return share, number == 0
	}

	share.Run, share.Values, share.IsBlank = v.runOf(number), s.values[number][path], v.stored == 0
	return share, v.IsVariable() && share.Target(v.Space.Dims).Len() > 0
}

// Read returns all the values of a share with a flat type, as they lie in the new file.
func (s Share) Read(file *archive.File) ([]byte, error) {
	if s.Values != nil {
		return slices.Clone(s.Values), nil
	}

	dims, size := s.Source.Space.Dims, s.Source.Type.Size
	bounds, target := s.Bounds(dims), s.Target(dims)
	data, err := file.ReadAny(s.Source, bounds)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Source.Variable(), err)
	}

	values := make([]byte, target.Len()*int64(size))
	tree.Repeat(values, s.Source.Unwritten())
	for _, move := range s.Moves(bounds) {
		tree.Copy(values, target, move.From(data, bounds, size), move.Target(), size)
	}

	return values, nil
}

func (s *Subset) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}
