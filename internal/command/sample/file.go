package sample

import (
	"errors"
	"math"
	"math/rand/v2"

	"meshz/internal/coding/ieee"
	"meshz/internal/file/draft"
	"meshz/internal/file/store"
)

// Options sizes a sample.
type Options struct {
	Cells, Levels, Steps int
	Seed                 uint64
	Container            store.Container
}

// Check refuses a sample that is too small to make, or too large for memory.
func (o Options) Check() error {
	const leastCells, mostCells, mostValues = 16, 1e7, 3.3e8
	tooLarge := o.Cells > mostCells || float64(o.Cells)*float64(o.Levels) > mostValues
	if o.Cells < leastCells || o.Levels < 1 || o.Steps < 0 || tooLarge {
		return errors.New("a sample needs at least 16 cells and one level, " +
			"and at most 10 million cells and 330 million values in a step")
	}
	return nil
}

const radius = 6371229.0

// builder puts a sample together.
type builder struct {
	*draft.File
	Options
	*ocean
	random *rand.Rand
	floors []int32 // of each cell, in levels
}

// Write writes a sample.
func Write(path string, options Options) error {
	b := &builder{File: new(draft.File), Options: options, random: rand.New(rand.NewPCG(options.Seed, 0))}
	b.ocean = newOcean(options.Cells, b.random)
	b.floors = each(b.depth, func(depth float64) int32 { return max(int32(math.Ceil(depth*float64(b.Levels))), 1) })
	b.addHeader()
	b.addMesh()
	b.addFields()
	return b.Write(path, options.Container)
}

func each[From, To any](from []From, convert func(From) To) []To {
	to := make([]To, len(from))
	for i, value := range from {
		to[i] = convert(value)
	}
	return to
}

func (b *builder) addHeader() {
	b.Records("Time", b.Steps)
	b.Dimension("nCells", len(b.cells))
	b.Dimension("nEdges", len(b.edges))
	b.Dimension("nVertices", len(b.vertices))
	b.Dimension("nVertLevels", b.Levels)
	b.Dimension("vertexDegree", 3)
	b.Dimension("TWO", 2)
	b.Dimension("StrLen", 64)

	b.Attribute("model_name", "mpas")
	b.Attribute("core_name", "ocean")
	b.Attribute("source", "synthetic, from meshz sample")
	b.Attribute("on_a_sphere", "YES")
	b.Attribute("sphere_radius", radius)
	b.Attribute("is_periodic", "NO")
}

func (b *builder) addMesh() {
	b.addPositions("Cell", "nCells", b.cells)
	b.addPositions("Edge", "nEdges", b.edges)
	b.addPositions("Vertex", "nVertices", b.vertices)
	draft.Add(b.File, "cellsOnVertex", "nVertices vertexDegree", b.cellsOnVertex)
	draft.Add(b.File, "cellsOnEdge", "nEdges TWO", b.cellsOnEdge)
	draft.Add(b.File, "edgesOnVertex", "nVertices vertexDegree", b.edgesOnVertex)
	draft.Add(b.File, "maxLevelCell", "nCells", b.floors)
	metres := func(depth float64) float64 { return 10 + 5490*depth*depth }
	draft.Add(b.File, "bottomDepth", "nCells", each(b.depth, metres)).With("units", "m")
}

func (b *builder) addPositions(location, dimension string, points []ieee.Vec) {
	latitude := func(p ieee.Vec) float64 { return math.Asin(p[2]) }
	longitude := func(p ieee.Vec) float64 { return math.Pi + math.Atan2(-p[1], -p[0]) }
	draft.Add(b.File, "lat"+location, dimension, each(points, latitude)).With("units", "radians")
	draft.Add(b.File, "lon"+location, dimension, each(points, longitude)).With("units", "radians")
}
