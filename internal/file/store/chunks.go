package store

import (
	"bytes"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/zlib"

	"meshz/internal/coding/wire"
	"meshz/internal/file/hdf5"
	"meshz/internal/file/tree"
	"meshz/internal/memory"
)

// Shuffle and deflate run here, not in the library, so that they use every core and leave its thread free.

var buffers memory.Pool

var errChunk = errors.New("a deflated chunk is damaged")

// isDirect reports whether a dataset has chunks, and no filter but shuffle and then deflate.
func isDirect(o *tree.Object) bool {
	filters := o.Storage.Filters
	if len(filters) > 0 && filters[0].ID == tree.Shuffle && len(filters[0].Values) == 1 && int(filters[0].Values[0]) == o.Type.Size {
		filters = filters[1:]
	}
	if len(filters) > 0 && filters[0].ID == tree.Deflate && len(filters[0].Values) == 1 {
		filters = filters[1:]
	}
	return o.Storage.Layout == tree.Chunked && len(filters) == 0 && !o.Type.Indirect
}

func chunkBytes(o *tree.Object) int { return int(tree.Product(o.Storage.Chunk)) * o.Type.Size }

// worthReadingDirectly leaves tiny chunks, and boxes that need little of each chunk, to the library and its cache.
func worthReadingDirectly(o *tree.Object, box tree.Box) bool {
	if !isDirect(o) || o.Stored == 0 {
		return false
	}
	chunks := int64(tree.NewGrid(box, o.Storage.Chunk).Len())
	return (chunks == 1 || chunkBytes(o) >= 1<<12) && chunks*tree.Product(o.Storage.Chunk) <= 3*box.Len()
}

// isAligned reports whether a box is made of whole chunks, as far as they lie in the dataset.
func isAligned(o *tree.Object, box tree.Box) bool {
	for axis, size := range o.Storage.Chunk {
		if end := box.Start[axis] + box.Count[axis]; box.Start[axis]%size != 0 || end%size != 0 && end != o.Space.Dims[axis] {
			return false
		}
	}
	return true
}

func (f *File) readChunks(o *tree.Object, box tree.Box, data []byte) error {
	grid := tree.NewGrid(box, o.Storage.Chunk)
	for i := range grid.Len() {
		cell := grid.Cell(i)
		chunk, err := f.hdf5.ReadChunk(o, cell.Start, buffers.Get)
		if err != nil {
			return err
		}
		values, err := unfilter(o, chunk)
		if err != nil {
			return err
		}
		tree.Copy(data, box, values, cell, o.Type.Size)
		buffers.Put(values)
	}
	return nil
}

func unfilter(o *tree.Object, chunk hdf5.Chunk) ([]byte, error) {
	size, data := chunkBytes(o), chunk.Data
	if data == nil {
		data = buffers.Get(size)
		tree.Repeat(data, o.Storage.Fill)
		return data, nil
	}
	for i := len(o.Storage.Filters) - 1; i >= 0; i-- {
		if chunk.Skipped>>i&1 == 1 {
			continue
		}
		out := buffers.Get(size)
		switch {
		case o.Storage.Filters[i].ID == tree.Deflate:
			if !inflate(out, data) {
				return nil, errChunk
			}
		case len(data) == size:
			wire.Unshuffle(out, data, o.Type.Size)
		default:
			return nil, errChunk
		}
		buffers.Put(data)
		data = out
	}
	if len(data) != size {
		return nil, errChunk
	}
	return data, nil
}

// inflate fills out, and reads on to the end of the stream, where its checksum is.
func inflate(out, data []byte) bool {
	in, err := zlib.NewReader(bytes.NewReader(data))
	if err != nil {
		return false
	}
	if _, err := io.ReadFull(in, out); err != nil {
		return false
	}
	n, err := in.Read(make([]byte, 1))
	return n == 0 && errors.Is(err, io.EOF)
}

// prepareChunks filters the chunks of a box. Without filters there is only copying, which waits, to save memory.
func (f *File) prepareChunks(o *tree.Object, box tree.Box, data []byte) (write func() error) {
	grid := tree.NewGrid(box, o.Storage.Chunk)
	cut := func(i int) []byte {
		cell, values := grid.Cell(i), buffers.Get(chunkBytes(o))
		if cell.Intersect(box).Len() < cell.Len() {
			tree.Repeat(values, o.Storage.Fill)
		}
		tree.Copy(values, cell, data, box, o.Type.Size)
		return filter(o, values)
	}
	chunks := make([][]byte, grid.Len())
	for i := 0; i < len(chunks) && len(o.Storage.Filters) > 0; i++ {
		filtered := cut(i)
		chunks[i] = bytes.Clone(filtered)
		buffers.Put(filtered)
	}
	return func() error {
		for i, chunk := range chunks {
			if chunk == nil {
				chunk = cut(i)
			}
			if err := f.hdf5.WriteChunk(o, grid.Cell(i).Start, hdf5.Chunk{Data: chunk}); err != nil {
				return err
			}
			if chunks[i] == nil {
				buffers.Put(chunk)
			}
		}
		return nil
	}
}

var deflaters [zlib.BestCompression + 1]sync.Pool

func filter(o *tree.Object, data []byte) []byte {
	for _, stage := range o.Storage.Filters {
		out := buffers.Get(len(data))
		if stage.ID == tree.Shuffle {
			wire.Shuffle(out, data, o.Type.Size)
		} else {
			out = deflate(out[:0], data, int(min(stage.Values[0], zlib.BestCompression)), o.Type.Size)
		}
		buffers.Put(data)
		data = out
	}
	return data
}

// deflate ends a block after each of the byte planes of a large chunk, since their statistics differ widely.
// Writing to memory at a valid level cannot fail.
func deflate(out, data []byte, level, planes int) []byte {
	sink := bytes.NewBuffer(out)
	writer, _ := deflaters[level].Get().(*zlib.Writer)
	if writer == nil {
		writer, _ = zlib.NewWriterLevel(sink, level)
	}
	defer deflaters[level].Put(writer)
	writer.Reset(sink)
	for plane := len(data) / planes; plane >= 1<<10 && len(data) > plane; data = data[plane:] {
		_, _ = writer.Write(data[:plane])
		_ = writer.Flush()
	}
	_, _ = writer.Write(data)
	_ = writer.Close()
	return sink.Bytes()
}

// ExactFilters returns the pipeline for values of some size that stay exact.
func ExactFilters(size int) []tree.Filter {
	const level = 7 // the lowest at which this deflate never does much worse than zlib's fastest
	return []tree.Filter{{ID: tree.Shuffle, Optional: true, Values: []uint32{uint32(size)}}, {ID: tree.Deflate, Optional: true, Values: []uint32{level}}}
}

// DeflatedSize returns how many bytes ExactFilters make of some values.
func DeflatedSize(data []byte, size int) int {
	values := buffers.Get(len(data))
	copy(values, data)
	filtered := filter(&tree.Object{Type: &tree.Type{Size: size}, Storage: tree.Storage{Filters: ExactFilters(size)}}, values)
	defer buffers.Put(filtered)
	return len(filtered)
}
