package sample

import (
	"fmt"
	"math"
	"slices"

	"meshz/internal/coding/ieee"
	"meshz/internal/file/draft"
	"meshz/internal/synthetic"
)

// belowFloor is what older MPAS-Ocean output has under the sea floor, with no _FillValue to say so.
const belowFloor = -1e34

func (b *builder) addFields() {
	draft.AddSteps(b.File, "xtime", "Time StrLen", date)
	draft.AddSteps(b.File, "ssh", "Time nCells", b.seaLevel).With("units", "m")
	draft.AddSteps(b.File, "temperature", "Time nCells nVertLevels", b.tracer(10, 6)).With("units", "C")
	draft.AddSteps(b.File, "salinity", "Time nCells nVertLevels", b.tracer(34.7, 0.6)).With("units", "1e-3")
	draft.AddSteps(b.File, "normalVelocity", "Time nEdges nVertLevels", b.velocity).With("units", "m s^-1")
	draft.AddSteps(b.File, "surfaceVorticity", "Time nVertices", b.vorticity).With("units", "s^-1")
}

func date(month int) []byte {
	return fmt.Appendf(nil, "%-64s", fmt.Sprintf("%04d-%02d-01_00:00:00", 1+month/12, 1+month%12))
}

// finest returns the wavenumber that the cells can just resolve.
func (b *builder) finest() float64 { return math.Sqrt(float64(b.Cells)) }

func (b *builder) seaLevel(int) []float64 { return synthetic.Waves(b.cells, b.random, b.finest()/2) }

func (b *builder) vorticity(int) []float32 {
	waves := synthetic.Waves(b.vertices, b.random, b.finest())
	return each(waves, func(x float64) float32 { return float32(1e-6 * x) })
}

func (b *builder) tracer(mean, spread float64) func(int) []float32 {
	return func(int) []float32 {
		values := b.layered(b.cells, mean, spread)
		for cell, floor := range b.floors {
			b.fillBelow(values, cell, floor, belowFloor)
		}
		return values
	}
}

// velocity is the part of a flow that is along each edge's normal.
func (b *builder) velocity(int) []float32 {
	flow := [3][]float32{b.layered(b.edges, 0, 0.1), b.layered(b.edges, 0, 0.1), b.layered(b.edges, 0, 0.1)}
	values := make([]float32, len(flow[0]))
	for edge := range b.edges {
		normal := b.normalOf(edge)
		for i := edge * b.Levels; i < (edge+1)*b.Levels; i++ {
			velocity := ieee.Vec{float64(flow[0][i]), float64(flow[1][i]), float64(flow[2][i])}
			values[i] = float32(ieee.Dot(normal, velocity))
		}
		b.fillBelow(values, edge, b.floorOfEdge(edge), 0)
	}
	return values
}

// normalOf points from an edge's first cell to its second. Nothing flows through a coast.
func (b *builder) normalOf(edge int) ieee.Vec {
	cells := b.cellsOnEdge[2*edge:][:2]
	if slices.Contains(cells, 0) {
		return ieee.Vec{}
	}
	return ieee.Unit(ieee.Sub(b.cells[cells[1]-1], b.cells[cells[0]-1]))
}

func (b *builder) floorOfEdge(edge int) int32 {
	cells := b.cellsOnEdge[2*edge:][:2]
	if slices.Contains(cells, 0) {
		return 0
	}
	return min(b.floors[cells[0]-1], b.floors[cells[1]-1])
}

func (b *builder) fillBelow(values []float32, point int, floor int32, fill float32) {
	for level := int(floor); level < b.Levels; level++ {
		values[point*b.Levels+level] = fill
	}
}

// layered returns a few vertical modes, each with its own waves.
func (b *builder) layered(points []ieee.Vec, mean, spread float64) []float32 {
	const modes = 3
	values := make([]float32, len(points)*b.Levels)
	for mode := range modes {
		waves := synthetic.Waves(points, b.random, b.finest()/2)
		for level := range b.Levels {
			z := float64(level) / float64(b.Levels)
			_, shape := ieee.Sincos(math.Pi * float64(mode) * z)
			shape *= spread * ieee.Exp2(-3*z) / float64(1+mode)
			for p, wave := range waves {
				values[p*b.Levels+level] += float32(mean/modes + float64(shape*wave))
			}
		}
	}
	return values
}
