package chunkcodec

import "meshz/internal/coding/stream"

// Limits on a chunk. A reader refuses chunks beyond them, so a small file cannot ask for much memory.
const (
	MostChunkBytes  = 640 << 20 // unless it is a single layer
	MostLayers      = 4096
	MostFreePoints  = 1 << 20 // with no mesh
	MostFreeValues  = 1 << 24 // with no mesh, or with more than LayersOnAnyMesh layers
	LayersOnAnyMesh = 256
	// MostLayerBytes is HDF5's limit on a chunk, less room for a stream that has grown.
	MostLayerBytes = 4000 << 20
	// MostCompactBytes is the size of the largest compact variable, since each is decoded whole.
	MostCompactBytes = 1 << 29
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

// Allowed reports whether a chunk is within the limits.
func (p Params) Allowed() bool {
	if p.IsCompact {
		return p.Outer == 1 && p.Inner == 1 && p.Size > 0 && p.Points > 0 && p.Points <= MostCompactBytes/p.Size
	}
	hasSize := p.Size == 4 || p.Size == 8
	if p.Integer != Floats {
		hasSize = p.Size == 1 || p.Size == 2 || p.Size == 4
	}
	if !hasSize || min(p.Outer, p.Points, p.Inner) < 1 || p.Inner > MostLayers/p.Outer {
		return false
	}
	layers := p.Outer * p.Inner
	values := int64(p.Len())
	bytes := values * int64(p.Size)
	switch {
	case p.Hash == "":
		return p.Points <= MostFreePoints && values <= MostFreeValues
	case layers == 1:
		return bytes <= MostLayerBytes
	}
	return values <= MostFreeValues || layers <= LayersOnAnyMesh && bytes <= MostChunkBytes
}
