// Package synthetic makes meshes and fields for tests and benchmarks.
package synthetic

import (
	"math/rand/v2"

	"meshz/codec/mesh"
)

// jittered returns place i of n on the unit interval, moved by up to some fraction of the spacing.
func jittered(i, n int, jitter float64, random *rand.Rand) float64 {
	x := float64(i)
	if jitter > 0 {
		x += float64(jitter * (random.Float64() - 0.5))
	}
	return x / float64(max(n-1, 1))
}

// Plane returns n by n points on the unit square, with their triangles.
func Plane(n int, jitter float64, random *rand.Rand) *mesh.Mesh {
	m := &mesh.Mesh{Corners: 3}
	for i := range n * n {
		m.Points = append(m.Points, [3]float64{jittered(i%n, n, jitter, random), jittered(i/n, n, jitter, random)})
		if a, up := int32(i), int32(n); i%n+1 < n && i/n+1 < n {
			m.Simplices = append(m.Simplices, a, a+1, a+up, a+1, a+up+1, a+up)
		}
	}
	return m
}

// Cloud returns n by n by n points in the unit cube.
func Cloud(n int, jitter float64, random *rand.Rand) *mesh.Mesh {
	m := &mesh.Mesh{Points: make([][3]float64, n*n*n)}
	for i := range m.Points {
		m.Points[i] = [3]float64{
			jittered(i%n, n, jitter, random),
			jittered(i/n%n, n, jitter, random),
			jittered(i/n/n, n, jitter, random),
		}
	}
	return m
}

// Cube is Cloud with six tetrahedra in each cell.
func Cube(n int, jitter float64, random *rand.Rand) *mesh.Mesh {
	m := Cloud(n, jitter, random)
	x := int32(1)
	y := int32(n)
	z := int32(n * n)
	m.Corners = 4
	for i := range m.Points {
		if a := int32(i); i%n+1 < n && i/n%n+1 < n && i/n/n+1 < n {
			for _, path := range [][2]int32{{x, y}, {x, z}, {y, x}, {y, z}, {z, x}, {z, y}} {
				m.Simplices = append(m.Simplices, a, a+path[0], a+path[0]+path[1], a+x+y+z)
			}
		}
	}
	return m
}

// Stretch scales each axis of a mesh.
func Stretch(m *mesh.Mesh, by [3]float64) {
	for i := range m.Points {
		for axis, factor := range by {
			m.Points[i][axis] *= factor
		}
	}
}

// RandomMesh returns a small plane, cube, globe or cloud, which may be stretched, have holes,
// or have coincident points.
func RandomMesh(random *rand.Rand) *mesh.Mesh {
	var m *mesh.Mesh
	switch random.IntN(4) {
	case 0:
		m = Plane(2+random.IntN(20), random.Float64(), random)
	case 1:
		m = Cube(2+random.IntN(6), random.Float64(), random)
	case 2:
		m = Globe(12 + random.IntN(400))
	default:
		m = Cloud(1+random.IntN(7), 10, random)
	}
	switch random.IntN(5) {
	case 0:
		Stretch(m, [3]float64{1000, 1, 0.001})
	case 1:
		m.Simplices = m.Simplices[:m.Corners*random.IntN(m.Len()+1)]
	case 2:
		for range len(m.Points) / 3 {
			m.Points[random.IntN(len(m.Points))] = m.Points[random.IntN(len(m.Points))]
		}
	}
	return m
}
