package convention

import (
	"path"
	"slices"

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
		if folder := path.Base(o.Parent()); folder == "PointData" || folder == "CellData" {
			s.Results[o.Path] = true
		} else {
			s.keep(o, reasonMetadata)
		}
	}
	return nil
}

// polygonalCells lists the groups of polygonal data, in the order in which cell data counts them.
var polygonalCells = []struct {
	group string
	shape geometry.Shape
}{
	{"Vertices", geometry.Point}, {"Lines", geometry.Line}, {"Polygons", geometry.Polygon}, {"Strips", geometry.Strip},
}

func (v vtkhdf) blocks(s *Search, group *tree.Object) (blocks []geometry.Block) {
	if group.Child("Connectivity") != nil {
		block := v.block(s, group, group)
		block.Types = group.Path + "/Types"
		block.AllTypes = true
		return []geometry.Block{block}
	}
	hasCells := func(part geometry.Part) bool { return part.Cells > 0 }
	for _, kind := range polygonalCells {
		if cells := group.Child(kind.group); cells != nil {
			block := v.block(s, group, cells)
			block.Shape = kind.shape
			if slices.ContainsFunc(block.Parts, hasCells) {
				blocks = append(blocks, block)
			}
		}
	}
	return blocks
}

func (vtkhdf) block(s *Search, group, cells *tree.Object) geometry.Block {
	block := geometry.Block{Encoding: geometry.VTK}
	block.Path = cells.Path + "/Connectivity"
	block.Offsets = cells.Path + "/Offsets"
	pointCounts := s.integers(group.Child("NumberOfPoints"))
	cellCounts := s.integers(cells.Child("NumberOfCells"))
	idCounts := s.integers(cells.Child("NumberOfConnectivityIds"))
	for i := range min(len(pointCounts), len(cellCounts), len(idCounts)) {
		part := geometry.Part{Points: int(pointCounts[i]), Cells: int(cellCounts[i]), IDs: int(idCounts[i])}
		block.Parts = append(block.Parts, part)
	}
	return block
}

// partsOfMesh returns how many parts make the mesh. If every step has the sizes of the first, its mesh serves them all.
// Otherwise all steps make one mesh.
func (vtkhdf) partsOfMesh(s *Search, group *tree.Object, pointCounts []int64, blocks []geometry.Block) int {
	steps := group.Child("Steps")
	if steps == nil {
		return len(pointCounts)
	}
	perStep := int(max(append(s.integers(steps.Child("NumberOfParts")), 1)[0], 1))
	differs := func(b geometry.Block) bool { return !repeats(b.Parts, perStep) }
	if !repeats(pointCounts, perStep) || slices.ContainsFunc(blocks, differs) {
		return len(pointCounts)
	}
	return min(perStep, len(pointCounts))
}

func repeats[T comparable](list []T, period int) bool {
	return period >= len(list) || slices.Equal(list[period:], list[:len(list)-period])
}

func (v vtkhdf) dataset(s *Search, group, points *tree.Object) {
	nodal := geometry.Recipe{Mesh: group.Path[1:], Location: "point", Cells: v.blocks(s, group)}
	pointCounts := s.integers(group.Child("NumberOfPoints"))
	parts := v.partsOfMesh(s, group, pointCounts, nodal.Cells)
	for _, count := range pointCounts[:parts] {
		nodal.Size += int(count)
	}
	nodal.Nodes.Axes = geometry.Columns(points.Path, int(points.Space.Dims[1]))
	nodal.Nodes.Limit = nodal.Size
	onCells := nodal
	onCells.Location = "cell"
	onCells.Size = 0
	onCells.OnCells = true
	for i := range nodal.Cells {
		block := &nodal.Cells[i]
		block.Parts = block.Parts[:min(parts, len(block.Parts))]
		for _, part := range block.Parts {
			onCells.Size += part.Cells
		}
	}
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
