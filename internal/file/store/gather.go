package store

import (
	"meshz/internal/file/tree"
)

// Datasets under other people's filters are written in whole chunks. See hdf5.FilterChunk.

// GatherChunks has those under our own written in that way too. It is for adding a little to each of many in turn,
// for which the library would deflate a chunk again each time. Each value must then be written exactly once.
func (f *File) GatherChunks() { f.gathersChunks = true }

// mostUnfinishedBytes is how much of the chunks that are written in parts waits in memory. The rest wait in the file.
const mostUnfinishedBytes = 256 << 20

// unfinished is a chunk that still lacks some values.
type unfinished struct {
	values  []byte
	missing int64
}

func (f *File) hasForeignFilter(o *tree.Object) bool {
	return f.hdf5 != nil && isUnderForeignFilter(o) && !o.Type.Indirect && !o.Storage.RawEdges
}

// gather must be given each value of a dataset once, and never by two goroutines at a time.
func (f *File) gather(o *tree.Object, box tree.Box, data []byte) error {
	grid := tree.NewGrid(box, o.Storage.Chunk)
	for i := range grid.Len() {
		cell := grid.Cell(i)
		chunk, mayWait, err := f.resume(o, cell)
		if err != nil {
			return err
		}
		tree.Copy(chunk.values, cell, data, box, o.Type.Size)
		chunk.missing -= cell.Intersect(box).Len()
		if chunk.missing > 0 && (mayWait || !f.hasForeignFilter(o)) {
			f.unfinished[chunkKey(o, cell)] = chunk
			continue
		}
		stored, err := f.filtered(o, chunk.values)
		if err == nil {
			err = f.WriteChunk(o, cell.Start, stored)
		}
		if err != nil {
			return err
		}
		if chunk.missing > 0 {
			f.unfinished[chunkKey(o, cell)] = unfinished{missing: chunk.missing}
		}
	}
	return nil
}

func (f *File) filtered(o *tree.Object, values []byte) (Chunk, error) {
	if f.hasForeignFilter(o) {
		return f.writer.FilterChunk(o, values)
	}
	return Chunk{Data: pipelineOf(o).Apply(values, &f.buffers)}, nil
}

// resume returns a chunk as far as it has been written, and whether it may wait in memory.
func (f *File) resume(o *tree.Object, cell tree.Box) (chunk unfinished, mayWait bool, err error) {
	if f.unfinished == nil {
		f.unfinished = map[string]unfinished{}
	}
	chunk, isBegun := f.unfinished[chunkKey(o, cell)]
	delete(f.unfinished, chunkKey(o, cell))
	if chunk.values != nil {
		return chunk, true, nil
	}
	inside := cell.Intersect(tree.Whole(o.Space.Dims))
	chunk.values = make([]byte, chunkBytes(o))
	if isBegun {
		err = f.hdf5.Read(o, inside, chunk.values[:inside.Len()*int64(o.Type.Size)])
		tree.Pad(chunk.values, inside.Count, cell.Count, o.Type.Size, o.Storage.Fill)
		return chunk, false, err
	}
	tree.Repeat(chunk.values, o.Storage.Fill)
	chunk.missing = inside.Len()
	return chunk, len(f.unfinished)*chunkBytes(o) < mostUnfinishedBytes, nil
}
