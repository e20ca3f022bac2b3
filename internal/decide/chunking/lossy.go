// Package chunking decides how the variables of a compressed file are cut into chunks.
// None of it is part of the format.
package chunking

import (
	"slices"

	"meshz/internal/chunkcodec"
	"meshz/internal/file/tree"
)

// Axes says what the axes of a dataset mean. Those that it lacks are -1.
type Axes struct {
	// Point is the first of the Span axes that run over Points points, once or several times.
	// With no mesh Points is zero, and the axis is only the best guess.
	Point, Span, Points int
	Time, Part          int
	// JoinsSteps asks for the smallest file, though reading one step then decodes more.
	JoinsSteps bool
	// SingleSteps outweighs that, and gives each step its own chunks.
	SingleSteps bool
}

// ForLossy picks chunks that hold all the points of one time step where they fit.
// Steps share a chunk only where they are thin or small, since there the steps before predict best.
func ForLossy(o *tree.Object, axes Axes) chunkcodec.Chunking {
	size, points := int64(o.Type.Size), int64(axes.Points)
	if o.Type.Class != tree.Float {
		size = 8 // as it is coded
	}
	layers := slices.Clone(o.Space.Dims)
	mostValues := max(min(chunkcodec.LayersOnAnyMesh*points, chunkcodec.MostChunkBytes/size), chunkcodec.MostFreeValues)
	if points == 0 {
		points = tree.Blocks(layers[axes.Point:axes.Point+1], nil, chunkcodec.MostFreePoints)[0]
		mostValues = chunkcodec.MostFreeValues
	}
	repeats := tree.Product(layers[axes.Point:axes.Point+axes.Span]) / points
	for axis := range layers {
		if axis >= axes.Point && axis < axes.Point+axes.Span || axis == axes.Part || axis == axes.Time {
			layers[axis] = 1
		}
	}
	room := min(max(mostValues/points, 1), chunkcodec.MostLayers)
	chunk := tree.Blocks(layers, sourceUnit(o, layers, room), room)
	for axis := range chunk {
		chunk[axis] = min(chunk[axis], layers[axis])
	}

	c := chunkcodec.Chunking{Chunk: chunk, Points: int(points)}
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
	if axes.SingleSteps {
		return 1
	}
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
			cycle = int(min(length, chunkcodec.MostLayers))
		}
	}
	return cycle
}

// FitsOneLayer reports whether a chunk can hold one value of some type for each of some points.
func FitsOneLayer(points int, kind *tree.Type) bool {
	return points*kind.Size <= chunkcodec.MostLayerBytes
}
