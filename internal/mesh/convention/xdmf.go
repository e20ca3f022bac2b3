package convention

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
	"meshz/internal/mesh/xdmf"
)

// xdmfGrids reads the XDMF file that describes an HDF5 file: the one given, or one beside it.
type xdmfGrids struct{}

var xdmfShapes = map[string]geometry.Shape{
	"polyvertex": geometry.Point, "polyline": geometry.Line, "edge": geometry.Line, "polygon": geometry.Polygon,
	"tri": geometry.Triangle, "quad": geometry.Quadrilateral, "tet": geometry.Tetrahedron,
	"pyramid": geometry.Pyramid, "wedge": geometry.Wedge, "hex": geometry.Hexahedron,
}

func (x xdmfGrids) Find(s *Search) error {
	if s.File.Container != store.HDF5 || s.Alone {
		return nil
	}
	document, heavy, err := xdmf.Describing(s.File.Path, s.XDMF)
	if document == nil {
		return err
	}
	s.isXDMF = true
	files := map[string]*store.File{heavy: s.File}
	made := map[string][2]*Site{}
	for _, grid := range document.Grids {
		for _, item := range grid.Geometry {
			if item.File == heavy {
				s.keep(s.numeric(item.Path), reasonGeometry)
			}
		}
		for _, attribute := range grid.Attributes {
			o := s.numeric(attribute.Path)
			if attribute.File != heavy || o == nil {
				continue
			}
			s.Results[o.Path] = true
			s.Names[o.Path] = append(s.Names[o.Path], attribute.Name)
			key := fmt.Sprint(grid.Geometry, grid.Topology.File, grid.Topology.Path)
			if _, ok := made[key]; !ok {
				made[key] = x.sites(s, grid, files)
			}
			centre := slices.Index([]string{"node", "cell"}, attribute.Centre)
			if centre >= 0 && made[key][centre] != nil {
				s.place(o, made[key][centre])
			}
		}
	}
	return nil
}

// Describe leaves the steps alone, since it is the XML that lists them, and says where each is.
func (xdmfGrids) Describe(d *describing) {
	if !d.isXDMF {
		return
	}

	d.isKnown = true
	err := errors.New("its steps are listed in an XDMF file, which meshz does not rewrite; " +
		"keep the HDF5 files whole, and list the grids that you want in a copy of the XDMF file")
	for _, o := range d.Variables {
		d.Obstacles[o.Path] = err
	}
}

// open returns a file that the document names, or nil. Without it, the fields are coded mesh-free.
func (xdmfGrids) open(s *Search, name string, files map[string]*store.File) *store.File {
	if _, tried := files[name]; !tried && name != "" {
		files[name], _ = store.Open(name)
		if files[name] != nil {
			s.opened = append(s.opened, files[name])
		}
	}

	return files[name]
}

// twoFiles has the coordinates of a mesh in one file, and its cells in another.
type twoFiles struct{ coordinates, cells *store.File }

// Floats is also how wide indices are read.
func (f twoFiles) Floats(path string) ([]float64, error) {
	o := f.coordinates.Find(path)
	isCoordinate := o != nil && o.Kind == tree.Dataset && o.Type.Class == tree.Float
	if !isCoordinate && f.cells != nil && f.cells.Find(path) != nil {
		return f.cells.Floats(path)
	}

	return f.coordinates.Floats(path)
}

func (f twoFiles) Indices(path string) ([]int32, error) { return f.cells.Indices(path) }

// sites returns a grid's nodes and cells, either of which may be nil.
func (x xdmfGrids) sites(s *Search, grid xdmf.Grid, files map[string]*store.File) (sites [2]*Site) {
	if len(grid.Geometry) == 0 || strings.Contains(grid.GeometryType, "v") || strings.Contains(grid.GeometryType, "d") {
		return sites // inline, or a rectilinear grid
	}

	from := twoFiles{x.open(s, grid.Geometry[0].File, files), x.open(s, grid.Topology.File, files)}
	nodal := x.nodes(grid, from.coordinates)
	if nodal.Size == 0 {
		return sites
	}

	onCells := nodal
	onCells.Location, onCells.OnCells = "cell", true
	onCells.Cells, onCells.Size = x.cells(grid, from.cells, nodal.Size)
	nodal.Cells = onCells.Cells
	for i, recipe := range []geometry.Recipe{nodal, onCells} {
		sites[i] = s.add("XDMF", recipe)
		sites[i].File = from.coordinates
	}

	if from.cells != nil && from.cells != from.coordinates {
		sites[0].arrays, sites[1].arrays = from, from
		if from.coordinates == s.File { // a site is this file's own only if that has all of it
			sites[0].Cells, sites[1].File = nil, from.cells
		}
	}

	return sites
}

func (xdmfGrids) nodes(grid xdmf.Grid, file *store.File) (nodal geometry.Recipe) {
	if file == nil {
		return nodal
	}

	in := &Search{File: file}
	var paths []string
	for _, item := range grid.Geometry {
		paths = append(paths, item.Path)
	}
	arrays := in.alike("/", paths...)
	if arrays == nil {
		return nodal
	}

	nodal = geometry.Recipe{
		Mesh:     strings.TrimPrefix(arrays[0].Path, "/"),
		Location: "node",
		Nodes:    cartesian(arrays...),
		Size:     int(arrays[0].Space.Len()),
	}
	if len(arrays) == 1 {
		columns := 3
		if grid.GeometryType == "xy" {
			columns = 2
		}
		nodal.Nodes.Axes = geometry.Columns(arrays[0].Path, columns)
		nodal.Size /= columns
	}

	// Where each step selects its own nodes from one dataset, the first step's serve them all.
	if selected := grid.Geometry[0].Selected; selected > 0 && selected < arrays[0].Space.Len() {
		nodal.Size = int(selected) / max(nodal.Nodes.Axes[0].Of, 1)
		nodal.Nodes.Limit = nodal.Size
	}

	return nodal
}

// cells returns a grid's, and their number. The file that has them may be nil.
func (x xdmfGrids) cells(grid xdmf.Grid, file *store.File, nodes int) ([]geometry.Block, int) {
	if file != nil {
		if connectivity := (&Search{File: file}).numeric(grid.Topology.Path); connectivity != nil {
			return x.listedCells(grid, file, connectivity)
		}
	}

	if !strings.HasSuffix(grid.TopologyType, "smesh") || tree.Product(grid.Dims) != int64(nodes) {
		return nil, 0
	}

	count := 1
	for _, dim := range grid.Dims {
		count *= int(dim - 1)
	}

	return []geometry.Block{{Encoding: geometry.Grid, Dims: grid.Dims}}, count
}

func (xdmfGrids) listedCells(grid xdmf.Grid, file *store.File, connectivity *tree.Object) ([]geometry.Block, int) {
	block := geometry.Block{Encoding: geometry.XDMF, Path: connectivity.Path, Base: grid.Base}
	count := int(tree.Product(grid.Dims))
	if grid.TopologyType == "mixed" {
		if count == 0 || 2*int64(count) > connectivity.Space.Len() { // OpenGeoSys gives the length of the list
			count = block.Count(geometry.Source{Arrays: file})
		}
		return []geometry.Block{block}, count
	}
	if len(connectivity.Space.Dims) == 2 && (len(grid.Dims) != 1 || count == 0) {
		count = int(connectivity.Space.Dims[0])
	}
	for prefix, shape := range xdmfShapes {
		if strings.HasPrefix(grid.TopologyType, prefix) && count > 0 {
			block.Encoding = geometry.Table
			block.Shape = shape
			block.Width = int(connectivity.Space.Len()) / count
			return []geometry.Block{block}, count
		}
	}
	return nil, 0
}
