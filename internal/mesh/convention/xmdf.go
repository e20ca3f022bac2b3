package convention

import (
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// xmdf reads XMDF, in which each result is a group with its Values and Times. Its mesh is often in a text file.
type xmdf struct{}

func (x xmdf) Find(s *Search) error {
	var results []*tree.Object
	for _, o := range s.Variables {
		if !strings.HasPrefix(s.File.At(o.Parent()).Text("Grouptype"), "DATASET") {
			continue
		}

		if o.Name() == "Values" {
			s.Results[o.Path] = true
			results = append(results, o)
		} else if o.Name() == "Times" {
			s.keep(o, reasonTime)
		} else {
			s.keep(o, reasonMetadata)
		}
	}

	if results == nil && !slices.Contains(s.texts(s.File.At("/File Type")), "Xmdf") {
		return nil
	}

	for group := range s.File.Root.All() {
		for _, site := range x.sites(s, group) {
			x.bind(s, results, site, group)
		}
	}

	return nil
}

// sites takes the one table of floats among a group's Nodes, and that of integers among its Elements.
func (xmdf) sites(s *Search, group *tree.Object) []*Site {
	tableIn := func(name string, isFloat bool) *tree.Object {
		for _, o := range s.Variables {
			if o.Parent() == group.Path+"/"+name && (o.Type.Class == tree.Float) == isFloat &&
				s.matrix("/", o.Path) != nil {
				return o
			}
		}

		return nil
	}

	if group.Child("Nodes") == nil || tableIn("Nodes", true) == nil {
		return nil
	}

	nodes := tableIn("Nodes", true)
	recipe := geometry.Recipe{Mesh: group.Name(), Location: "node", Size: int(nodes.Space.Dims[0])}
	recipe.Nodes.Axes = geometry.Columns(nodes.Path, int(nodes.Space.Dims[1]))
	shape := geometry.Solid
	if !strings.Contains(group.Path, "3D") { // the third column is then the bed
		shape, recipe.Nodes.Axes = geometry.Polygon, recipe.Nodes.Axes[:min(len(recipe.Nodes.Axes), 2)]
	}

	elements := tableIn("Elements", false)
	if elements == nil {
		return []*Site{s.add("XMDF", recipe)}
	}

	width := int(elements.Space.Dims[1])
	recipe.Cells = []geometry.Block{{Encoding: geometry.Table, Shape: shape, Path: elements.Path, Base: 1,
		Width: width}}
	onNodes := s.add("XMDF", recipe)
	recipe.Location, recipe.Size, recipe.OnCells = "element", int(elements.Space.Dims[0]), true
	return []*Site{onNodes, s.add("XMDF", recipe)}
}

// bind gives a site the results of its length: those within its own group, and any that have no other.
func (xmdf) bind(s *Search, results []*tree.Object, site *Site, group *tree.Object) {
	for _, o := range results {
		_, isBound := s.bound[o.Path]
		fits := len(o.Space.Dims) > 1 && o.Space.Dims[1] == int64(site.Size)
		if fits && (!isBound || strings.HasPrefix(o.Path, group.Path+"/") && s.bound[o.Path].Site.Mesh != site.Mesh) {
			s.bound[o.Path] = Binding{site, 1, 1}
		}
	}
}
