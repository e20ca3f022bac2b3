// Package sample makes synthetic MPAS-Ocean files. Their fields are sums of random waves, and say nothing about real data.
package sample

import (
	"math"
	"math/rand/v2"
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/coding/ieee"
)

func unit(v ieee.Vec) ieee.Vec {
	length := ieee.Length(v)
	return ieee.Vec{v[0] / length, v[1] / length, v[2] / length}
}

// Globe returns a triangulated unit sphere of at least some points: an icosahedron with each face cut into equal triangles.
func Globe(points int) *mesh.Mesh {
	var corners []ieee.Vec
	for _, a := range []float64{-1, 1} {
		for _, b := range []float64{-math.Phi, math.Phi} {
			corners = append(corners, ieee.Vec{0, a, b}, ieee.Vec{a, b, 0}, ieee.Vec{b, 0, a})
		}
	}
	adjacent := func(a, b int) bool { return ieee.Dot(corners[a], corners[b]) > 1 }
	g := &globe{corners: corners, cuts: int(math.Ceil(math.Sqrt(float64(max(points-2, 1)) / 10))), numbers: map[[12]int16]int32{}}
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
		shares[a], shares[b], shares[c] = int16(i), int16(j), int16(g.cuts-i-j)
		if _, made := g.numbers[shares]; !made {
			var p ieee.Vec
			for corner, share := range shares {
				for axis := range p {
					p[axis] += float64(float64(share) * g.corners[corner][axis])
				}
			}
			g.numbers[shares], g.Points = int32(len(g.Points)), append(g.Points, unit(p))
		}
		return g.numbers[shares]
	}
	for i := range g.cuts {
		for j := range g.cuts - i {
			if g.Simplices = append(g.Simplices, point(i, j), point(i+1, j), point(i, j+1)); i+j+1 < g.cuts {
				g.Simplices = append(g.Simplices, point(i+1, j), point(i+1, j+1), point(i, j+1))
			}
		}
	}
}

// Waves returns a random field of about unit variance, with detail down to a wavenumber.
func Waves(points []ieee.Vec, random *rand.Rand, finest float64) []float64 {
	const count = 24
	field, power := make([]float64, len(points)), 0.0
	for i := range count {
		wavenumber := 1.5 * ieee.Exp2(ieee.Log2(max(finest, 2))*float64(i)/count)
		direction, phase := unit(ieee.Vec{random.Float64() - 0.5, random.Float64() - 0.5, random.Float64() - 0.5}), 7*random.Float64()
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

// ocean is a globe with its land cut out, numbered from one as MPAS does, with zero for what is missing.
type ocean struct {
	cells, edges, vertices                    []ieee.Vec
	depth                                     []float64 // of each cell, from 0 to 1
	cellsOnVertex, cellsOnEdge, edgesOnVertex []int32
}

func newOcean(cells int, random *rand.Rand) *ocean {
	g := Globe(cells * 10 / 7)
	height := Waves(g.Points, random, 12)
	sorted := slices.Sorted(slices.Values(height))
	shore, deep := sorted[min(cells, len(sorted))-1], sorted[cells/4]
	o, numbers := new(ocean), make([]int32, len(g.Points))
	for p, h := range height {
		if h <= shore {
			o.cells, o.depth = append(o.cells, g.Points[p]), append(o.depth, min(math.Sqrt((shore-h)/(shore-deep)), 1))
			numbers[p] = int32(len(o.cells))
		}
	}
	middle := func(points ...int32) (sum ieee.Vec) {
		for _, p := range points {
			sum = ieee.Vec{sum[0] + g.Points[p][0], sum[1] + g.Points[p][1], sum[2] + g.Points[p][2]}
		}
		return unit(sum)
	}
	edgeNumbers := map[[2]int32]int32{}
	for t := range g.Len() {
		corners := g.Simplex(t)
		if numbers[corners[0]]+numbers[corners[1]]+numbers[corners[2]] == 0 {
			continue
		}
		o.vertices = append(o.vertices, middle(corners...))
		for k, a := range corners {
			b := corners[(k+1)%3]
			key := [2]int32{min(a, b), max(a, b)}
			if edgeNumbers[key] == 0 && numbers[a]+numbers[b] > 0 {
				o.edges, o.cellsOnEdge = append(o.edges, middle(a, b)), append(o.cellsOnEdge, numbers[a], numbers[b])
				edgeNumbers[key] = int32(len(o.edges))
			}
			o.cellsOnVertex, o.edgesOnVertex = append(o.cellsOnVertex, numbers[a]), append(o.edgesOnVertex, edgeNumbers[key])
		}
	}
	return o
}
