package survey

import (
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
)

// A file does not know which others link to it, so both ends keep to one rule. A link leads to what no flag or
// config makes lossy, or else comes from so near that meshz finds it before it changes that.

// Reach is from where a link to a variable is safe.
type Reach int

// The reaches.
const (
	FromNowhere Reach = iota
	FromNearby
	FromAnywhere
)

// Linkable has the reach of each variable of a file, by path.
type Linkable map[string]Reach

// LinkableIn finds the parts of a file's mesh, its plain integers, and the beds and levels that its convention names.
func LinkableIn(file *store.File) Linkable {
	found, err := convention.Find(file, convention.Hints{})
	if err != nil {
		return nil
	}
	defer found.Close()
	return linkableBy(found, file)
}

func linkableBy(found *convention.Findings, file *store.File) Linkable {
	linkable := Linkable{}
	ofMesh := found.OfMesh(file)
	for _, o := range file.Root.Datasets() {
		isInteger := o.Type.Class != tree.Float && o.Attribute("scale_factor") == nil
		switch {
		case len(ofMesh) == 0 || !o.IsVariable() || !o.Type.Numeric():
		case isInteger || ofMesh[o.Path]:
			linkable[o.Path] = FromAnywhere
		case found.Geometry[o.Path] && convention.IsStatic(o):
			linkable[o.Path] = FromNearby
		}
	}
	return linkable
}

// HasAll reports whether some variables of the file, named as a recipe names them, may be linked to from anywhere.
func (l Linkable) HasAll(file *store.File, paths []string) bool {
	for _, path := range paths {
		if o := file.Find(path); o == nil || l[o.Path] != FromAnywhere {
			return false
		}
	}
	return true
}

// KeepLinkableExact takes the bound from each variable that a file anywhere may link to.
func (s *Survey) KeepLinkableExact() {
	linkable := linkableBy(s.own, s.File.File)
	if s.isHinted {
		linkable = LinkableIn(s.File.File)
	}
	for _, f := range s.Fields {
		switch {
		case !f.Lossy():
		case linkable[f.Path] == FromNearby:
			s.ChangesLinkable = true
		case linkable[f.Path] == FromAnywhere:
			s.Warn("%s stays exact, though it was given a bound: it is part of the mesh, "+
				"which other files may link to", f.Name)
			f.KeepExact(reasonMesh)
		}
	}
}
