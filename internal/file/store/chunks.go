package store

import (
	"bytes"
	"slices"

	"meshz/internal/file/filter"
	"meshz/internal/file/tree"
)

// The shortcuts in this file move whole chunks, and filter them here and not in the library.

// UseLibraryOnly turns the shortcuts off for reading, so that a check shares none of the copy's mistakes.
func (f *File) UseLibraryOnly() { f.libraryOnly.Store(true) }

func pipelineOf(o *tree.Object) filter.Pipeline {
	return filter.Pipeline{Filters: o.Storage.Filters, ValueSize: o.Type.Size}
}

func (f *File) hasShortcut(o *tree.Object) bool {
	chunked := f.hdf5 != nil && o.Storage.Layout == tree.Chunked
	return chunked && !o.Storage.RawEdges && !o.Type.Indirect && pipelineOf(o).RunsHere()
}

func chunkBytes(o *tree.Object) int { return int(tree.Product(o.Storage.Chunk)) * o.Type.Size }

// worthReadingDirectly leaves tiny chunks, and boxes that need little of each chunk, to the library and its cache.
func (f *File) worthReadingDirectly(o *tree.Object, box tree.Box) bool {
	const leastChunkBytes, mostExcess = 4 << 10, 3
	if !f.hasShortcut(o) || o.Stored == 0 || f.libraryOnly.Load() {
		return false
	}
	chunks := int64(tree.NewGrid(box, o.Storage.Chunk).Len())
	tiny := chunks > 1 && chunkBytes(o) < leastChunkBytes
	return !tiny && (chunks*tree.Product(o.Storage.Chunk) <= mostExcess*box.Len() || f.keepsChunks(o))
}

func (f *File) readChunks(o *tree.Object, box tree.Box, data []byte) error {
	grid := tree.NewGrid(box, o.Storage.Chunk)
	for i := range grid.Len() {
		cell := grid.Cell(i)
		if values := f.kept.get(o, cell); values != nil {
			tree.Copy(data, box, values, cell, o.Type.Size)
			continue
		}
		values, covered, err := f.readChunk(o, cell)
		if err != nil {
			return err
		}
		tree.Copy(data, box, values, covered, o.Type.Size)
		if covered.Len() == cell.Len() && f.keepsChunks(o) {
			f.kept.keep(o, cell, values)
		} else {
			f.buffers.Put(values)
		}
	}
	return nil
}

// readChunk returns the values of a chunk, and the box that they cover.
func (f *File) readChunk(o *tree.Object, cell tree.Box) ([]byte, tree.Box, error) {
	chunk, err := f.hdf5.ReadChunk(o, cell.Start, f.buffers.Get)
	if err != nil {
		return nil, cell, err
	}
	if chunk.Data != nil {
		values, err := pipelineOf(o).Reverse(chunk.Data, chunkBytes(o), chunk.Skipped, &f.buffers)
		return values, cell, err
	}
	// Only the library can say whether the chunk was never written or is lost.
	inside := cell.Intersect(tree.Whole(o.Space.Dims))
	values := f.buffers.Get(int(inside.Len()) * o.Type.Size)
	return values, inside, f.readThroughLibrary(o, inside, values)
}

// prepareChunks filters the chunks of a box. Without filters there is only copying, which waits, to save memory.
func (f *File) prepareChunks(o *tree.Object, box tree.Box, data []byte) (write func() error) {
	grid := tree.NewGrid(box, o.Storage.Chunk)
	cut := func(i int) []byte {
		cell := grid.Cell(i)
		values := f.buffers.Get(chunkBytes(o))
		if cell.Intersect(box).Len() < cell.Len() {
			tree.Repeat(values, o.Storage.Fill)
		}
		tree.Copy(values, cell, data, box, o.Type.Size)
		return values
	}
	var filtered [][]byte
	for i := 0; i < grid.Len() && len(o.Storage.Filters) > 0; i++ {
		chunk := pipelineOf(o).Apply(cut(i), &f.buffers)
		filtered = append(filtered, bytes.Clone(chunk))
		f.buffers.Put(chunk)
	}
	writeOne := func(i int) error {
		if filtered != nil {
			return f.WriteChunk(o, grid.Cell(i).Start, Chunk{Data: filtered[i]})
		}
		values := cut(i)
		defer f.buffers.Put(values)
		return f.WriteChunk(o, grid.Cell(i).Start, Chunk{Data: values})
	}
	return func() error {
		for i := range grid.Len() {
			if err := writeOne(i); err != nil {
				return err
			}
		}
		return nil
	}
}

// PrepareCopy is Prepare for a box of another file's dataset, whose filtered chunks can stay as they are.
// It decodes them only to see that they are sound. It returns nil where the values must be read and written.
func (f *File) PrepareCopy(o *tree.Object, from *File, source *tree.Object, box tree.Box) (write func() error) {
	isReadable := from.hasShortcut(source) && from.served[source.Path] == nil
	if !isReadable || !f.hasShortcut(o) || !o.IsWholeChunks(box) || !storedAlike(o, source) {
		return nil
	}
	grid := tree.NewGrid(box, o.Storage.Chunk)
	chunks := make([]Chunk, grid.Len())
	for i := range chunks {
		chunk, err := from.hdf5.ReadChunk(source, grid.Cell(i).Start, f.buffers.Get)
		if err != nil || chunk.Data == nil || chunk.Skipped != 0 {
			return nil
		}
		chunks[i].Data = bytes.Clone(chunk.Data)
		values, err := pipelineOf(o).Reverse(chunk.Data, chunkBytes(o), 0, &f.buffers)
		if err != nil {
			return nil
		}
		from.Tally(source, grid.Cell(i), values)
		f.buffers.Put(values)
	}
	return func() error {
		for i, chunk := range chunks {
			if err := f.WriteChunk(o, grid.Cell(i).Start, chunk); err != nil {
				return err
			}
		}
		return nil
	}
}

func storedAlike(a, b *tree.Object) bool {
	sameFilter := func(f, g tree.Filter) bool { return f.ID == g.ID && slices.Equal(f.Values, g.Values) }
	sameFilters := len(a.Storage.Filters) > 0 && slices.EqualFunc(a.Storage.Filters, b.Storage.Filters, sameFilter)
	sameShape := slices.Equal(a.Space.Dims, b.Space.Dims) && slices.Equal(a.Storage.Chunk, b.Storage.Chunk)
	return sameFilters && sameShape && a.Type.Numeric() && a.Type.Size == b.Type.Size &&
		a.Type.Class == b.Type.Class && a.Type.BigEndian == b.Type.BigEndian
}
