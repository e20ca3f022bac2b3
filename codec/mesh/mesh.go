// Package mesh describes where the values of a field are.
package mesh

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
)

// Mesh is a set of points and, optionally, the triangles or tetrahedra between them.
// Points on a sphere are given in three dimensions, and points on a plane with a zero.
type Mesh struct {
	Points [][3]float64
	// Period is the length after which each axis repeats, or zero.
	Period [3]float64
	// Corners is 3 for triangles, 4 for tetrahedra, and 0 where there are only points.
	Corners int
	// Simplices lists Corners indices into Points for each simplex.
	Simplices []int32
	// Directions, if not nil, has a unit vector for each point, such as the normal of an edge.
	// A field that is a vector's component along them, or across them, then takes less room.
	Directions [][3]float32
}

// Validate reports why a mesh cannot be used, if it cannot.
func (m *Mesh) Validate() error {
	if len(m.Points) > math.MaxInt32 || len(m.Simplices) > math.MaxInt32 {
		return errors.New("mesh has more than 2^31 points or corners")
	}
	for i, p := range m.Points {
		if !(math.Abs(p[0])+math.Abs(p[1])+math.Abs(p[2]) < 1e100) {
			return fmt.Errorf("point %d is at %v, which is not a position", i, p)
		}
	}
	if m.Directions != nil && len(m.Directions) != len(m.Points) {
		return fmt.Errorf("%d points have %d directions", len(m.Points), len(m.Directions))
	}
	for i, d := range m.Directions {
		if !(d[0]*d[0]+d[1]*d[1]+d[2]*d[2] < 2) {
			return fmt.Errorf("point %d has the direction %v, which is no unit vector", i, d)
		}
	}
	if len(m.Simplices) > 0 && (m.Corners != 3 && m.Corners != 4 || len(m.Simplices)%m.Corners != 0) {
		return fmt.Errorf("%d indices do not make triangles or tetrahedra of %d corners", len(m.Simplices), m.Corners)
	}
	for i, point := range m.Simplices {
		if point < 0 || int(point) >= len(m.Points) {
			return fmt.Errorf("simplex %d names point %d of %d", i/m.Corners, point, len(m.Points))
		}
	}
	return nil
}

// Len returns the number of simplices.
func (m *Mesh) Len() int { return len(m.Simplices) / max(m.Corners, 1) }

// Simplex returns the corners of simplex i.
func (m *Mesh) Simplex(i int) []int32 { return m.Simplices[i*m.Corners : (i+1)*m.Corners] }

// Size returns the area or volume of simplex i.
func (m *Mesh) Size(i int) float64 {
	corners := m.Simplex(i)
	edge := func(k int) ieee.Vec { return ieee.Offset(m.Points[corners[0]], m.Points[corners[k]], m.Period) }
	normal := ieee.Cross(edge(1), edge(2))
	if m.Corners == 3 {
		return ieee.Length(normal) / 2
	}
	return math.Abs(ieee.Dot(normal, edge(3))) / 6
}

// Hash identifies the mesh, in 32 hexadecimal digits.
func (m *Mesh) Hash() string {
	hash := sha256.New()
	block := wire.Append(wire.Append(nil, int64(len(m.Points)), int64(m.Len())), m.Period[:]...)
	for i := range m.Points {
		block = wire.Append(block, m.Points[i][:]...)
		if len(block) >= 1<<15 {
			hash.Write(block)
			block = block[:0]
		}
	}
	hash.Write(block)
	hash.Write(wire.Bytes(m.Simplices))
	for i := 0; i < len(m.Directions); i += 1 << 10 {
		block = block[:0]
		for _, direction := range m.Directions[i:min(i+1<<10, len(m.Directions))] {
			block = wire.Append(block, direction[:]...)
		}
		hash.Write(block)
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
