package geometry

import (
	"math"
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/coding/ieee"
)

// split gives a mesh the simplices of the cells of the highest dimension, and returns the cell of each.
// It adds no nodes, and cells that share a face cut it alike.
func (c *cells) split(m *mesh.Mesh) (owners []int32) {
	dimension := 0
	for _, f := range c.forms {
		dimension = max(dimension, f.dimension)
	}
	if dimension < 2 {
		return nil
	}
	m.Corners = dimension + 1
	s := splitter{Mesh: m}
	for i, f := range c.forms {
		if f.dimension == dimension {
			s.cell(f, c.cell(i))
		}
		for len(owners) < m.Len() {
			owners = append(owners, int32(i))
		}
	}
	if len(owners) == 0 {
		m.Corners = 0
	}
	return owners
}

type splitter struct {
	*mesh.Mesh
	face []int32
}

func (s *splitter) cell(f *form, nodes []int32) {
	start, corners := len(s.Simplices), nodes
	if f.corners > 0 {
		corners = nodes[:f.corners]
	}
	isSimplex := len(corners) == s.Corners && !slices.Contains(corners, endOfFace)
	switch {
	case f == forms[Strip]:
		for k := 2; k < len(nodes); k++ {
			s.emit(nodes[k-2 : k+1]...)
		}
	case isSimplex && (f.dimension == 2 || f.faces != nil):
		s.emit(corners...)
	case f.dimension == 2:
		s.fan(corners, -1)
	case f.faces != nil:
		apex := slices.Min(corners)
		for _, face := range f.faces {
			s.face = s.face[:0]
			for _, corner := range face {
				s.face = append(s.face, corners[corner])
			}
			s.fan(s.face, apex)
		}
	default:
		s.polyhedron(nodes)
	}
	const mostNodes = 125 // insertion takes quadratic time
	if len(nodes) > len(corners) && len(nodes) <= mostNodes {
		for _, node := range slices.Sorted(slices.Values(nodes[len(corners):])) {
			s.insert(node, start)
		}
	}
}

func (s *splitter) polyhedron(nodes []int32) {
	apex := int32(math.MaxInt32)
	for _, node := range nodes {
		if node != endOfFace {
			apex = min(apex, node)
		}
	}
	for end := slices.Index(nodes, endOfFace); end >= 0; end = slices.Index(nodes, endOfFace) {
		s.fan(nodes[:end], apex)
		nodes = nodes[end+1:]
	}
}

// fan cuts a polygon into triangles from its lowest node. Given an apex off the polygon, it joins each to that.
func (s *splitter) fan(polygon []int32, apex int32) {
	n := len(polygon)
	if n < 3 || slices.Contains(polygon, apex) {
		return
	}
	first := slices.Index(polygon, slices.Min(polygon))
	for k := 1; k+1 < n; k++ {
		s.emit([]int32{polygon[first], polygon[(first+k)%n], polygon[(first+k+1)%n], apex}[:s.Corners]...)
	}
}

// emit adds a simplex, unless it is collapsed, as where a hexahedron stands for a wedge.
func (s *splitter) emit(corners ...int32) {
	for k, corner := range corners {
		if slices.Contains(corners[:k], corner) {
			return
		}
	}
	s.Simplices = append(s.Simplices, corners...)
}

// insert halves the edge that a higher-order node is nearest the middle of. Going by position, not by the
// node's place in the cell, serves every format's numbering.
func (s *splitter) insert(node int32, start int) {
	if slices.Contains(s.Simplices[start:], node) {
		return
	}
	var from, to int32
	least, end := math.Inf(1), len(s.Simplices)
	for i := start; i < end; i++ {
		for j := i - i%s.Corners; j < i; j++ {
			a, b := s.Simplices[i], s.Simplices[j]
			toA := ieee.Sub(s.Points[a], s.Points[node])
			toB := ieee.Sub(s.Points[b], s.Points[node])
			off := ieee.Vec{toA[0] + toB[0], toA[1] + toB[1], toA[2] + toB[2]}
			if miss := ieee.Dot(off, off) / (ieee.Dot(toA, toA) + ieee.Dot(toB, toB)); miss < least {
				from, to, least = a, b, miss
			}
		}
	}
	for i := start; i < end && from != to; i += s.Corners {
		a := slices.Index(s.Simplices[i:i+s.Corners], from)
		b := slices.Index(s.Simplices[i:i+s.Corners], to)
		if a >= 0 && b >= 0 {
			s.Simplices = append(s.Simplices, s.Simplices[i:i+s.Corners]...)
			s.Simplices[i+a] = node
			s.Simplices[len(s.Simplices)-s.Corners+b] = node
		}
	}
}
