package synthetic

import (
	"math"
	"math/rand/v2"

	"meshz/codec/mesh"
	"meshz/internal/coding/ieee"
)

// Globe returns a triangulated unit sphere of at least some points:
// an icosahedron with each face cut into equal triangles.
func Globe(points int) *mesh.Mesh {
	var corners []ieee.Vec
	for _, a := range []float64{-1, 1} {
		for _, b := range []float64{-math.Phi, math.Phi} {
			corners = append(corners, ieee.Vec{0, a, b}, ieee.Vec{a, b, 0}, ieee.Vec{b, 0, a})
		}
	}
	adjacent := func(a, b int) bool { return ieee.Dot(corners[a], corners[b]) > 1 }
	g := &globe{
		corners: corners,
		cuts:    int(math.Ceil(math.Sqrt(float64(max(points-2, 1)) / 10))),
		numbers: map[[12]int16]int32{},
	}
	for a := range corners {
		for b := range a {
			for c := range b {
				if adjacent(a, b) && adjacent(b, c) && adjacent(a, c) {
					g.face(a, b, c)
				}
			}
		}
	}
	g.Corners = 3
	return &g.Mesh
}

type globe struct {
	mesh.Mesh
	corners []ieee.Vec
	cuts    int
	numbers map[[12]int16]int32 // by the share of each corner, which faces that meet agree on
}

func (g *globe) face(a, b, c int) {
	point := func(i, j int) int32 {
		var shares [12]int16
		shares[a] = int16(i)
		shares[b] = int16(j)
		shares[c] = int16(g.cuts - i - j)
		if _, made := g.numbers[shares]; !made {
			var p ieee.Vec
			for corner, share := range shares {
				for axis := range p {
					p[axis] += float64(float64(share) * g.corners[corner][axis])
				}
			}
			g.numbers[shares] = int32(len(g.Points))
			g.Points = append(g.Points, ieee.Unit(p))
		}
		return g.numbers[shares]
	}
	for i := range g.cuts {
		for j := range g.cuts - i {
			g.Simplices = append(g.Simplices, point(i, j), point(i+1, j), point(i, j+1))
			if i+j+1 < g.cuts {
				g.Simplices = append(g.Simplices, point(i+1, j), point(i+1, j+1), point(i, j+1))
			}
		}
	}
}

// Waves returns a random field of about unit variance, with detail down to a wavenumber.
func Waves(points []ieee.Vec, random *rand.Rand, finest float64) []float64 {
	const count = 24
	field := make([]float64, len(points))
	power := 0.0
	for i := range count {
		wavenumber := 1.5 * ieee.Exp2(ieee.Log2(max(finest, 2))*float64(i)/count)
		direction := ieee.Unit(ieee.Vec{random.Float64() - 0.5, random.Float64() - 0.5, random.Float64() - 0.5})
		phase := float64(7 * random.Float64())
		for p := range points {
			wave, _ := ieee.Sincos(float64(wavenumber*ieee.Dot(direction, points[p])) + phase)
			field[p] += wave / wavenumber
		}
		power += 0.5 / (wavenumber * wavenumber)
	}
	for p := range field {
		field[p] /= math.Sqrt(power)
	}
	return field
}
