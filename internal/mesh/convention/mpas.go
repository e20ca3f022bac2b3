package convention

import (
	"math"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/words"
)

// mpas reads the MPAS mesh specification. Each location is the nodes of a mesh of its own: cells those of the
// dual triangles, vertices those of the cells, and edges those of the polygons round cells and vertices.
// Omega has the same names, each with a capital.
type mpas struct{}

// spelt returns an MPAS name as a file has it near a group.
func (s *Search) spelt(group, name string) string {
	if s.near(group, name) == nil {
		return words.Capital(name)
	}

	return name
}

func (s *Search) allSpelt(group string, names ...string) []*tree.Object {
	for i, name := range names {
		if names[i] = s.spelt(group, name); s.near(group, names[i]) == nil {
			return nil
		}
	}

	return s.alike(group, names...)
}

// setting returns a global attribute under MPAS's name for it, or else Omega's.
func setting(root *tree.Object, mpas, omega string) string {
	if root.Attribute(mpas) != nil {
		return mpas
	}

	return omega
}

var mpasMeasures = anyOf(
	`(area|invArea)(Cell|Edge|Triangle)`, `(x|y|z|lat|lon|f)(Cell|Edge|Vertex)`, `(inv)?[dD][cv]Edge`, `angleEdge`,
	`weightsOnEdge`, `kiteAreasOnVertex`, `edgeSignOn.*`, `coeffs_reconstruct`, `deriv_?[tT]wo`, `defc_[ab]`,
	`meshDensity`, `meshScaling.*`, `cellQuality`, `gridSpacing`, `triangle(Angle)?Quality`,
	`edgeNormalVectors`, `edgeTangentVectors`, `localVerticalUnitVectors`, `cellTangentPlane`,
)

var mpasGeometry = anyOf(
	`area.*`, `invArea.*`,
	`bottom(Geom)?Depth.*`, `ref(Bottom|Z|Layer|Pseudo).*`, `restingThickness`, `vertCoordMovementWeights`,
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
			isPeriodic := strings.EqualFold(root.Text(setting(root, "is_periodic", "IsPeriodic")), "YES")
			if isPeriodic && !recipe.Spherical() {
				recipe.Period[0] = period(root, setting(root, "x_period", "XPeriod"))
				recipe.Period[1] = period(root, setting(root, "y_period", "YPeriod"))
			}
			s.add("MPAS", recipe, first.Axes()...)
		}
	}
	if follows || s.File.At("/nCells") != nil || s.File.At("/NCells") != nil {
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
	xyz := s.allSpelt(group, "x"+location, "y"+location, "z"+location)
	planar := strings.EqualFold(s.File.Root.Text(setting(s.File.Root, "on_a_sphere", "OnSphere")), "NO")
	if xyz == nil && planar {
		xyz = s.allSpelt(group, "x"+location, "y"+location)
	}
	if s.usable(xyz) {
		c := cartesian(xyz...)
		c.Sphere = !planar && s.usable(xyz[2:])
		return c, xyz[0]
	}
	if angles := s.allSpelt(group, "lon"+location, "lat"+location); s.usable(angles) {
		return s.spherical(angles[0], angles[1]), angles[0]
	}
	return geometry.Coordinates{}, nil
}

func (mpas) cells(s *Search, group, location string) (blocks []geometry.Block) {
	use := func(name string, encoding geometry.Encoding) {
		o := s.matrix(group, s.spelt(group, name))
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
		if counts := s.near(group, s.spelt(group, "nEdgesOnCell")); counts != nil && onCells {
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

// mpasLevels lists what says how deep or high the levels are, and which of them a cell has.
var mpasLevels = []string{"refBottomDepth", "refZMid", "bottomDepth", "minLevelCell", "maxLevelCell", "zgrid"}

// Describe keeps both kinds of position, since a site is built from only one.
func (mpas) Describe(d *describing) {
	need := func(o *tree.Object, names ...string) {
		for _, name := range names {
			d.needNamed(o, d.spelt(o.Parent(), name))
		}
	}
	for _, o := range d.Variables {
		if b, isBound := d.Bind(o); isBound && b.Site.Convention == "MPAS" {
			at := words.Capital(b.Site.Location)
			need(o, "x"+at, "y"+at, "z"+at, "lon"+at, "lat"+at)
		}

		if slices.ContainsFunc(o.AxisNames(), mpasLevelAxis.MatchString) {
			need(o, mpasLevels...)
		}

		if strings.Contains(o.Name(), "daysSinceStartOfSim") {
			d.needNamed(o, "simulationStartTime")
		}
	}

	d.Meanings["/"] = append(d.Meanings["/"], "on_a_sphere", "sphere_radius")
}

var mpasLevelAxis = anyOf(`[nN]VertL(evel|ayer)s(P1)?`)
