package derive

import (
	"math"
	"slices"

	"meshz/internal/coding/ieee"
)

// distance is along the sphere of radius 1, or straight.
func (in *inputs) distance(a, b ieee.Vec) float64 {
	if !in.onSphere {
		return ieee.Length(ieee.Sub(a, b))
	}
	a, b = ieee.Unit(a), ieee.Unit(b)
	return 2 * ieee.Atan2(ieee.Length(ieee.Sub(a, b)), ieee.Length(ieee.Add(a, b)))
}

// area is on the sphere of radius 1, or flat.
func (in *inputs) area(a, b, c ieee.Vec) float64 {
	if !in.onSphere {
		return ieee.Length(ieee.Cross(ieee.Sub(b, a), ieee.Sub(c, a))) / 2
	}
	a, b, c = ieee.Unit(a), ieee.Unit(b), ieee.Unit(c)
	volume := math.Abs(ieee.Dot(a, ieee.Cross(ieee.Sub(b, a), ieee.Sub(c, a))))
	return 2 * ieee.Atan2(volume, 1+ieee.Dot(a, b)+ieee.Dot(b, c)+ieee.Dot(c, a))
}

func (in *inputs) ends(row int) (a, b ieee.Vec) {
	return pointAt(in.points[0], in.tables[0].at(row, 0)), pointAt(in.points[0], in.tables[0].at(row, 1))
}

func length(in *inputs) func(int, []float64) {
	return func(row int, out []float64) { out[0] = in.distance(in.ends(row)) }
}

// angle is between an edge and the north, which is MPAS's angleEdge. It takes the vertices, the edges and their ends.
func angle(in *inputs) func(int, []float64) {
	return func(row int, out []float64) {
		a, b := in.ends(row)
		along := ieee.Sub(b, a)
		if !in.onSphere {
			out[0] = ieee.Atan2(-along[0], along[1])
			return
		}
		middle := pointAt(in.points[1], row)
		eastwards := ieee.Dot(along, ieee.Vec{-middle[1], middle[0]})
		cosine := (latitude(b) - latitude(a)) / in.distance(a, b)
		out[0] = ieee.Atan2(math.Copysign(math.Sqrt(max((1-cosine)*(1+cosine), 0)), -eastwards), cosine)
	}
}

// kite is the part of each cell round a vertex that is nearest to it. It takes the vertices, the cells and the edges,
// and the cells and the edges of each vertex.
func kite(in *inputs) func(int, []float64) {
	return func(row int, out []float64) {
		vertex := pointAt(in.points[0], row)
		for k := range out {
			cell := pointAt(in.points[1], in.tables[0].at(row, k))
			edge := func(j int) ieee.Vec { return pointAt(in.points[2], in.tables[1].at(row, j%len(out))) }
			out[k] = in.area(vertex, cell, edge(k)) + in.area(vertex, cell, edge(k+1))
			if in.tables[0].at(row, k) < 0 {
				out[k] = 0
			}
		}
	}
}

func rowSum(in *inputs) func(int, []float64) {
	width := len(in.floats[0]) / in.count
	return func(row int, out []float64) {
		out[0] = 0
		for k := range width {
			out[0] += valueAt(in.floats[0], row*width+k)
		}
	}
}

// gatheredSum adds each value to the row that its place in a table names.
func gatheredSum(in *inputs) func(int, []float64) {
	sums := make([]float64, in.count)
	for i, entry := range in.tables[0].entries {
		if row := int(entry) - in.Base; row >= 0 && row < len(sums) {
			sums[row] += valueAt(in.floats[0], i)
		}
	}
	return func(row int, out []float64) { out[0] = sums[row] }
}

// tangentWeights is MPAS's weightsOnEdge, from Thuburn, Ringler, Skamarock and Klemp (2009).
func tangentWeights(in *inputs) func(int, []float64) {
	others, cells, vertices, cellsOfVertex := in.tables[0], in.tables[1], in.tables[2], in.tables[3]
	kites, areas, lengths, spacings := in.floats[0], in.floats[1], in.floats[2], in.floats[3]
	// kiteBetween returns a cell's kite at the vertex where two edges meet.
	kiteBetween := func(cell, a, b int) float64 {
		vertex := vertices.at(a, 0)
		if vertex != vertices.at(b, 0) && vertex != vertices.at(b, 1) {
			vertex = vertices.at(a, 1)
		}
		k := slices.Index(cellsOfVertex.row(vertex), int32(cell+in.Base))
		return valueAt(kites, vertex*cellsOfVertex.width+k)
	}
	return func(edge int, out []float64) {
		side, last, covered := 0, edge, 0.0
		for k := range out {
			other := others.at(edge, k)
			if other < 0 {
				out[k] = 0
				continue
			}
			if cell := cells.at(edge, 0); side == 0 && cells.at(other, 0) != cell && cells.at(other, 1) != cell {
				side, last, covered = 1, edge, 0
			}
			cell := cells.at(edge, side)
			covered += kiteBetween(cell, last, other) / valueAt(areas, cell)
			out[k] = (0.5 - covered) * valueAt(lengths, other) / valueAt(spacings, edge)
			if (cells.at(other, 0) == cell) != (side == 0) {
				out[k] = -out[k]
			}
			last = other
		}
	}
}
