package chunking

import (
	"slices"

	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

const exactChunkBytes = 2 << 20

// ForExact returns storage for an exact variable with filters that every reader has, or false to leave it as it is.
func ForExact(o *tree.Object) (storage tree.Storage, isOther bool) {
	switch {
	case !o.HasValues() || len(o.Space.Dims) == 0 || store.Sealed(o) != "" || isWellDeflated(o):
		return o.Storage, false
	case o.Type.Indirect:
		storage = o.Storage.WithoutPlugins()
		return storage, len(storage.Filters) < len(o.Storage.Filters)
	}
	return o.Storage.Rechunked(exactChunk(o), filter.Exact(o.Type.Size).Filters), true
}

// isWellDeflated reports whether deflating a dataset again would gain too little for its time.
func isWellDeflated(o *tree.Object) bool {
	const leastLevel, leastChunkBytes = 4, 64 << 10
	filters, chunk := o.Storage.Filters, tree.Product(o.Storage.Chunk)
	pipeline := filter.Pipeline{Filters: filters, ValueSize: o.Type.Size}
	if len(filters) != 2 || !pipeline.RunsHere() || o.Storage.RawEdges || !o.Type.Numeric() {
		return false
	}
	fits := chunk*int64(o.Type.Size) >= leastChunkBytes && chunk <= o.Space.Len()
	return fits && filters[1].ID == tree.Deflate && filters[1].Values[0] >= leastLevel
}

// exactChunk returns extents of a few megabytes, made of whole chunks of the source unless those are far larger.
func exactChunk(o *tree.Object) []int64 {
	const mostExcess = 16
	values := max(exactChunkBytes/int64(o.Type.Size), 1)
	unit := slices.Clone(o.Storage.Chunk)
	for axis := range unit {
		unit[axis] = min(unit[axis], o.Space.Dims[axis])
	}
	if tree.Product(unit) > mostExcess*values {
		unit = nil
	}
	chunk := tree.Blocks(o.Space.Dims, unit, values)
	for axis, length := range o.Space.Dims {
		chunk[axis] = min(chunk[axis], length)
	}
	return chunk
}

// ForSteps is ForExact for flat values that are written step by step. Only small steps share a chunk,
// since that waits in memory until it has them all.
func ForSteps(o *tree.Object, axis int) tree.Storage {
	const sharedBytes = 512 << 10
	step, size := slices.Clone(o.Space.Dims), int64(o.Type.Size)
	step[axis] = 1
	chunk := tree.Blocks(step, nil, max(exactChunkBytes/size, 1))
	chunk[axis] = min(max(sharedBytes/size/tree.Product(chunk), 1), o.Space.Dims[axis])
	return o.Storage.Rechunked(chunk, filter.Exact(o.Type.Size).Filters)
}

// ForSingleSteps is ForExact with a chunk for each step along an axis.
func ForSingleSteps(o *tree.Object, axis int) (storage tree.Storage, isOther bool) {
	isFlatTable := o.HasValues() && len(o.Space.Dims) > 1 && !o.Type.Indirect && store.Sealed(o) == ""
	if !isFlatTable {
		return ForExact(o)
	}

	storage = ForSteps(o, axis)
	storage.Chunk[axis] = 1
	return storage, true
}
