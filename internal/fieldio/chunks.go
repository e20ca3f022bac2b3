// Package fieldio reads a surveyed field a chunk at a time, and knows the level, the step and the weight of its values.
package fieldio

import (
	"slices"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/chunking"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
)

// Chunks is a field cut up for the codec.
type Chunks struct {
	*survey.Field
	chunkcodec.Chunking
	Params chunkcodec.Params
	tree.Grid
}

// Cut cuts a field along some axes.
func Cut(f *survey.Field, axes chunking.Axes) *Chunks {
	return CutAs(f, chunking.ForLossy(f.Object, axes))
}

// CutAs cuts a field in a given way.
func CutAs(f *survey.Field, c chunkcodec.Chunking) *Chunks {
	return &Chunks{f, c, chunkcodec.NewParams(f.Type, c, ""), tree.NewGrid(tree.Whole(f.Space.Dims), c.Chunk)}
}

// PartOf returns which part a chunk belongs to.
func (c *Chunks) PartOf(chunk int) int {
	if c.Axes.Part < 0 {
		return 0
	}
	return int(c.Cell(chunk).Start[c.Axes.Part])
}

// OfPart lists the chunks of a part.
func (c *Chunks) OfPart(part int) (chunks []int) {
	for chunk := range c.Len() {
		if c.PartOf(chunk) == part {
			chunks = append(chunks, chunk)
		}
	}
	return chunks
}

// Load reads a chunk of the field, or of a dataset like it, as little-endian values. Beyond the edge it has a fill.
func (c *Chunks) Load(file *archive.File, o *tree.Object, chunk int, data []byte) error {
	cell := c.Cell(chunk)
	inside := cell.Intersect(tree.Whole(o.Space.Dims))
	values, err := file.ReadBlock(o, inside, data)
	if err != nil {
		return survey.Unreadable(file, o, inside, err)
	}
	fill := slices.Clone(c.Storage.Fill)
	o.Type.Swap(values)
	c.Type.Swap(fill)
	// Going on with the value that ends most columns keeps a sea floor one run. No reader sees it,
	// unless the axis can grow.
	if last := len(cell.Count) - 1; inside.Count[last] < cell.Count[last] && c.Space.MaxDims[last] != tree.Unlimited {
		fill = c.floorValue(values, int(inside.Count[last]), fill)
	}
	tree.Pad(data, inside.Count, cell.Count, o.Type.Size, fill)
	return nil
}

// SumOfPadding returns the wire.Sum of what Load has put beyond the edge.
func (c *Chunks) SumOfPadding(chunk int, data []byte) uint64 {
	cell := c.Cell(chunk)
	beyond := cell.Len() - cell.Intersect(tree.Whole(c.Space.Dims)).Len()
	return uint64(beyond) * wire.Sum(data[len(data)-c.Type.Size:])
}

// floorValue returns the first fill that ends one of some rows, or else a default.
func (c *Chunks) floorValue(values []byte, row int, otherwise []byte) []byte {
	size := c.Type.Size
	for end := row * size; end <= len(values); end += 7 * row * size {
		if extent := c.Params.Extent(values[end-size:end], c.Declared); extent.Min > extent.Max {
			return slices.Clone(values[end-size : end])
		}
	}
	return otherwise
}
