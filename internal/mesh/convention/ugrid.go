package convention

import (
	"regexp"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// ugrid reads UGRID 1.0 mesh topology variables.
type ugrid struct{}

// ugridGeometry matches what FESOM and D-Flow FM store of their meshes without saying so.
var ugridGeometry = regexp.MustCompile(
	`^(zbar_[en]_.*|edge_cross_dxdy|gradient_(sca|vec)_[xy]|.*_(node|edge|face)_[xyz](_bnd)?|.*_flowelem_b[al]|.*FlowElemContour_[xy])$`,
)

func (u ugrid) Find(s *Search) error {
	for _, topology := range s.Variables {
		if topology.Text("cf_role") == "mesh_topology" || topology.Text("standard_name") == "mesh_topology" {
			u.mesh(s, topology)
			for _, o := range s.Variables {
				if ugridGeometry.MatchString(o.Name()) && isStatic(o) {
					s.keep(o, reasonGeometry)
				}
			}
		}
	}
	return nil
}

// coordinates returns the variables that an attribute of the topology names, if they all exist.
func (ugrid) coordinates(s *Search, topology *tree.Object, location string) (found []*tree.Object) {
	for name := range strings.FieldsSeq(topology.Text(location + "_coordinates")) {
		// A network's nodes also have a branch and an offset along it, which are not positions.
		if o := s.near(
			topology.Parent(),
			name,
		); o != nil && !strings.Contains(name, "branch") &&
			!strings.Contains(name, "offset") {
			s.keep(o, reasonGeometry)
			found = append(found, o)
		}
	}
	if len(found) == 0 || len(found[0].Space.Dims) != 1 ||
		slices.ContainsFunc(found, func(o *tree.Object) bool { return o.Space.Len() != found[0].Space.Len() }) {
		return nil
	}
	return found
}

func (u ugrid) mesh(s *Search, topology *tree.Object) {
	nodes := u.coordinates(s, topology, "node")
	nodal := geometry.Recipe{Mesh: topology.Variable(), Location: "node"}
	solid := s.matrix(topology.Parent(), topology.Text("volume_node_connectivity")) != nil
	read := s.positions
	if solid {
		read = func(coordinates []*tree.Object) geometry.Coordinates { return cartesian(coordinates...) }
	}
	if nodes != nil {
		nodal.Nodes = read(nodes)
		nodal.Size = int(nodes[0].Space.Len())
	}
	type cellSite struct {
		recipe geometry.Recipe
		axis   string
	}
	var others []cellSite
	for i, location := range []string{"edge", "face", "volume"} {
		site := cellSite{recipe: geometry.Recipe{Mesh: nodal.Mesh, Location: location}}
		centres := u.coordinates(s, topology, location)
		if connectivity := s.matrix(
			topology.Parent(),
			topology.Text(location+"_node_connectivity"),
		); connectivity != nil &&
			nodes != nil {
			var block geometry.Block
			shape := []geometry.Shape{geometry.Line, geometry.Polygon, geometry.Solid}[i]
			block, site.axis, site.recipe.Size = table(connectivity, shape, topology.Text(location+"_dimension"))
			site.recipe.Nodes = nodal.Nodes
			site.recipe.Cells = []geometry.Block{block}
			site.recipe.OnCells = true
			nodal.Cells = site.recipe.Cells
			if len(centres) >= len(nodal.Nodes.Axes) && int(centres[0].Space.Len()) == site.recipe.Size &&
				s.usable(centres) {
				site.recipe.Centres = new(read(centres))
			}
		} else if centres != nil {
			site.recipe.Nodes = read(centres)
			site.recipe.Size = int(centres[0].Space.Len())
			site.axis = centres[0].Axes()[0]
		}
		others = append(others, site)
	}
	if nodes != nil {
		others = slices.Insert(others, 0, cellSite{nodal, nodes[0].Axes()[0]})
	}
	for _, other := range others {
		site := s.add("UGRID", other.recipe, other.axis)
		// Meshes in one file can share a dimension, so a variable that names its mesh is bound to that one.
		for _, o := range s.Variables {
			if axis := slices.Index(
				o.Axes(),
				other.axis,
			); axis >= 0 && other.axis != "" &&
				o.Text("mesh") == topology.Name() {
				if site.Mesh != nodal.Mesh {
					site = &Site{other.recipe, "UGRID", s.File, []string{other.axis}}
					s.Sites = append(s.Sites, site)
				}
				if b := (Binding{site, axis, 1}); b.fits(o) {
					s.bound[o.Path] = b
				}
			}
		}
	}
}
