package store

import (
	"fmt"

	"meshz/internal/file/hdf5"
	"meshz/internal/file/tree"
	"meshz/internal/memory"
)

// Read reads a box of a dataset with a flat type, in the file's byte order.
func (f *File) Read(o *tree.Object, box tree.Box, data []byte) error {
	if len(data) == 0 {
		return nil
	}
	if f.hdf5 != nil && worthReadingDirectly(o, box) {
		return f.readChunks(o, box, data)
	}
	if o.Stored == 0 || o.Storage.FillTime != tree.FillIfSet && o.Storage.Layout == tree.Chunked {
		tree.Repeat(data, o.Storage.Fill) // the library may leave what was never written untouched
	}
	return f.values.Read(o, box, data)
}

// ReadPacked reads a box of a dataset with any type.
func (f *File) ReadPacked(o *tree.Object, box tree.Box) ([]byte, error) {
	if o.Type.Indirect {
		return f.hdf5.ReadPacked(o, box)
	}
	size := tree.Product([]int64{box.Len(), int64(o.Type.Size)})
	if size > 4*Plausible(f.Size) {
		return nil, fmt.Errorf("%s declares %d bytes, more than the file can hold", o.Variable(), size)
	}
	data := memory.Make[byte](int(size+7) &^ 7)[:size]
	return data, f.Read(o, box, data)
}

// Numbers reads a box of a numeric dataset.
func Numbers[N float64 | int64 | int32](f *File, o *tree.Object, box tree.Box) ([]N, error) {
	if !o.Type.Numeric() || o.Space.Null || o.Storage.Layout == tree.Elsewhere {
		return nil, fmt.Errorf("%s does not hold numbers in this file", o.Variable())
	}
	if box.Len() > Plausible(o.Stored)/int64(o.Type.Size) {
		return nil, fmt.Errorf("%s declares %d values, more than the file holds for it", o.Variable(), box.Len())
	}
	data, err := f.ReadPacked(o, box)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", o.Variable(), err)
	}
	values := make([]N, box.Len())
	tree.Numbers(o.Type, data, values)
	return values, nil
}

// Prepare does the part of writing a box that can run in parallel, and returns the rest.
// The data must stay as it is until that has run.
func (f *File) Prepare(o *tree.Object, box tree.Box, data []byte) (write func() error) {
	switch {
	case box.Len() == 0:
		return func() error { return nil }
	case f.hdf5 != nil && isDirect(o) && isAligned(o, box):
		return f.prepareChunks(o, box, data)
	}
	return func() error { return f.values.Write(o, box, data) }
}

// Write writes a box of packed values.
func (f *File) Write(o *tree.Object, box tree.Box, data []byte) error {
	return f.Prepare(o, box, data)()
}

// ReadChunk returns a chunk as it is stored. It has no data if it was never written.
func (f *File) ReadChunk(o *tree.Object, start []int64) (hdf5.Chunk, error) {
	return f.hdf5.ReadChunk(o, start, memory.Make[byte])
}

// WriteChunk stores a chunk as it is.
func (f *File) WriteChunk(o *tree.Object, start []int64, chunk hdf5.Chunk) error {
	return f.hdf5.WriteChunk(o, start, chunk)
}

// EachChunk calls visit for every stored chunk of a dataset.
func (f *File) EachChunk(o *tree.Object, visit func(start []int64, chunk hdf5.Chunk) error) error {
	grid := tree.NewGrid(tree.Whole(o.Space.Dims), o.Storage.Chunk)
	count, start := grid.Len(), func(i int) []int64 { return grid.Cell(i).Start }
	if int64(count) > o.Stored {
		// Listing takes quadratic time, so it is only for a grid that is nearly empty.
		starts, err := f.hdf5.WrittenChunks(o)
		if err != nil {
			return err
		}
		count, start = len(starts), func(i int) []int64 { return starts[i] }
	}
	for i := range count {
		chunk, err := f.ReadChunk(o, start(i))
		if err == nil && chunk.Data != nil {
			err = visit(start(i), chunk)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
