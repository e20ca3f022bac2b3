package convention

import (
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
	if s.File.Container != store.HDF5 {
		return nil
	}
	document, heavy, err := xdmf.Describing(s.File.Path, s.XDMF)
	if document == nil {
		return err
	}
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
			key := fmt.Sprint(grid.Geometry, grid.Topology)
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

// sites returns a grid's nodes and cells, either of which may be nil.
func (x xdmfGrids) sites(s *Search, grid xdmf.Grid, files map[string]*store.File) (sites [2]*Site) {
	if len(grid.Geometry) == 0 || strings.Contains(grid.GeometryType, "v") || strings.Contains(grid.GeometryType, "d") {
		return sites // inline, or a rectilinear grid
	}
	name := grid.Geometry[0].File
	if _, tried := files[name]; !tried {
		files[name], _ = store.Open(name)
		if files[name] != nil { // without it, the fields are coded mesh-free
			s.opened = append(s.opened, files[name])
		}
	}
	if files[name] == nil {
		return sites
	}
	in := &Search{File: files[name]}
	var paths []string
	for _, item := range grid.Geometry {
		paths = append(paths, item.Path)
	}
	arrays := in.alike("/", paths...)
	if arrays == nil {
		return sites
	}
	nodal := geometry.Recipe{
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
	cells := 0
	if connectivity := in.numeric(grid.Topology.Path); connectivity != nil && grid.Topology.File == name {
		nodal.Cells, cells = x.cells(grid, connectivity)
	} else if strings.HasSuffix(grid.TopologyType, "smesh") && tree.Product(grid.Dims) == int64(nodal.Size) {
		nodal.Cells = []geometry.Block{{Encoding: geometry.Grid, Dims: grid.Dims}}
		cells = 1
		for _, dim := range grid.Dims {
			cells *= int(dim - 1)
		}
	}
	onCells := nodal
	onCells.Location = "cell"
	onCells.Size = cells
	onCells.OnCells = true
	for i, recipe := range []geometry.Recipe{nodal, onCells} {
		sites[i] = s.add("XDMF", recipe)
		sites[i].File = files[name]
	}
	return sites
}

func (xdmfGrids) cells(grid xdmf.Grid, connectivity *tree.Object) ([]geometry.Block, int) {
	block := geometry.Block{Encoding: geometry.XDMF, Path: connectivity.Path, Base: grid.Base}
	count := int(tree.Product(grid.Dims))
	if grid.TopologyType == "mixed" {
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
