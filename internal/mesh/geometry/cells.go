package geometry

import (
	"slices"

	"meshz/internal/coding/ieee"
)

// Shape is a kind of cell. Its corners come first, in the order that VTK, CGNS, Exodus and XDMF share.
type Shape string

// The shapes. Solid stands for whichever linear solid has a cell's number of nodes.
const (
	Point           Shape = "point"
	Line            Shape = "line"
	Triangle        Shape = "triangle"
	Quadrilateral   Shape = "quadrilateral"
	Polygon         Shape = "polygon"
	Tetrahedron     Shape = "tetrahedron"
	Pyramid         Shape = "pyramid"
	Wedge           Shape = "wedge"
	Hexahedron      Shape = "hexahedron"
	Polyhedron      Shape = "polyhedron"
	Solid           Shape = "solid"
	Strip           Shape = "strip" // of triangles
	PentagonalPrism Shape = "pentagonal prism"
	HexagonalPrism  Shape = "hexagonal prism"
)

// form is what the code needs to know of a shape. Where corners is zero, every node is one.
type form struct {
	dimension, corners int
	faces              [][]int
}

var forms = map[Shape]*form{
	Point:         {},
	Line:          {dimension: 1},
	Triangle:      {dimension: 2, corners: 3},
	Quadrilateral: {dimension: 2, corners: 4},
	Polygon:       {dimension: 2},
	Tetrahedron:   {3, 4, [][]int{{0, 1, 2}, {0, 1, 3}, {1, 2, 3}, {0, 2, 3}}},
	Pyramid:       {3, 5, [][]int{{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}},
	Wedge:         {3, 6, [][]int{{0, 1, 2}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
	Hexahedron:    {3, 8, [][]int{{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}},
	Polyhedron:    {dimension: 3},

	Strip:           {dimension: 2},
	PentagonalPrism: prism(5),
	HexagonalPrism:  prism(6),
}

// prism has the corners of its base, and then those of its top.
func prism(sides int) *form {
	f := &form{dimension: 3, corners: 2 * sides, faces: make([][]int, 2)}
	for k := range sides {
		next := (k + 1) % sides
		f.faces[0] = append(f.faces[0], k)
		f.faces[1] = append(f.faces[1], sides+k)
		f.faces = append(f.faces, []int{k, next, sides + next, sides + k})
	}
	return f
}

var solids = map[int]Shape{4: Tetrahedron, 5: Pyramid, 6: Wedge, 8: Hexahedron}

// endOfFace follows each face in the nodes of a polyhedron.
const endOfFace = -1

// cells is a list of cells of any shapes.
type cells struct {
	forms []*form
	ends  []int32
	nodes []int32

	points    int // indices from here up are missing nodes, as are negative ones
	dimension int // if not zero, other cells are dropped
}

func (c *cells) len() int { return len(c.forms) }

func (c *cells) cell(i int) []int32 {
	if i == 0 {
		return c.nodes[:c.ends[0]]
	}
	return c.nodes[c.ends[i-1]:c.ends[i]]
}

// push adds the nodes that exist to the cell being built.
func (c *cells) push(indices []int32, base int) {
	for _, index := range indices {
		if node := int(index) - base; node >= 0 && node < c.points {
			c.nodes = append(c.nodes, int32(node))
		}
	}
}

// finish ends a cell. One with too few nodes for its shape still has a position, but no extent.
func (c *cells) finish(shape Shape) {
	start := 0
	if len(c.ends) > 0 {
		start = int(c.ends[len(c.ends)-1])
	}
	if shape == Solid {
		shape = solids[len(c.nodes)-start]
	}
	f := forms[shape]
	if f == nil {
		f = forms[Polyhedron]
	}
	if c.dimension != 0 && f.dimension != c.dimension {
		c.nodes = c.nodes[:start]
		return
	}
	if len(c.nodes)-start < f.corners {
		f = forms[Point]
	}
	c.forms = append(c.forms, f)
	c.ends = append(c.ends, int32(len(c.nodes)))
}

func (c *cells) add(shape Shape, indices []int32, base int) {
	c.push(indices, base)
	c.finish(shape)
}

// centroids returns the mean of each cell's corners. A cell with none is where the one before it is.
func (c *cells) centroids(points []ieee.Vec) []ieee.Vec {
	centres := make([]ieee.Vec, c.len())
	var centre ieee.Vec
	for i, f := range c.forms {
		nodes := c.cell(i)
		if f.corners > 0 {
			nodes = nodes[:f.corners]
		}
		var sum ieee.Vec
		count := 0.0
		for k, node := range nodes {
			if node != endOfFace && !slices.Contains(nodes[max(k-64, 0):k], node) {
				p := &points[node]
				sum = ieee.Vec{sum[0] + p[0], sum[1] + p[1], sum[2] + p[2]}
				count++
			}
		}
		if count > 0 {
			centre = ieee.Vec{sum[0] / count, sum[1] / count, sum[2] / count}
		}
		centres[i] = centre
	}
	return centres
}
