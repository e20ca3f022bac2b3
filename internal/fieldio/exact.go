package fieldio

import (
	"meshz/internal/archive"
	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// DeflatedBytes estimates the size of a dataset that stays exact, from its middle.
func DeflatedBytes(file *archive.File, o *tree.Object) int64 {
	const middleBytes = 512 << 10
	if !o.HasValues() || o.Type.Indirect || len(o.Space.Dims) == 0 || store.Sealed(o) != "" {
		return o.Stored
	}
	whole := tree.Whole(o.Space.Dims)
	grid := tree.NewGrid(whole, tree.Blocks(o.Space.Dims, nil, max(middleBytes/int64(o.Type.Size), 1)))
	data, err := file.ReadAny(o, grid.Cell(grid.Len()/2).Intersect(whole))
	if err != nil {
		return o.Stored
	}
	return DeflatedLike(data, o.Type.Size, o.Bytes())
}

// DeflatedLike estimates what some bytes of values deflate to, from a sample of them.
func DeflatedLike(sample []byte, valueSize int, bytes int64) int64 {
	return int64(float64(bytes) * float64(filter.Exact(valueSize).Size(sample)) / float64(len(sample)))
}
