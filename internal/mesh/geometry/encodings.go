package geometry

import (
	"fmt"
	"math"
	"slices"

	"meshz/internal/file/tree"
)

// blockData is a block with its arrays read.
type blockData struct {
	Block
	file                            Source
	indices, counts, offsets, types []int32
}

// wideArrays gives -1 for an index that int32 cannot hold. Recipes from before format 4 take its low bits.
type wideArrays struct{ Arrays }

func (w wideArrays) Indices(path string) ([]int32, error) {
	values, err := w.Floats(path)
	indices := make([]int32, len(values))
	for i, value := range values {
		if indices[i] = -1; math.Abs(value) <= math.MaxInt32 {
			indices[i] = int32(value)
		}
	}
	return indices, err
}

func (r *Recipe) readCells(file Source, points int) (*cells, error) {
	if r.Wide {
		file.Arrays = wideArrays{file.Arrays}
	}
	c := &cells{points: points, dimension: r.Dimension}
	for _, block := range r.Cells {
		if err := c.read(file, block); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *cells) read(file Source, block Block) (err error) {
	b := &blockData{Block: block, file: file}
	for _, array := range []struct {
		path string
		into *[]int32
	}{{b.Path, &b.indices}, {b.Counts, &b.counts}, {b.Offsets, &b.offsets}, {b.Types, &b.types}} {
		if array.path != "" {
			*array.into, err = file.Indices(array.path)
			if err != nil {
				return err
			}
		}
	}
	return c.decode(b)
}

func (c *cells) decode(b *blockData) error {
	if b.Base == GuessBase || b.Base == PresumeZero {
		b.Base = b.guessBase(c.points)
	}
	var valid bool
	switch b.Encoding {
	case Table, Ragged:
		valid = b.rows(func(row []int32) { c.add(b.Shape, row, b.Base) })
	case Dual:
		valid = c.addDual(b)
	case Sequence:
		valid = c.addSequence(b)
	case Faces:
		return c.addPolyhedra(b)
	case Grid:
		valid = c.addGrid(b.Dims)
	case VTK:
		valid = c.addVTK(b)
	case CGNS:
		valid = c.addMixed(b, CGNSElements)
	case XDMF:
		valid = c.addMixed(b, xdmfElements)
	}
	if !valid {
		return b.malformed()
	}
	return nil
}

func (b *blockData) guessBase(points int) int {
	zeroIsPossible := !slices.Contains(b.indices, int32(points))
	if zeroIsPossible && (b.Base == PresumeZero || slices.Contains(b.indices, 0)) {
		return 0
	}
	return 1
}

func (b *blockData) malformed() error {
	return fmt.Errorf("the %s connectivity in %s is malformed", b.Encoding, b.Path)
}

// rows passes each cell's indices to visit, and reports whether they are well formed.
func (b *blockData) rows(visit func(row []int32)) bool {
	if b.Encoding == Table || b.Encoding == Dual {
		return b.tableRows(visit)
	}
	for i, rest := 0, b.indices; len(rest) > 0; i++ {
		var count int32
		switch {
		case i < len(b.counts):
			count = b.counts[i]
		case i+1 < len(b.offsets):
			count = b.offsets[i+1] - b.offsets[i]
		case b.counts != nil || b.offsets != nil:
			return true
		default:
			count, rest = rest[0], rest[1:]
		}
		if count < 0 || int(count) > len(rest) {
			return false
		}
		visit(rest[:count])
		rest = rest[count:]
	}
	return true
}

func (b *blockData) tableRows(visit func(row []int32)) bool {
	if b.Width <= 0 || len(b.indices)%b.Width != 0 || b.counts != nil && len(b.counts) != len(b.indices)/b.Width {
		return false
	}
	n := len(b.indices) / b.Width
	var gathered []int32
	for i := range n {
		row := b.indices[i*b.Width:][:b.Width]
		if b.Transposed {
			gathered = gathered[:0]
			for k := range b.Width {
				gathered = append(gathered, b.indices[k*n+i])
			}
			row = gathered
		}
		if b.counts != nil {
			row = row[:min(max(int(b.counts[i]), 0), b.Width)]
		}
		visit(row)
	}
	return true
}

// addDual makes a triangle of each three nodes that list the same corner.
func (c *cells) addDual(b *blockData) bool {
	var pairs []int64
	node := int64(0)
	valid := b.rows(func(row []int32) {
		for _, corner := range row {
			if int(corner) >= b.Base {
				pairs = append(pairs, int64(corner)<<32|node)
			}
		}
		node++
	})
	slices.Sort(pairs)
	for len(pairs) > 0 {
		n := 1
		for n < len(pairs) && pairs[n]>>32 == pairs[0]>>32 {
			n++
		}
		if n == 3 {
			c.add(Triangle, []int32{int32(pairs[0]), int32(pairs[1]), int32(pairs[2])}, 0)
		}
		pairs = pairs[n:]
	}
	return valid
}

func (c *cells) addSequence(b *blockData) bool {
	if b.Width <= 0 || b.Width > c.points {
		return false
	}
	for node := range c.points {
		c.push([]int32{int32(node)}, 0)
		if (node+1)%b.Width == 0 {
			c.finish(b.Shape)
		}
	}
	return true
}

func (c *cells) addPolyhedra(b *blockData) error {
	polygons := make([]*cells, len(b.Faces))
	for i, block := range b.Faces {
		polygons[i] = &cells{points: c.points}
		if block.Encoding == Faces {
			return b.malformed()
		}
		if err := polygons[i].read(b.file, block); err != nil {
			return err
		}
	}
	budget := 64 * len(b.indices)
	valid := b.rows(func(row []int32) {
		for _, signed := range row {
			for i, block := range b.Faces {
				face := int(max(signed, -signed)) - block.First
				if face >= 0 && face < polygons[i].len() && budget >= 0 {
					budget -= len(polygons[i].cell(face))
					c.nodes = append(append(c.nodes, polygons[i].cell(face)...), endOfFace)
				}
			}
		}
		c.finish(Polyhedron)
	})
	if !valid || budget < 0 {
		return b.malformed()
	}
	return nil
}

// addGrid adds the cells of a structured block, whose last axis is fastest.
func (c *cells) addGrid(dims []int64) bool {
	if len(dims) == 0 || len(dims) > 3 || tree.Product(dims) != int64(c.points) {
		return false
	}
	size := [3]int32{2, 2, 2}
	for axis, dim := range dims {
		size[3-len(dims)+axis] = int32(dim)
	}
	row, plane := size[2], size[1]*size[2]
	shape := [...]Shape{Line, Quadrilateral, Hexahedron}[len(dims)-1]
	corners := 1 << len(dims)
	for k := range size[0] - 1 {
		for j := range size[1] - 1 {
			for i := range size[2] - 1 {
				n := k*plane + j*row + i
				above := n + plane
				nodes := []int32{n, n + 1, n + row + 1, n + row, above, above + 1, above + row + 1, above + row}
				c.add(shape, nodes[:corners], 0)
			}
		}
	}
	return true
}

func (c *cells) addVTK(b *blockData) bool {
	indices := b.indices
	offsets := b.offsets
	types := b.types
	base := 0
	for _, part := range b.Parts {
		hasOffsets := part.Cells >= 0 && part.Cells < len(offsets)
		hasIndices := part.IDs >= 0 && part.IDs <= len(indices)
		hasTypes := b.Types == "" || part.Cells <= len(types)
		if !hasOffsets || !hasIndices || !hasTypes {
			return false
		}
		for i := range part.Cells {
			if offsets[i] < 0 || offsets[i] > offsets[i+1] || int(offsets[i+1]) > part.IDs {
				return false
			}
			row := indices[offsets[i]:offsets[i+1]]
			shape := b.Shape
			if b.Types != "" {
				shape = b.vtkShape(types[i])
				for k := 2; (types[i] == vtkPixel || types[i] == vtkVoxel) && k+1 < len(row); k += 4 {
					row[k], row[k+1] = row[k+1], row[k]
				}
			}
			c.add(shape, row, base)
		}
		indices = indices[part.IDs:]
		offsets = offsets[part.Cells+1:]
		types = types[min(part.Cells, len(types)):]
		base -= part.Points
	}
	return true
}

func (b *blockData) vtkShape(kind int32) Shape {
	if shape, known := laterVTKShapes[kind]; known && b.AllTypes {
		return shape
	}
	return vtkShapes[kind]
}

// addMixed reads a list in which each cell starts with its type.
func (c *cells) addMixed(b *blockData, elements map[int32]Element) bool {
	rest := b.indices
	// take moves nodes to the cell. A count of zero means that the list gives it.
	take := func(count int) bool {
		if count == 0 && len(rest) > 0 {
			count, rest = int(rest[0]), rest[1:]
		}
		if count <= 0 || count > len(rest) {
			return false
		}
		c.push(rest[:count], b.Base)
		rest = rest[count:]
		return true
	}
	for len(rest) > 1 {
		element, known := elements[rest[0]]
		rest = rest[1:]
		if !known || element.Shape != Polyhedron && !take(element.Nodes) {
			return false
		}
		if element.Shape == Polyhedron {
			faces := rest[0]
			for rest = rest[1:]; faces > 0; faces-- {
				if !take(0) {
					return false
				}
				c.nodes = append(c.nodes, endOfFace)
			}
		}
		c.finish(element.Shape)
	}
	return len(rest) == 0
}

// Count returns how many cells a block has, or zero if it cannot be read.
func (b Block) Count(file Source) int {
	c, err := (&Recipe{Cells: []Block{b}}).readCells(file, math.MaxInt32)
	if err != nil {
		return 0
	}

	return c.len()
}
