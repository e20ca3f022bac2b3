package convention

import (
	"slices"

	"meshz/internal/mesh/geometry"
)

// coastal reads models that name their coordinates and their one connectivity table alike in every file,
// so that they are found also where the attributes that say so have been stripped.
type coastal struct {
	model        string
	connectivity string
	// Each lists pairs of names, of which the first usable one counts.
	nodes, centres [][2]string
}

var (
	fvcom = coastal{
		model:        "FVCOM",
		connectivity: "nv",
		nodes:        [][2]string{{"lon", "lat"}, {"x", "y"}},
		centres:      [][2]string{{"lonc", "latc"}, {"xc", "yc"}},
	}
	adcirc = coastal{
		model:        "ADCIRC",
		connectivity: "element",
		nodes:        [][2]string{{"x", "y"}, {"longitude", "latitude"}, {"lon", "lat"}},
	}
	schism = coastal{
		model:        "SCHISM",
		connectivity: "SCHISM_hgrid_face_nodes",
		nodes:        [][2]string{{"SCHISM_hgrid_node_x", "SCHISM_hgrid_node_y"}},
	}
	wavewatch = coastal{
		model:        "WAVEWATCH III",
		connectivity: "tri",
		nodes:        [][2]string{{"longitude", "latitude"}, {"x", "y"}},
	}
	icon = coastal{
		model:        "ICON",
		connectivity: "vertex_of_cell",
		nodes:        [][2]string{{"vlon", "vlat"}},
		centres:      [][2]string{{"clon", "clat"}},
	}
)

func (c coastal) Find(s *Search) error {
	first := func(pairs [][2]string) (coordinates geometry.Coordinates, axis string, size int) {
		for _, pair := range pairs {
			if found := s.alike("/", pair[:]...); s.usable(found) && len(found[0].Space.Dims) == 1 {
				if size == 0 {
					coordinates = s.positions(found)
					axis = found[0].Axes()[0]
					size = int(found[0].Space.Len())
				}
				s.keep(found[0], reasonGeometry)
				s.keep(found[1], reasonGeometry)
			}
		}
		return coordinates, axis, size
	}
	connectivity := s.matrix("/", c.connectivity)
	if connectivity == nil {
		return nil
	}
	nodes, nodeAxis, nodeCount := first(c.nodes)
	if nodeCount == 0 {
		return nil
	}
	block, faceAxis, faceCount := table(connectivity, geometry.Polygon, "")
	recipe := geometry.Recipe{
		Mesh:     c.model,
		Location: "node",
		Size:     nodeCount,
		Nodes:    nodes,
		Cells:    []geometry.Block{block},
	}
	s.add(c.model, recipe, nodeAxis)

	recipe.Location = "face"
	recipe.Size = faceCount
	recipe.OnCells = true
	if centres, _, count := first(c.centres); count == faceCount {
		recipe.Centres = &centres
	}
	s.add(c.model, recipe, faceAxis)

	if edges := s.matrix("/", "SCHISM_hgrid_edge_nodes"); edges != nil {
		block, axis, count := table(edges, geometry.Line, "")
		s.add(
			c.model,
			geometry.Recipe{
				Mesh:     c.model,
				Location: "edge",
				Size:     count,
				Nodes:    nodes,
				Cells:    []geometry.Block{block},
				OnCells:  true,
			},
			axis,
		)
	}
	return nil
}

// Describe keeps every kind of position, since a site is built from only one.
func (c coastal) Describe(d *describing) {
	if d.matrix("/", c.connectivity) == nil {
		return
	}

	for _, o := range d.on(func(site *Site) bool { return site.Convention == c.model }) {
		for _, pair := range slices.Concat(c.nodes, c.centres) {
			d.needNamed(o, pair[:]...)
		}
	}
}
