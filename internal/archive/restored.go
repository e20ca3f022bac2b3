package archive

import (
	"bytes"
	"io"
	"math"
	"slices"

	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// Restored returns the tree and the format of the original.
func (f *File) Restored(provenance bool) (*tree.Object, store.Format) {
	root := f.Root.Clone()
	if hasNotice(root) {
		root.Remove(noticeAttribute, checksumsAttribute)
	}
	if _, leftovers := f.annexPlace(); f.Manifest.Version == 0 {
		for _, dimension := range leftovers {
			if !isInUse(dimension, root) {
				root.RemoveDimension(root.Child(dimension.Name()))
			}
		}
	}
	if provenance {
		f.Altered().Disown(root)
	}
	for _, o := range root.Datasets() {
		storage, isRecorded := f.Manifest.Storage[key(o.Path)]
		goesBack := isRecorded && f.isStoredAsWritten(o, storage)
		isOurs := func(stage tree.Filter) bool { return stage.ID == store.MeshzFilter }
		o.Storage.Filters = slices.DeleteFunc(slices.Clone(o.Storage.Filters), isOurs)
		if goesBack && suits(storage, o) {
			o.Storage = storage
		}
		if o.Attribute(meshAttribute) != nil && !provenance {
			o.Remove(BoundAttribute)
		}
		o.Remove(descriptions...)
	}
	return root, store.Format{
		Container:  f.Manifest.Container,
		Superblock: f.Manifest.Superblock,
		UserBlock:  f.UserBlock,
		FileSpace:  f.Manifest.FileSpace,
		Layout:     f.Manifest.Classic,
		Append:     io.MultiReader(f.OriginalTail(), f.Tail()),
	}
}

func isInUse(dimension, root *tree.Object) bool {
	uses := func(o *tree.Object) bool { return o.IsVariable() && slices.Contains(o.Axes(), dimension.Path) }
	return slices.ContainsFunc(root.Datasets(), uses)
}

// isStoredAsWritten tells the dataset that meshz wrote from one that was made anew under its name.
func (f *File) isStoredAsWritten(o *tree.Object, original tree.Storage) bool {
	now, p := o.Storage, f.coded[o.Path]
	if p != nil && p.opaque {
		return true
	}
	if !bytes.Equal(now.Fill, original.Fill) || now.NoFill != original.NoFill {
		return false
	}
	if f.Manifest.Variables[key(o.Path)] != nil || f.Manifest.Compact[o.Path] != nil {
		return p != nil
	}
	if exact, isKnown := f.Manifest.Exact[key(o.Path)]; isKnown && !slices.Equal(now.Chunk, exact.Chunk) {
		return false
	}
	written := filter.Exact(o.Type.Size).Filters
	if o.Type.Indirect {
		written = original.WithoutPlugins().Filters
	}
	return slices.EqualFunc(now.Filters, written, func(a, b tree.Filter) bool { return a.ID == b.ID })
}

// suits reports whether a dataset can still have its original storage. Another tool may have changed it.
func suits(storage tree.Storage, o *tree.Object) bool {
	const mostCompactBytes = 64 << 10
	if store.Sealed(o) != "" || storage.Fill != nil && !o.Type.Indirect && len(storage.Fill) != o.Type.Size {
		return false
	}
	switch storage.Layout {
	case tree.Chunked:
		return chunkSuits(storage.Chunk, o)
	case tree.Contiguous, tree.Compact:
		fits := storage.Layout == tree.Contiguous || o.Bytes() < mostCompactBytes
		return fits && slices.Equal(o.Space.Dims, o.Space.MaxDims) && storage.Chunk == nil && storage.Filters == nil
	}
	return false
}

func chunkSuits(chunk []int64, o *tree.Object) bool {
	if len(chunk) != len(o.Space.Dims) || tree.Product(chunk) > math.MaxUint32/int64(o.Type.Size) {
		return false
	}
	for axis, extent := range chunk {
		if most := o.Space.MaxDims[axis]; extent < 1 || most != tree.Unlimited && extent > most {
			return false
		}
	}
	return true
}
