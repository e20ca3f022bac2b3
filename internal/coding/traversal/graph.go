// Package traversal is the prediction-traversal method of Ren, Liang and Guo (2024): a walk from simplex to
// simplex that predicts each new node by barycentric extrapolation. It has nothing to tune: all of it is fixed by
// docs/spec/stream.md, "Traversal".
package traversal

import (
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/coding/ieee"
	"meshz/internal/support/parallel"
)

// Graph is a mesh with its dual graph.
type Graph struct {
	*mesh.Mesh
	// across lists, for each simplex, those that share a face with it, in rising order; -1 is a boundary.
	across []int32
}

// NewGraph finds which simplices share a face. Where more than two do, they are joined in pairs by index.
func NewGraph(m *mesh.Mesh, threads parallel.Threads) *Graph {
	type face struct {
		others [2]int32
		slot   int32
	}
	// Faces are bucketed by their lowest node, so that only small buckets need sorting.
	faceAt := func(slot int) (lowest int32, f face) {
		nodes, n := [3]int32{-1, -1, -1}, 0
		for k, node := range m.Simplex(slot / m.Corners) {
			if k != slot%m.Corners {
				nodes[n] = node
				n++
			}
		}
		slices.Sort(nodes[:n])
		return nodes[0], face{[2]int32{nodes[1], nodes[2]}, int32(slot)}
	}
	starts := make([]int32, len(m.Points)+2)
	for slot := range m.Simplices {
		lowest, _ := faceAt(slot)
		starts[lowest+2]++
	}
	for i := range len(starts) - 1 {
		starts[i+1] += starts[i]
	}
	faces := make([]face, len(m.Simplices))
	g := &Graph{m, make([]int32, len(m.Simplices))}
	for slot := range m.Simplices {
		lowest, f := faceAt(slot)
		faces[starts[lowest+1]], g.across[slot] = f, -1
		starts[lowest+1]++
	}
	parallel.Ranges(len(m.Points), 1<<12, threads, func(from, to int) {
		for node := from; node < to; node++ {
			bucket := faces[starts[node]:starts[node+1]]
			slices.SortStableFunc(bucket, func(a, b face) int { return slices.Compare(a.others[:], b.others[:]) })
			for i := 1; i < len(bucket); i++ {
				if a, b := bucket[i-1], bucket[i]; a.others == b.others {
					g.across[a.slot] = b.slot / int32(m.Corners)
					g.across[b.slot] = a.slot / int32(m.Corners)
					i++
				}
			}
		}
	})
	for simplex := range m.Len() {
		slices.Sort(g.Across(int32(simplex)))
	}
	return g
}

// Across returns the simplices that share a face with one, in rising order after any -1.
func (g *Graph) Across(simplex int32) []int32 {
	return g.across[int(simplex)*g.Corners:][:g.Corners]
}

// Extrapolate continues the linear function on a simplex to a node. For a triangle, the node is first projected
// onto its plane. A degenerate simplex gives the value at its first corner.
func (g *Graph) Extrapolate(simplex, node int32, values []float64) float64 {
	corners := g.Simplex(int(simplex))
	origin := g.Points[corners[0]]
	base := values[corners[0]]
	edge := func(to int32) ieee.Vec { return ieee.Offset(origin, g.Points[to], g.Period) }
	a := edge(corners[1])
	b := edge(corners[2])
	p := edge(node)
	normal := ieee.Cross(a, b)
	c, rise := normal, 0.0
	if g.Corners == 4 {
		c = edge(corners[3])
		rise = values[corners[3]] - base
	}
	volume := ieee.Dot(normal, c)
	la := ieee.Dot(ieee.Cross(p, b), c) / volume
	lb := ieee.Dot(ieee.Cross(a, p), c) / volume
	lc := 0.0
	if g.Corners == 4 {
		lc = ieee.Dot(normal, p) / volume
	}
	if !(float64(la*la)+float64(lb*lb)+float64(lc*lc) < 1e12) {
		return base
	}
	return base + float64(la*(values[corners[1]]-base)) + float64(lb*(values[corners[2]]-base)) + float64(lc*rise)
}
