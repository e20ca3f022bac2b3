// Package sample makes synthetic MPAS-Ocean files. Their fields are sums of random waves,
// and say nothing about real data.
package sample

import (
	"math"
	"math/rand/v2"
	"slices"

	"meshz/internal/coding/ieee"
	"meshz/internal/synthetic"
)

// ocean is a globe with its land cut out, numbered from one as MPAS does, with zero for what is missing.
type ocean struct {
	cells, edges, vertices                    []ieee.Vec
	depth                                     []float64 // of each cell, from 0 to 1
	cellsOnVertex, cellsOnEdge, edgesOnVertex []int32
}

func newOcean(cells int, random *rand.Rand) *ocean {
	g := synthetic.Globe(cells * 10 / 7)
	height := synthetic.Waves(g.Points, random, 12)
	sorted := slices.Sorted(slices.Values(height))
	shore := sorted[min(cells, len(sorted))-1]
	deep := sorted[cells/4]
	o := new(ocean)
	numbers := make([]int32, len(g.Points))
	for p, h := range height {
		if h <= shore {
			o.cells = append(o.cells, g.Points[p])
			o.depth = append(o.depth, min(math.Sqrt((shore-h)/(shore-deep)), 1))
			numbers[p] = int32(len(o.cells))
		}
	}
	middle := func(points ...int32) (sum ieee.Vec) {
		for _, p := range points {
			sum = ieee.Vec{sum[0] + g.Points[p][0], sum[1] + g.Points[p][1], sum[2] + g.Points[p][2]}
		}
		return ieee.Unit(sum)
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
				o.edges = append(o.edges, middle(a, b))
				o.cellsOnEdge = append(o.cellsOnEdge, numbers[a], numbers[b])
				edgeNumbers[key] = int32(len(o.edges))
			}
			o.cellsOnVertex = append(o.cellsOnVertex, numbers[a])
			o.edgesOnVertex = append(o.edgesOnVertex, edgeNumbers[key])
		}
	}
	return o
}
