package convention

import (
	"maps"
	"path"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// med reads MED, from version 3. Its arrays are flat, with one component after another.
type med struct{}

// medCells has the shape and the number of nodes of each kind of cell.
var medCells = map[string]geometry.Element{
	"PO1": {Shape: geometry.Point, Nodes: 1},
	"SE2": {Shape: geometry.Line, Nodes: 2}, "SE3": {Shape: geometry.Line, Nodes: 3},
	"TR3": {Shape: geometry.Triangle, Nodes: 3}, "TR6": {Shape: geometry.Triangle, Nodes: 6},
	"TR7": {Shape: geometry.Triangle, Nodes: 7},
	"QU4": {Shape: geometry.Quadrilateral, Nodes: 4}, "QU8": {Shape: geometry.Quadrilateral, Nodes: 8},
	"QU9": {Shape: geometry.Quadrilateral, Nodes: 9},
	"TE4": {Shape: geometry.Tetrahedron, Nodes: 4}, "T10": {Shape: geometry.Tetrahedron, Nodes: 10},
	"PY5": {Shape: geometry.Pyramid, Nodes: 5}, "P13": {Shape: geometry.Pyramid, Nodes: 13},
	"PE6": {Shape: geometry.Wedge, Nodes: 6}, "P15": {Shape: geometry.Wedge, Nodes: 15},
	"P18": {Shape: geometry.Wedge, Nodes: 18},
	"HE8": {Shape: geometry.Hexahedron, Nodes: 8}, "H20": {Shape: geometry.Hexahedron, Nodes: 20},
	"H27": {Shape: geometry.Hexahedron, Nodes: 27},
}

func (m med) Find(s *Search) error {
	if !m.isIn(s) {
		return nil
	}

	sites := map[string]map[string]*Site{} // by mesh, and by the name of the group that a field has for them
	for _, o := range s.Variables {
		if steps := strings.Split(o.Path, "/"); o.Name() == "COO" && len(steps) > 4 && sites[steps[2]] == nil {
			sites[steps[2]] = m.sites(s, s.File.At("/ENS_MAA/"+steps[2]), o)
		}
	}

	for _, o := range s.Variables {
		// A field's values are at /CHA/field/step/support/profile/CO.
		steps := strings.Split(o.Path, "/")
		if len(steps) != 7 || steps[1] != "CHA" || o.Name() != "CO" {
			s.keep(o, reasonMetadata)
			continue
		}

		s.Results[o.Path], s.Names[o.Path] = true, []string{steps[2]}
		site := sites[s.File.At("/CHA/"+steps[2]).Text("MAI")][steps[4]]
		profile := s.File.At(o.Parent())
		isWhole := profile.Name() == "MED_NO_PROFILE_INTERNAL" && profile.Float("NGA", 1) == 1
		if site != nil && isWhole && len(o.Space.Dims) == 1 && o.Space.Len()%int64(site.Size) == 0 {
			s.bound[o.Path] = Binding{site, 0, 1}
		}
	}

	return nil
}

func (med) isIn(s *Search) bool {
	return s.File.At("/ENS_MAA") != nil || s.File.At("/INFOS_GENERALES") != nil
}

// Describe finds no axis of time, since each step of a field is a group of its own.
func (m med) Describe(d *describing) {
	if !m.isIn(d.Search) {
		return
	}

	d.isKnown = true
	if fields := d.File.At("/CHA"); fields != nil {
		for _, field := range fields.Children {
			d.bundle(field.Datasets())
		}
	}

	d.markRest(d.Variables)
}

func (med) sites(s *Search, mesh, coordinates *tree.Object) map[string]*Site {
	if mesh == nil || s.numeric(coordinates.Path) == nil {
		return nil
	}

	axes := int(min(max(mesh.Float("ESP", 3), 1), 3))
	nodal := geometry.Recipe{Mesh: mesh.Name(), Location: "node", Size: int(coordinates.Space.Len()) / axes}
	for i := range axes {
		nodal.Nodes.Axes = append(nodal.Nodes.Axes, geometry.Axis{Path: coordinates.Path, Index: i, Of: axes,
			Rows: true})
	}

	sites := map[string]*Site{}
	for _, name := range slices.Sorted(maps.Keys(medCells)) {
		kind, nodes := medCells[name], s.numeric(path.Dir(coordinates.Parent())+"/MAI/"+name+"/NOD")
		if nodes == nil || nodes.Space.Len() < int64(kind.Nodes) {
			continue
		}

		block := geometry.Block{
			Encoding: geometry.Table, Shape: kind.Shape, Path: nodes.Path, Base: 1, Width: kind.Nodes, Transposed: true,
		}
		nodal.Cells = append(nodal.Cells, block)
		sites["MAI."+name] = s.add("MED", geometry.Recipe{
			Mesh: nodal.Mesh, Location: "cell (" + name + ")", Size: int(nodes.Space.Len()) / kind.Nodes,
			Nodes: nodal.Nodes, Cells: []geometry.Block{block}, OnCells: true,
		})
	}

	if nodal.Size > 0 {
		sites["NOE"] = s.add("MED", nodal)
	}

	return sites
}
