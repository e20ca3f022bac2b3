package sample

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"meshz/internal/bench/synthetic"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
	"meshz/internal/file/classic"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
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

const (
	radius = 6371229.0
	// belowFloor is what older MPAS-Ocean output has under the sea floor, with no _FillValue to say so.
	belowFloor = -1e34
)

// The dimensions, in order.
const (
	dimTime = iota
	dimCells
	dimEdges
	dimVertices
	dimLevels
	dimDegree
	dimTwo
	dimText
)

// builder collects a header, and for each variable a way to make one step of its values.
type builder struct {
	classic.Header
	Options
	*ocean
	random *rand.Rand
	values map[string]func(step int) []byte
	floors []int32
}

func text(name, value string) classic.Attribute {
	return classic.Attribute{Name: name, Type: classic.Char, Data: []byte(value)}
}

func (b *builder) add(name, units string, kind classic.Type, dimensions []int, values func(step int) []byte) {
	v := classic.Variable{Name: name, Type: kind, Dimensions: dimensions}
	if units != "" {
		v.Attributes = []classic.Attribute{text("units", units)}
	}
	b.Variables = append(b.Variables, v)
	b.values["/"+name] = values
}

func fixed[T wire.Number](values []T) func(int) []byte {
	return func(int) []byte { return wire.Bytes(values) }
}

func each[From, To any](from []From, convert func(From) To) []To {
	to := make([]To, len(from))
	for i, value := range from {
		to[i] = convert(value)
	}
	return to
}

func (b *builder) addMesh() {
	for i, points := range [][]ieee.Vec{b.cells, b.edges, b.vertices} {
		location := []string{"Cell", "Edge", "Vertex"}[i]
		on := []int{dimCells + i}
		b.add("lat"+location, "radians", classic.Float64, on,
			fixed(each(points, func(p ieee.Vec) float64 { return math.Asin(p[2]) })))
		b.add("lon"+location, "radians", classic.Float64, on,
			fixed(each(points, func(p ieee.Vec) float64 { return math.Pi + math.Atan2(-p[1], -p[0]) })))
	}
	b.floors = each(b.depth, func(depth float64) int32 { return max(int32(math.Ceil(depth*float64(b.Levels))), 1) })
	b.add("cellsOnVertex", "", classic.Int, []int{dimVertices, dimDegree}, fixed(b.cellsOnVertex))
	b.add("cellsOnEdge", "", classic.Int, []int{dimEdges, dimTwo}, fixed(b.cellsOnEdge))
	b.add("edgesOnVertex", "", classic.Int, []int{dimVertices, dimDegree}, fixed(b.edgesOnVertex))
	b.add("maxLevelCell", "", classic.Int, []int{dimCells}, fixed(b.floors))
	b.add("bottomDepth", "m", classic.Float64, []int{dimCells},
		fixed(each(b.depth, func(depth float64) float64 { return 10 + 5490*depth*depth })))
}

// layered returns a field that is a few vertical modes, each with its own waves, and has below under the floor.
func (b *builder) layered(
	points []ieee.Vec,
	floor func(point int) int32,
	mean, spread float64,
	below float32,
) func(int) []byte {
	return func(int) []byte {
		const modes = 3
		values := make([]float32, len(points)*b.Levels)
		for mode := range modes {
			waves := synthetic.Waves(points, b.random, math.Sqrt(float64(b.Cells))/2)
			for level := range b.Levels {
				z := float64(level) / float64(b.Levels)
				_, shape := ieee.Sincos(math.Pi * float64(mode) * z)
				shape *= spread * ieee.Exp2(-3*z) / float64(1+mode)
				for p, wave := range waves {
					values[p*b.Levels+level] += float32(mean/modes + float64(shape*wave))
				}
			}
		}
		for p := range points {
			for level := int(floor(p)); level < b.Levels; level++ {
				values[p*b.Levels+level] = below
			}
		}
		return wire.Bytes(values)
	}
}

func (b *builder) addFields() {
	b.add("xtime", "", classic.Char, []int{dimTime, dimText}, func(step int) []byte {
		return fmt.Appendf(nil, "%-64s", fmt.Sprintf("%04d-%02d-01_00:00:00", 1+step/12, 1+step%12))
	})
	b.add("ssh", "m", classic.Float64, []int{dimTime, dimCells}, func(int) []byte {
		return wire.Bytes(synthetic.Waves(b.cells, b.random, math.Sqrt(float64(b.Cells))/2))
	})
	onCell := func(cell int) int32 { return b.floors[cell] }
	b.add("temperature", "C", classic.Float32, []int{dimTime, dimCells, dimLevels},
		b.layered(b.cells, onCell, 10, 6, belowFloor))
	b.add("salinity", "1e-3", classic.Float32, []int{dimTime, dimCells, dimLevels},
		b.layered(b.cells, onCell, 34.7, 0.6, belowFloor))
	onEdge := func(edge int) int32 {
		if cells := b.cellsOnEdge[2*edge:][:2]; !slices.Contains(cells, 0) {
			return min(b.floors[cells[0]-1], b.floors[cells[1]-1])
		}
		return 0
	}
	b.add("normalVelocity", "m s^-1", classic.Float32, []int{dimTime, dimEdges, dimLevels},
		b.layered(b.edges, onEdge, 0, 0.1, 0))
	b.add("surfaceVorticity", "s^-1", classic.Float32, []int{dimTime, dimVertices}, func(int) []byte {
		return wire.Bytes(
			each(
				synthetic.Waves(b.vertices, b.random, math.Sqrt(float64(b.Cells))),
				func(x float64) float32 { return float32(1e-6 * x) },
			),
		)
	})
}

// Write writes a sample.
func Write(path string, options Options) error {
	b := &builder{
		Options: options,
		random:  rand.New(rand.NewPCG(options.Seed, 0)),
		values:  map[string]func(int) []byte{},
	}
	b.ocean = newOcean(options.Cells, b.random)
	b.Records = int64(options.Steps)
	for i, length := range []int{0, len(b.cells), len(b.edges), len(b.vertices), options.Levels, 3, 2, 64} {
		name := []string{"Time", "nCells", "nEdges", "nVertices", "nVertLevels", "vertexDegree", "TWO", "StrLen"}[i]
		b.Dimensions = append(b.Dimensions, classic.Dimension{Name: name, Length: int64(length)})
	}
	b.Attributes = []classic.Attribute{
		text("model_name", "mpas"),
		text("core_name", "ocean"),
		text("source", "synthetic, from meshz sample"),
		text("on_a_sphere", "YES"),
		{Name: "sphere_radius", Type: classic.Float64, Data: wire.Append(nil, radius)},
		text("is_periodic", "NO"),
	}
	b.addMesh()
	b.addFields()

	root := b.Tree()
	file, err := store.Create(path, root, store.Format{Container: options.Container, Superblock: 2})
	if err != nil {
		return err
	}
	defer file.Close()
	for _, o := range root.Children {
		if !o.IsVariable() {
			continue
		}
		step := slices.Clone(o.Space.Dims)
		if o.Space.MaxDims[0] == tree.Unlimited {
			step[0] = 1
		}
		grid := tree.NewGrid(tree.Whole(o.Space.Dims), step)
		for i := range grid.Len() {
			if err := file.Write(o, grid.Cell(i), b.values[o.Path](i)); err != nil {
				return err
			}
		}
	}
	return file.Close()
}
