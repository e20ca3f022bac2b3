package convention

import (
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// ugrid reads UGRID 1.0 mesh topology variables.
type ugrid struct{}

// ugridGeometry matches what FESOM and D-Flow FM store of their meshes without saying so.
var (
	ugridMeasures = anyOf(
		`edge_cross_dxdy`, `gradient_(sca|vec)_[xy]`,
		`.*_(node|edge|face)_[xy](_bnd)?`, `.*_flowelem_ba`, `.*FlowElemContour_[xy]`,
	)
	ugridBeds = anyOf(`zbar_[en]_.*`, `.*_(node|edge|face)_z(_bnd)?`, `.*_flowelem_bl`)
)

func (u ugrid) Find(s *Search) error {
	for _, topology := range s.Variables {
		if isTopology(topology) {
			u.mesh(s, topology)
			s.noteMeasures(ugridMeasures)
			s.noteGeometry(ugridBeds)
		}
	}
	return nil
}

func isTopology(o *tree.Object) bool {
	return o.Text("cf_role") == "mesh_topology" || o.Text("standard_name") == "mesh_topology"
}

// Describe takes any attribute of a topology or a contact for a reference, since models add their own.
func (ugrid) Describe(d *describing) {
	for _, topology := range d.Variables {
		if !isTopology(topology) && topology.Text("cf_role") != "mesh_topology_contact" {
			continue
		}

		for _, a := range topology.Attributes {
			if a.Name != "long_name" {
				d.need(topology, d.namedIn(topology, a.Name)...)
			}
		}

		for _, o := range d.on(func(site *Site) bool { return site.Mesh == topology.Variable() }) {
			d.need(o, topology)
		}
	}
}

// coordinates returns the variables that an attribute of the topology names, if they all exist.
func (ugrid) coordinates(s *Search, topology *tree.Object, location string) (found []*tree.Object) {
	for name := range strings.FieldsSeq(topology.Text(location + "_coordinates")) {
		// A network's nodes also have a branch and an offset along it, which are not positions.
		alongBranch := strings.Contains(name, "branch") || strings.Contains(name, "offset")
		if o := s.near(topology.Parent(), name); o != nil && !alongBranch {
			found = append(found, o)
		}
	}
	differs := func(o *tree.Object) bool { return o.Space.Len() != found[0].Space.Len() }
	if len(found) == 0 || len(found[0].Space.Dims) != 1 || slices.ContainsFunc(found, differs) {
		return nil
	}
	return found
}

// location is a site that a topology describes, and its dimension.
type location struct {
	geometry.Recipe
	axis string
}

// ugridCells lists the locations other than nodes, by rising dimension.
var ugridCells = []struct {
	name  string
	shape geometry.Shape
}{{"edge", geometry.Line}, {"face", geometry.Polygon}, {"volume", geometry.Solid}}

func (u ugrid) mesh(s *Search, topology *tree.Object) {
	for _, a := range topology.Attributes {
		if a.Name != "long_name" {
			s.keepNamedIn(topology, a.Name, reasonGeometry)
		}
	}
	nodes := location{Recipe: geometry.Recipe{Mesh: topology.Variable(), Location: "node"}}
	if found := u.coordinates(s, topology, "node"); found != nil {
		nodes.Nodes = u.positions(s, topology, found)
		nodes.Size = int(found[0].Space.Len())
		nodes.axis = found[0].Axes()[0]
	}
	var others []location
	for _, kind := range ugridCells {
		cells := u.cells(s, topology, nodes, kind.name, kind.shape)
		if cells.OnCells {
			nodes.Cells = cells.Cells
		}
		others = append(others, cells)
	}
	for _, l := range append([]location{nodes}, others...) {
		u.bind(s, topology, l)
	}
}

func (ugrid) positions(s *Search, topology *tree.Object, coordinates []*tree.Object) geometry.Coordinates {
	if isSolid := s.matrix(topology.Parent(), topology.Text("volume_node_connectivity")) != nil; isSolid {
		return cartesian(coordinates...)
	}
	return s.positions(coordinates)
}

// cells describes a location by its connectivity, or failing that by its centres alone.
func (u ugrid) cells(s *Search, topology *tree.Object, nodes location, name string, shape geometry.Shape) location {
	l := location{Recipe: geometry.Recipe{Mesh: nodes.Mesh, Location: name}}
	centres := u.coordinates(s, topology, name)
	connectivity := s.matrix(topology.Parent(), topology.Text(name+"_node_connectivity"))
	switch {
	case connectivity != nil && nodes.Size > 0:
		var block geometry.Block
		block, l.axis, l.Size = table(connectivity, shape, topology.Text(name+"_dimension"))
		block.Base = int(connectivity.Float("start_index", geometry.PresumeZero))
		l.Nodes = nodes.Nodes
		l.Cells = []geometry.Block{block}
		l.OnCells = true
		hasCentres := len(centres) >= len(nodes.Nodes.Axes) && int(centres[0].Space.Len()) == l.Size
		if hasCentres && s.usable(centres) {
			l.Centres = new(u.positions(s, topology, centres))
		}
	case centres != nil:
		l.Nodes = u.positions(s, topology, centres)
		l.Size = int(centres[0].Space.Len())
		l.axis = centres[0].Axes()[0]
	}
	return l
}

// bind adds a site. Meshes in one file can share a dimension, so a variable that names its mesh is bound to that one.
func (ugrid) bind(s *Search, topology *tree.Object, l location) {
	site := s.add("UGRID", l.Recipe, l.axis)
	for _, o := range s.Variables {
		axis := slices.Index(o.Axes(), l.axis)
		if axis < 0 || l.axis == "" || o.Text("mesh") != topology.Name() {
			continue
		}
		if site.Mesh != l.Mesh {
			site = &Site{Recipe: l.Recipe, Convention: "UGRID", File: s.File, Axes: []string{l.axis}}
			s.Sites = append(s.Sites, site)
		}
		if b := (Binding{site, axis, 1}); b.fits(o) {
			s.bound[o.Path] = b
		}
	}
}
