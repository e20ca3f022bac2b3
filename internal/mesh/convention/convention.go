// Package convention finds the meshes in a file and which variable lives where, and describes its steps and what
// each variable needs.
//
// The files are named after the conventions. All of those look at every file, in the order of the list below,
// and the first to claim a dimension or a variable keeps it.
package convention

import (
	"maps"
	"slices"

	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/parallel"
)

// finder recognizes one way of describing meshes. It does nothing to a file that does not follow it.
type finder interface {
	Find(s *Search) error
}

// conventions goes from the most explicit to the least.
var conventions = []finder{
	// What the user says.
	declared{},
	// Formats that declare their meshes.
	cgns{}, exodus{}, ugrid{}, vtkhdf{}, xdmfGrids{}, med{}, xmdf{}, fenics{},
	// Models that always use the same names.
	fvcom, adcirc, schism, wavewatch, icon, esmf{}, mpas{}, hecRAS{}, tuflowFV{},
	// Whatever has coordinates.
	cf{},
}

// Site is one location of a mesh, such as its nodes.
type Site struct {
	geometry.Recipe
	Convention string
	// File holds the arrays that the recipe names.
	File *store.File
	// Axes lists the paths of the dimensions that run over the site, where it has any.
	Axes []string

	// arrays is set where some are in a second file.
	arrays geometry.Arrays
}

// Source returns what the site's recipe is applied to.
func (s *Site) Source(threads parallel.Threads) geometry.Source {
	if s.arrays != nil {
		return geometry.Source{Arrays: s.arrays, Threads: threads}
	}

	return geometry.Source{Arrays: s.File, Threads: threads}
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
	// Geometry has the datasets that are named as a model names its geometry.
	Geometry map[string]bool
	// Results has the datasets that a convention declares to be results.
	Results map[string]bool
	// Names lists what else users call a dataset, the usual name first.
	Names map[string][]string
	Parts map[string]Parts

	measures map[string]bool // the part of Geometry that follows from the mesh alone
	bound    map[string]Binding
	opened   []*store.File
	isXDMF   bool
}

// Hints is what the user says of a file's meshes.
type Hints struct {
	// XDMF is the path of an XDMF file that describes this one.
	XDMF   string
	Meshes []geometry.Declared
	// Alone spares the search for an XDMF file beside it.
	Alone bool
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
		Exact:    map[string]string{},
		Geometry: map[string]bool{},
		Results:  map[string]bool{},
		Names:    map[string][]string{},
		Parts:    map[string]Parts{},
		measures: map[string]bool{},
		bound:    map[string]Binding{},
	}}
	s.Variables = variablesOf(file)
	for _, c := range conventions {
		if err := c.Find(s); err != nil {
			s.Close()
			return nil, err
		}
	}
	s.findDirections()
	return s.Findings, nil
}

func variablesOf(file *store.File) []*tree.Object {
	return slices.DeleteFunc(file.Root.Datasets(), func(o *tree.Object) bool { return !o.IsVariable() })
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

// OfMesh returns the paths of the datasets in a file that are part of its mesh, or follow from that alone.
func (f *Findings) OfMesh(file *store.File) map[string]bool {
	parts := f.Needs(file)
	for path, reason := range f.Exact {
		if reason == reasonGeometry {
			parts[path] = true
		}
	}
	if len(f.Sites) > 0 {
		maps.Copy(parts, f.measures)
	}
	return parts
}
