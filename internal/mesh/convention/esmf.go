package convention

import (
	"strings"

	"meshz/internal/mesh/geometry"
)

// esmf reads the ESMF unstructured grid format.
type esmf struct{}

func (esmf) Find(s *Search) error {
	nodes := s.matrix("/", "nodeCoords")
	connectivity := s.matrix("/", "elementConn")
	if nodes == nil || connectivity == nil {
		return nil
	}
	block, axis, count := table(connectivity, geometry.Polygon, "elementCount")
	block.Base = int(connectivity.Float("start_index", 1))
	if counts := s.numeric("/numElementConn"); counts != nil {
		block.Counts = counts.Path
	}
	recipe := geometry.Recipe{
		Mesh:     "esmf",
		Location: "node",
		Size:     int(nodes.Space.Dims[0]),
		Cells:    []geometry.Block{block},
	}
	recipe.Nodes.Axes = geometry.Columns(nodes.Path, int(nodes.Space.Dims[1]))
	for _, angles := range []geometry.Angles{geometry.Degrees, geometry.Radians} {
		if strings.HasPrefix(nodes.Text("units"), string(angles[:3])) {
			recipe.Nodes.Angles = angles
		}
	}
	s.add("ESMF", recipe, nodes.Axes()[0])
	recipe.Location = "face"
	recipe.Size = count
	recipe.OnCells = true
	s.add("ESMF", recipe, axis)
	s.keep(s.numeric("/centerCoords"), reasonGeometry)
	s.keep(s.numeric("/elementArea"), reasonGeometry)
	return nil
}
