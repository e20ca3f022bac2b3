package subset

import (
	"slices"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
)

// Clock tells which axes of a file count steps. Some models make every first axis unlimited, their mesh's too.
// So where a file calls an axis time, one that is only unlimited must have no name, and the same length.
type Clock struct{ lengths []int64 }

// NewClock looks at a tree.
func NewClock(root *tree.Object) (c Clock) {
	for _, o := range root.Datasets() {
		for axis, length := range o.Space.Dims {
			if convention.IsCalledTime(o, axis) && o.IsVariable() {
				c.lengths = append(c.lengths, length)
			}
		}
	}

	return c
}

// Axes lists those of a dataset that count steps.
func (c Clock) Axes(o *tree.Object) (axes []int) {
	for axis, length := range o.Space.Dims {
		mayBeTime := c.lengths == nil || o.Axes()[axis] == "" && slices.Contains(c.lengths, length)
		if convention.IsCalledTime(o, axis) || mayBeTime && convention.IsTime(o, axis) {
			axes = append(axes, axis)
		}
	}

	return axes
}

// Resize gives an axis another length. It changes copies of the extents, since other trees share them.
func Resize(o *tree.Object, axis int, length int64) {
	o.Space.Dims = slices.Clone(o.Space.Dims)
	o.Space.Dims[axis] = length
	if o.Space.MaxDims[axis] == tree.Unlimited {
		return
	}

	o.Space.MaxDims = slices.Clone(o.Space.MaxDims)
	o.Space.MaxDims[axis] = length
	if o.Storage.Chunk != nil {
		o.Storage.Chunk = slices.Clone(o.Storage.Chunk)
		o.Storage.Chunk[axis] = max(min(o.Storage.Chunk[axis], length), 1)
	}
}
