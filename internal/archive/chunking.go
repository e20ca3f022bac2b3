package archive

import (
	"slices"

	"meshz/internal/coding/stream"
	"meshz/internal/file/tree"
)

// Limits on a chunk. A reader refuses chunks beyond them, so a small file cannot ask for much memory.
const (
	MostChunkBytes  = 640 << 20 // unless it is a single layer
	mostLayers      = 4096
	MostFreePoints  = 1 << 20 // with no mesh
	mostFreeValues  = 1 << 24 // with no mesh, or with more than layersOnAnyMesh layers
	layersOnAnyMesh = 256
	// MostLayerBytes is HDF5's limit on a chunk, less room for a stream that has grown.
	MostLayerBytes = 4000 << 20
)

// Chunking is how a dataset is cut into chunks, each of which the codec sees as Outer x Points x Inner values.
type Chunking struct {
	Chunk  []int64 `json:"chunk"`
	Outer  int     `json:"outer"`
	Points int     `json:"points"`
	Inner  int     `json:"inner"`
	// Cycle is the codec's hint.
	Cycle int `json:"-"`
}

// Shape returns the codec's view of a chunk.
func (c Chunking) Shape() stream.Shape {
	return stream.Shape{Outer: c.Outer, Points: c.Points, Inner: c.Inner}
}

// Axes says what the axes of a dataset mean. Those that it lacks are -1.
type Axes struct {
	// Point is the first of the Span axes that run over Points points, once or several times.
	// With no mesh Points is zero, and the axis is only the best guess.
	Point, Span, Points int
	Time, Part          int
	// JoinsSteps asks for the smallest file, though reading one step then decodes more.
	JoinsSteps bool
}

// NewChunking picks chunks that hold all the points of one time step where they fit.
// Steps share a chunk only where they are thin or small, since there the steps before predict best.
func NewChunking(o *tree.Object, axes Axes) Chunking {
	size, points := int64(o.Type.Size), int64(axes.Points)
	if o.Type.Class != tree.Float {
		size = 8 // as it is coded
	}
	layers := slices.Clone(o.Space.Dims)
	mostValues := max(min(layersOnAnyMesh*points, MostChunkBytes/size), mostFreeValues)
	if points == 0 {
		points = tree.Blocks(layers[axes.Point:axes.Point+1], nil, MostFreePoints)[0]
		mostValues = mostFreeValues
	}
	repeats := tree.Product(layers[axes.Point:axes.Point+axes.Span]) / points
	for axis := range layers {
		if axis >= axes.Point && axis < axes.Point+axes.Span || axis == axes.Part || axis == axes.Time {
			layers[axis] = 1
		}
	}
	room := min(max(mostValues/points, 1), mostLayers)
	chunk := tree.Blocks(layers, sourceUnit(o, layers, room), room)
	for axis := range chunk {
		chunk[axis] = min(chunk[axis], layers[axis])
	}

	c := Chunking{Chunk: chunk, Points: int(points)}
	perStep := tree.Product(chunk)
	together := func(steps int64) int64 { return axes.stepsTogether(steps, perStep, perStep*points*size, room) }
	if axes.Time >= 0 {
		chunk[axes.Time] = together(o.Space.Dims[axes.Time])
		c.Cycle = int(perStep)
	} else if repeats > 1 && axes.Points > 0 {
		chunk[axes.Point] = together(repeats)
		c.Cycle = int(perStep)
	}
	c.Outer = int(tree.Product(chunk[:axes.Point+1]))
	c.Inner = int(tree.Product(chunk[axes.Point+axes.Span:]))
	chunk[axes.Point] *= points
	if axes.Span > 1 {
		copy(chunk[axes.Point:], o.Space.Dims[axes.Point:axes.Point+axes.Span])
	}
	if c.Cycle < 3 || axes.Time > axes.Point {
		c.Cycle = cycleWithin(layers, axes)
	}
	return c
}

// stepsTogether returns how many steps share a chunk that has room for some layers.
func (axes Axes) stepsTogether(steps, layersPerStep, stepBytes, room int64) int64 {
	const (
		smallChunkBytes = 2 << 20  // below this, what a chunk costs in any case counts
		wantedLayers    = 16       // enough to fill the vector lanes, and to predict from
		thinChunkBytes  = 64 << 20 // the most to decode for one step of a thin variable
		tinyBytes       = 256 << 10
		joinedBytes     = 32 << 20
	)
	forSize := smallChunkBytes / stepBytes
	if axes.JoinsSteps {
		forSize = joinedBytes / stepBytes
	}
	forLayers := min(wantedLayers/layersPerStep, thinChunkBytes/stepBytes)
	most := min(max(forSize, forLayers), room/layersPerStep)
	if steps*stepBytes > tinyBytes && !axes.JoinsSteps {
		most = min(most, (steps+1)/2) // so that one step never costs the whole variable
	}
	return tree.Blocks([]int64{steps}, nil, max(most, 1))[0]
}

// sourceUnit returns the source's own chunk extents along the layer axes, so that a cut falls between its chunks.
func sourceUnit(o *tree.Object, layers []int64, room int64) []int64 {
	unit := make([]int64, len(o.Storage.Chunk))
	for axis, extent := range o.Storage.Chunk {
		unit[axis] = min(extent, layers[axis])
	}
	if len(unit) != len(layers) || 2*tree.Product(unit) > room {
		return nil
	}
	return unit
}

// cycleWithin returns the length of the fastest layer axis.
func cycleWithin(layers []int64, axes Axes) (cycle int) {
	for axis, length := range layers {
		if length > 1 && axis != axes.Time {
			cycle = int(min(length, mostLayers))
		}
	}
	return cycle
}

// Allowed reports whether a chunk is within the limits.
func (p Params) Allowed() bool {
	if p.IsCompact {
		return p.Outer == 1 && p.Inner == 1 && p.Size > 0 && p.Points > 0 && p.Points <= MostCompactBytes/p.Size
	}
	hasSize := p.Size == 4 || p.Size == 8
	if p.Integer != Floats {
		hasSize = p.Size == 1 || p.Size == 2 || p.Size == 4
	}
	if !hasSize || min(p.Outer, p.Points, p.Inner) < 1 || p.Inner > mostLayers/p.Outer {
		return false
	}
	layers := p.Outer * p.Inner
	values := int64(p.Len())
	bytes := values * int64(p.Size)
	switch {
	case p.Hash == "":
		return p.Points <= MostFreePoints && values <= mostFreeValues
	case layers == 1:
		return bytes <= MostLayerBytes
	}
	return values <= mostFreeValues || layers <= layersOnAnyMesh && bytes <= MostChunkBytes
}
