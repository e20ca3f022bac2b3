// Package convention finds the meshes in a file, and which variable lives where.
//
// Each convention is one file that registers itself. All of them look at every file, in order of rank,
// and the first to claim a dimension or a variable keeps it.
package convention

import (
	"cmp"
	"slices"

	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// Convention recognizes one way of describing meshes. It does nothing to a file that does not follow it.
type Convention interface {
	Find(s *Search) error
}

// Ranks, from the most to the least explicit.
const (
	rankUser = iota
	rankDeclared
	rankModel
	rankCoordinates
	rankGuess
)

type ranked struct {
	rank int
	Convention
}

var conventions []ranked

func register(rank int, c Convention) {
	conventions = append(conventions, ranked{rank, c})
	slices.SortStableFunc(conventions, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
}

// Site is one location of a mesh, such as its nodes.
type Site struct {
	geometry.Recipe
	Convention string
	// File holds the arrays that the recipe names.
	File *store.File
	// Axes lists the paths of the dimensions that run over the site, where it has any.
	Axes []string
}

// Binding says which axes of a variable run over a site. They may do so several times over, once for each step.
type Binding struct {
	Site       *Site
	Axis, Span int
}

// Parts names the physical variables along one axis of a dataset.
type Parts struct {
	Axis  int
	Names []string
}

// Findings is what the conventions make of a file. Its maps are keyed by path.
type Findings struct {
	Sites []*Site
	// Exact gives the reason why a dataset is not a field.
	Exact map[string]string
	// Names lists what else users call a dataset, the usual name first.
	Names map[string][]string
	Parts map[string]Parts

	bound  map[string]Binding
	opened []*store.File
}

// Hints is what the user says of a file's meshes.
type Hints struct {
	// XDMF is the path of an XDMF file that describes this one.
	XDMF   string
	Meshes []Declared
}

// Search is a file being examined.
type Search struct {
	*Findings
	Hints
	File      *store.File
	Variables []*tree.Object
}

// Find runs every convention over a file.
func Find(file *store.File, hints Hints) (*Findings, error) {
	s := &Search{File: file, Hints: hints, Findings: &Findings{
		Exact: map[string]string{}, Names: map[string][]string{}, Parts: map[string]Parts{}, bound: map[string]Binding{},
	}}
	s.Variables = slices.DeleteFunc(file.Root.Datasets(), func(o *tree.Object) bool { return !o.IsVariable() })
	for _, c := range conventions {
		if err := c.Find(s); err != nil {
			s.Close()
			return nil, err
		}
	}
	return s.Findings, nil
}

// Close closes any further files that sites are in.
func (f *Findings) Close() {
	for _, file := range f.opened {
		_ = file.Close() // only read
	}
}

// Needs returns the paths of the datasets in a file that some site is built from.
func (f *Findings) Needs(file *store.File) map[string]bool {
	needed := map[string]bool{}
	for _, site := range f.Sites {
		for _, path := range site.Paths() {
			if o := file.Find(path); o != nil && site.File == file {
				needed[o.Path] = true
			}
		}
	}
	return needed
}
