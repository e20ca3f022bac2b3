package geometry

// Element is a cell type of some format. Nodes is zero where each cell gives its own count.
type Element struct {
	Shape Shape
	Nodes int
}

// CGNSElements maps the values of CGNS's ElementType_t.
var CGNSElements = map[int32]Element{
	2: {Point, 1},
	3: {Line, 2}, 4: {Line, 3}, 24: {Line, 4}, 40: {Line, 5},
	5: {Triangle, 3}, 6: {Triangle, 6}, 25: {Triangle, 9}, 26: {Triangle, 10}, 41: {Triangle, 12},
	42: {Triangle, 15},
	7:  {Quadrilateral, 4}, 8: {Quadrilateral, 8}, 9: {Quadrilateral, 9}, 27: {Quadrilateral, 12},
	28: {Quadrilateral, 16}, 43: {Quadrilateral, 16}, 44: {Quadrilateral, 25},
	10: {Tetrahedron, 4}, 11: {Tetrahedron, 10}, 29: {Tetrahedron, 16}, 30: {Tetrahedron, 20},
	45: {Tetrahedron, 22}, 46: {Tetrahedron, 34}, 47: {Tetrahedron, 35},
	12: {Pyramid, 5}, 13: {Pyramid, 14}, 21: {Pyramid, 13}, 31: {Pyramid, 21}, 32: {Pyramid, 29},
	33: {Pyramid, 30}, 48: {Pyramid, 29}, 49: {Pyramid, 50}, 50: {Pyramid, 55},
	14: {Wedge, 6}, 15: {Wedge, 15}, 16: {Wedge, 18}, 34: {Wedge, 24}, 35: {Wedge, 38},
	36: {Wedge, 40}, 51: {Wedge, 33}, 52: {Wedge, 66}, 53: {Wedge, 75},
	17: {Hexahedron, 8}, 18: {Hexahedron, 20}, 19: {Hexahedron, 27}, 37: {Hexahedron, 32},
	38: {Hexahedron, 56}, 39: {Hexahedron, 64}, 54: {Hexahedron, 44}, 55: {Hexahedron, 98},
	56: {Hexahedron, 125},
}

var xdmfElements = map[int32]Element{
	1:  {Point, 0},
	2:  {Line, 0},
	3:  {Polygon, 0},
	4:  {Triangle, 3},
	5:  {Quadrilateral, 4},
	6:  {Tetrahedron, 4},
	7:  {Pyramid, 5},
	8:  {Wedge, 6},
	9:  {Hexahedron, 8},
	16: {Polyhedron, 0},
	34: {Line, 3},
	35: {Quadrilateral, 9},
	36: {Triangle, 6},
	37: {Quadrilateral, 8},
	38: {Tetrahedron, 10},
	39: {Pyramid, 13},
	40: {Wedge, 15}, 41: {Wedge, 18},
	48: {Hexahedron, 20}, 49: {Hexahedron, 24}, 50: {Hexahedron, 27}, 51: {Hexahedron, 64},
	52: {Hexahedron, 125},
}

// These two list their corners row by row, not round the edge.
const vtkPixel, vtkVoxel = 8, 11

var vtkShapes = map[int32]Shape{
	0: Point, 1: Point, 2: Point,
	3: Line, 4: Line, 21: Line, 35: Line, 68: Line,
	5: Triangle, 22: Triangle, 34: Triangle, 69: Triangle,
	7:        Polygon,
	vtkPixel: Quadrilateral, 9: Quadrilateral, 23: Quadrilateral, 28: Quadrilateral, 30: Quadrilateral,
	70: Quadrilateral,
	10: Tetrahedron, 24: Tetrahedron, 71: Tetrahedron,
	vtkVoxel: Hexahedron, 12: Hexahedron, 25: Hexahedron, 29: Hexahedron, 33: Hexahedron,
	72: Hexahedron,
	13: Wedge, 26: Wedge, 31: Wedge, 32: Wedge, 73: Wedge,
	14: Pyramid, 27: Pyramid, 37: Pyramid, 74: Pyramid,
}

// laterVTKShapes has the types that recipes in format 1 take for unknown solids.
var laterVTKShapes = map[int32]Shape{6: Strip, 15: PentagonalPrism, 16: HexagonalPrism}
