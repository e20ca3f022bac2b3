package convention

import (
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// vtkhdf reads VTKHDF unstructured grids and polygonal data, alone or as the blocks of a collection.
// Partitions and time steps follow one another in each array.
type vtkhdf struct{}

func (v vtkhdf) Find(s *Search) error {
	top := s.File.Root.Child("VTKHDF")
	if top == nil {
		return nil
	}
	for group := range top.All() {
		if points := s.matrix("/", group.Path+"/Points"); points != nil && group.Kind == tree.Group {
			v.dataset(s, group, points)
		}
	}
	for _, o := range top.Datasets() {
		if folder := o.Parent(); !strings.HasSuffix(folder, "/PointData") && !strings.HasSuffix(folder, "/CellData") {
			s.keep(o, reasonMetadata)
		}
	}
	return nil
}

func (v vtkhdf) dataset(s *Search, group, points *tree.Object) {
	cells := group
	block := geometry.Block{Encoding: geometry.VTK, Types: group.Path + "/Types"}
	if polygons := group.Child("Polygons"); polygons != nil {
		cells = polygons
		block.Shape = geometry.Polygon
		block.Types = ""
	}
	block.Path = cells.Path + "/Connectivity"
	block.Offsets = cells.Path + "/Offsets"
	pointCounts := s.integers(group.Child("NumberOfPoints"))
	cellCounts := s.integers(cells.Child("NumberOfCells"))
	idCounts := s.integers(cells.Child("NumberOfConnectivityIds"))
	for i := range min(len(pointCounts), len(cellCounts), len(idCounts)) {
		block.Parts = append(block.Parts,
			geometry.Part{Points: int(pointCounts[i]), Cells: int(cellCounts[i]), IDs: int(idCounts[i])})
	}

	// If every step has the sizes of the first, its mesh serves them all. Otherwise all steps make one mesh.
	perStep := len(block.Parts)
	if steps := group.Child("Steps"); steps != nil {
		perStep = int(max(append(s.integers(steps.Child("NumberOfParts")), 1)[0], 1))
	}
	for i, part := range block.Parts {
		if part != block.Parts[i%perStep] {
			perStep = len(block.Parts)
			break
		}
	}
	block.Parts = block.Parts[:min(perStep, len(block.Parts))]

	nodal := geometry.Recipe{Mesh: group.Path[1:], Location: "point", Cells: []geometry.Block{block}}
	cellCount := 0
	for _, part := range block.Parts {
		nodal.Size += part.Points
		cellCount += part.Cells
	}
	nodal.Nodes = geometry.Coordinates{
		Axes:  geometry.Columns(points.Path, int(points.Space.Dims[1])),
		Limit: nodal.Size,
	}
	onCells := nodal
	onCells.Location = "cell"
	onCells.Size = cellCount
	onCells.OnCells = true
	v.bind(s, group.Child("PointData"), s.add("VTKHDF", nodal))
	v.bind(s, group.Child("CellData"), s.add("VTKHDF", onCells))
}

func (vtkhdf) bind(s *Search, arrays *tree.Object, site *Site) {
	if arrays == nil || site.Size <= 0 {
		return
	}
	for _, o := range arrays.Datasets() {
		if len(o.Space.Dims) > 0 && o.Space.Dims[0]%int64(site.Size) == 0 {
			s.bound[o.Path] = Binding{site, 0, 1}
		}
	}
}
