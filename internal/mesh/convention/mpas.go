package convention

import (
	"math"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// mpas reads the MPAS mesh specification. Each location is the nodes of a mesh of its own: cells those of the
// dual triangles, vertices those of the cells, and edges those of the polygons round cells and vertices.
type mpas struct{}

var mpasMeasures = anyOf(
	`(area|invArea)(Cell|Edge|Triangle)`, `(x|y|z|lat|lon|f)(Cell|Edge|Vertex)`, `(inv)?[dD][cv]Edge`, `angleEdge`,
	`weightsOnEdge`, `kiteAreasOnVertex`, `edgeSignOn.*`, `coeffs_reconstruct`, `deriv_?[tT]wo`, `defc_[ab]`,
	`meshDensity`, `meshScaling.*`, `cellQuality`, `gridSpacing`, `triangle(Angle)?Quality`,
	`edgeNormalVectors`, `edgeTangentVectors`, `localVerticalUnitVectors`, `cellTangentPlane`,
)

var mpasGeometry = anyOf(
	`area.*`, `invArea.*`,
	`bottomDepth.*`, `ref(Bottom|Z|Layer).*`, `restingThickness`, `vertCoordMovementWeights`,
	`ter`, `zgrid`, `zz`, `zxu`, `zb3?`, `layerThicknessFractions`,
)

func (m mpas) Find(s *Search) error {
	root := s.File.Root
	follows := s.File.Root.Attribute("on_a_sphere") != nil
	for _, group := range s.groups() {
		for _, location := range []string{"Cell", "Edge", "Vertex"} {
			nodes, first := m.coordinates(s, group, location)
			if first == nil {
				continue
			}
			follows = true
			recipe := geometry.Recipe{
				Mesh:     "mpas",
				Location: strings.ToLower(location),
				Size:     int(first.Space.Len()),
				Nodes:    nodes,
				Cells:    m.cells(s, group, location),
			}
			if strings.EqualFold(root.Text("is_periodic"), "YES") && !recipe.Spherical() {
				recipe.Period = [3]float64{period(root, "x_period"), period(root, "y_period")}
			}
			s.add("MPAS", recipe, first.Axes()...)
		}
	}
	if follows || s.File.At("/nCells") != nil {
		s.noteMeasures(mpasMeasures)
		s.noteGeometry(mpasGeometry)
	}
	return nil
}

func period(root *tree.Object, name string) float64 {
	if length := root.Float(name, 0); length > 0 && !math.IsInf(length, 0) {
		return length
	}
	return 0
}

func (mpas) coordinates(s *Search, group, location string) (geometry.Coordinates, *tree.Object) {
	xyz := s.alike(group, "x"+location, "y"+location, "z"+location)
	planar := strings.EqualFold(s.File.Root.Text("on_a_sphere"), "NO")
	if xyz == nil && planar {
		xyz = s.alike(group, "x"+location, "y"+location)
	}
	if s.usable(xyz) {
		c := cartesian(xyz...)
		c.Sphere = !planar && s.usable(xyz[2:])
		return c, xyz[0]
	}
	if angles := s.alike(group, "lon"+location, "lat"+location); s.usable(angles) {
		return s.spherical(angles[0], angles[1]), angles[0]
	}
	return geometry.Coordinates{}, nil
}

func (mpas) cells(s *Search, group, location string) (blocks []geometry.Block) {
	use := func(name string, encoding geometry.Encoding) {
		o := s.matrix(group, name)
		if o == nil {
			return
		}
		onCells := strings.HasSuffix(name, "OnCell")
		rows := "nVertices"
		if onCells {
			rows = "nCells"
		}
		block, _, _ := table(o, geometry.Polygon, rows)
		block.Encoding, block.Base = encoding, 1
		if counts := s.near(group, "nEdgesOnCell"); counts != nil && onCells {
			block.Counts = counts.Path
		}
		blocks = append(blocks, block)
	}
	switch location {
	case "Cell":
		use("cellsOnVertex", geometry.Table)
		if blocks == nil {
			use("verticesOnCell", geometry.Dual)
		}
	case "Vertex":
		use("verticesOnCell", geometry.Table)
	default:
		use("edgesOnCell", geometry.Table)
		use("edgesOnVertex", geometry.Table)
	}
	return blocks
}
