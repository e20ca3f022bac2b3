package purehdf5

import (
	"maps"
	"slices"

	"meshz/internal/file/tree"
)

// keptChunk is the last that was read in part.
type keptChunk struct {
	of      *dataset
	address int64
	values  []byte
}

// with runs work on a dataset of the tree.
func (f *File) with(o *tree.Object, work func(*dataset)) error {
	return attempt(func() {
		if f.datasets[o.Path] == nil {
			fail("%s is no dataset", o.Path)
		}

		work(f.datasets[o.Path])
	})
}

// Read reads a box of a dataset with a flat type.
func (f *File) Read(o *tree.Object, box tree.Box, data []byte) error {
	return f.with(o, func(d *dataset) { f.read(d, box, data) })
}

// ReadSerial reads a box of a dataset with any type.
func (f *File) ReadSerial(o *tree.Object, box tree.Box) (data []byte, err error) {
	err = f.with(o, func(d *dataset) {
		size := tree.Product([]int64{box.Len(), int64(d.kind.size)})
		if size > max(8*f.size, 1<<27) {
			fail("it declares %d bytes of values, more than the file can hold", size)
		}

		stored := make([]byte, size)
		f.read(d, box, stored)
		data = f.serial(d.kind, stored)
	})
	return data, err
}

func (f *File) read(d *dataset, box tree.Box, data []byte) {
	whole, size := tree.Whole(d.space.Dims), d.kind.size
	switch {
	case len(box.Count) != len(whole.Count) || box.Intersect(whole).Len() != box.Len():
		fail("a part of a dataset lies outside it")
	case len(data) == 0:
	case d.space.Null || int64(len(data)) < box.Len()*int64(size):
		fail("a dataset does not have the values of its type")
	case d.storage.Layout == tree.Elsewhere:
		refuse("a dataset that is virtual, or has its values in other files")
	case d.storage.Layout == tree.Compact:
		tree.Copy(data, box, d.compact, whole, size)
	case d.storage.Layout == tree.Chunked:
		f.readChunks(d, box, data)
	case d.address == undefined:
		d.fillWith(data)
	default:
		f.readRows(d, box, data, d.address, 0)
	}
}

func (d *dataset) fillWith(data []byte) {
	if d.storage.FillTime == tree.FillNever {
		clear(data)
	} else {
		tree.Repeat(data, d.fill)
	}
}

// readRows reads a box of the values at an address, which have the dataset's extents from some axis on.
// It takes unwanted bytes along where that saves many small reads.
func (f *File) readRows(d *dataset, box tree.Box, data []byte, address int64, axis int) {
	const fewBytes, mostExcess = 16 << 10, 4
	size, dims := int64(d.kind.size), d.space.Dims[axis:]
	if len(dims) == 0 {
		f.fetch(data[:size], address)
		return
	}

	row, wanted := size*tree.Product(dims[1:]), size*tree.Product(box.Count[1:])
	address += box.Start[0] * row
	switch rows := box.Count[0]; {
	case row == wanted:
		f.fetch(data[:rows*row], address)
	case row <= max(fewBytes, mostExcess*wanted):
		f.readWholeRows(d, box, data, address, dims)
	default:
		for i := range rows {
			f.readRows(d, tree.Box{Start: box.Start[1:], Count: box.Count[1:]}, data[i*wanted:], address+i*row, axis+1)
		}
	}
}

// readWholeRows starts at the address of the box's first row, and reads a few megabytes at a time.
func (f *File) readWholeRows(d *dataset, box tree.Box, data []byte, address int64, dims []int64) {
	const blockBytes = 4 << 20
	row := int64(d.kind.size) * tree.Product(dims[1:])
	together := min(max(blockBytes/row, 1), box.Count[0])
	buffer, rows := make([]byte, together*row), tree.Whole(slices.Clone(dims))
	for done := int64(0); done < box.Count[0]; done += together {
		rows.Start[0], rows.Count[0] = box.Start[0]+done, min(together, box.Count[0]-done)
		f.fetch(buffer[:rows.Count[0]*row], address+done*row)
		tree.Copy(data, box, buffer, rows, d.kind.size)
	}
}

func (f *File) readChunks(d *dataset, box tree.Box, data []byte) {
	all, touched, isFilled := d.grid(), tree.NewGrid(box, d.storage.Chunk), false
	var stored []tree.Box
	for i := range touched.Len() {
		cell := touched.Cell(i)
		if _, isStored := d.chunks[int64(all.Number(cell.Start))]; isStored {
			stored = append(stored, cell)
		} else if d.indexFailure != nil {
			panic(failure{d.indexFailure})
		} else if !isFilled {
			d.fillWith(data)
			isFilled = true
		}
	}

	for _, cell := range stored {
		tree.Copy(data, box, f.valuesOf(d, d.chunks[int64(all.Number(cell.Start))], cell), cell, d.kind.size)
	}
}

// valuesOf returns those of a chunk, which the caller must not change.
func (f *File) valuesOf(d *dataset, c chunk, cell tree.Box) []byte {
	f.mutex.Lock()
	last := f.last
	f.mutex.Unlock()
	if last.of == d && last.address == c.address {
		return last.values
	}

	if isEdge := cell.Intersect(tree.Whole(d.space.Dims)).Len() < cell.Len(); isEdge && d.storage.RawEdges {
		c.skipped = ^uint32(0)
	}

	data := make([]byte, c.size)
	f.fetch(data, c.address)
	last = keptChunk{d, c.address, d.unfiltered(data, c.skipped)}
	f.mutex.Lock()
	defer f.mutex.Unlock()

	f.last = last
	return last.values
}

// chunkAt reports false for one that was never written, or that a damaged index has lost.
func (d *dataset) chunkAt(start []int64) (c chunk, isStored bool) {
	if len(d.chunks) == 0 || len(start) != len(d.space.Dims) {
		return c, false
	}

	for axis, place := range start {
		if place >= d.space.Dims[axis] || place%d.storage.Chunk[axis] != 0 {
			return c, false
		}
	}

	c, isStored = d.chunks[int64(d.grid().Number(start))]
	return c, isStored
}

// ReadChunk returns the chunk that starts at a place, in memory from allocate. It has no data if it was not found.
func (f *File) ReadChunk(o *tree.Object, start []int64, allocate func(int) []byte) (stored tree.Chunk, err error) {
	err = f.with(o, func(d *dataset) {
		if c, isStored := d.chunkAt(start); isStored && c.size > 0 {
			data := allocate(int(c.size))
			f.fetch(data, c.address)
			stored = tree.Chunk{Data: data, Skipped: c.skipped}
		}
	})
	return stored, err
}

// LocateChunk returns where in the file a chunk is, or no size for one that is missing or has skipped a filter.
// A dataset in one piece is its own chunk.
func (f *File) LocateChunk(o *tree.Object, start []int64) (at, size int64, err error) {
	err = f.with(o, func(d *dataset) {
		if d.address != undefined {
			at, size = f.UserBlock+d.address, d.bytes()
		} else if c, isStored := d.chunkAt(start); isStored && c.skipped == 0 {
			at, size = f.UserBlock+c.address, c.size
		}
	})
	return at, size, err
}

// CountChunks returns how many chunks of a dataset are stored. A dataset in one piece has one, or none.
func (f *File) CountChunks(o *tree.Object) (count int, err error) {
	err = f.with(o, func(d *dataset) {
		if d.indexFailure != nil {
			panic(failure{d.indexFailure})
		}

		if count = len(d.chunks); d.address != undefined || d.storage.Layout == tree.Compact {
			count = 1
		}
	})
	return count, err
}

// SkipsFilters reports whether any chunk of a dataset is said to have been stored without some of its filters.
func (f *File) SkipsFilters(o *tree.Object) bool {
	for _, c := range f.datasets[o.Path].chunks {
		if c.skipped != 0 {
			return true
		}
	}

	return false
}

// ListChunks returns where the first chunks of a dataset start.
func (f *File) ListChunks(o *tree.Object, count int) (starts [][]int64, err error) {
	err = f.with(o, func(d *dataset) {
		for _, number := range slices.Sorted(maps.Keys(d.chunks))[:min(count, len(d.chunks))] {
			starts = append(starts, d.grid().Cell(int(number)).Start)
		}
	})
	return starts, err
}
