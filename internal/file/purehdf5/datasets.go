package purehdf5

import (
	"errors"
	"math"

	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// dataset is what it takes to read one. It has its own copy of what callers may change in the tree.
type dataset struct {
	kind    *datatype
	space   tree.Space
	storage tree.Storage
	// fill is one value as the file has it, or nil for zeros.
	fill []byte

	// A dataset has its values in the header, in one place, or in chunks, by their numbers.
	compact []byte
	address int64
	chunks  map[int64]chunk
	// indexFailure is set where some chunks may be missing from the map.
	indexFailure error
}

// The classes of layout.
const (
	compactLayout = iota
	contiguousLayout
	chunkedLayout
	virtualLayout
)

func (f *File) readDataset(o *tree.Object, h *header) {
	d, kind, layout := &dataset{address: undefined}, h.first(typeMessage), h.find(layoutMessage)
	if layout == nil {
		fail("a dataset has no layout")
	}

	d.kind, o.Type = f.typeIn(&kind.cursor, kind.flags&isShared != 0)
	d.space = readSpace(h.find(spaceMessage))
	if c := h.find(filtersMessage); c != nil {
		d.storage.Filters = readFilters(c)
	}

	f.readLayout(d, layout)
	f.readFill(d, h)
	o.Space, o.Stored = d.space, d.storedBytes()
	if c := h.find(externalMessage); c != nil {
		d.storage = tree.Storage{Layout: tree.Elsewhere, Sources: f.readExternal(c)}
	}

	if d.indexFailure != nil {
		o.Stored, o.IndexDamaged = f.size, true
	}

	o.Storage = d.storage
	f.lacks = f.lacks || d.storage.Layout == tree.Elsewhere || d.missingFilter() != 0
	f.datasets[o.Path] = d
}

func (d *dataset) bytes() int64 { return tree.Product([]int64{d.space.Len(), int64(d.kind.size)}) }

func (d *dataset) chunkBytes() int64 {
	return tree.Product([]int64{tree.Product(d.storage.Chunk), int64(d.kind.size)})
}

func (d *dataset) storedBytes() int64 {
	if d.address != undefined {
		return d.bytes()
	}

	stored := int64(len(d.compact))
	for _, c := range d.chunks {
		stored += c.size
	}

	return stored
}

func (f *File) readLayout(d *dataset, c *cursor) {
	version := c.version("a layout", 1, 5)
	if version < 3 {
		f.readOldLayout(d, c)
		return
	}

	switch class := c.byte(); {
	case class == compactLayout:
		d.setCompact(c.take(c.small(2)))
	case class == contiguousLayout:
		f.setContiguous(d, c.place())
	case class == chunkedLayout && version == 3:
		rank, address := c.byte(), c.place()
		d.readChunkShape(c, rank, 4)
		f.readIndex(d, oldTreeIndex, address, nil)
	case class == chunkedLayout:
		f.readNewChunked(d, c)
	case class == virtualLayout:
		d.storage = tree.Storage{Layout: tree.Elsewhere, Sources: f.readVirtual(c)}
	default:
		refuse("a layout of class %d", class)
	}
}

func (f *File) readOldLayout(d *dataset, c *cursor) {
	rank, class := c.byte(), c.byte()
	c.take(5)
	switch class {
	case compactLayout:
		c.take(4 * rank)
		d.setCompact(c.take(c.small(4)))
	case contiguousLayout:
		f.setContiguous(d, c.place())
	default:
		address := c.place()
		d.readChunkShape(c, rank, 4)
		f.readIndex(d, oldTreeIndex, address, nil)
	}
}

func (d *dataset) setCompact(data []byte) {
	if d.storage.Layout, d.compact = tree.Compact, data; int64(len(data)) != d.bytes() {
		fail("a dataset does not have the size of its values")
	}
}

func (f *File) setContiguous(d *dataset, address int64) {
	if d.storage.Layout, d.address = tree.Contiguous, address; address != undefined {
		f.checkRange(address, d.bytes())
	}
}

// readChunkShape reads extents, of which the last is the size of a value.
func (d *dataset) readChunkShape(c *cursor, rank, width int) {
	d.storage.Layout = tree.Chunked
	for range rank - 1 {
		d.storage.Chunk = append(d.storage.Chunk, c.number(width))
	}

	if rank < 2 || rank-1 != len(d.space.Dims) || c.number(width) != int64(d.kind.size) || d.chunkBytes() == 0 {
		fail("the chunks of a dataset do not suit its shape and type")
	}

	if d.chunkBytes() > math.MaxUint32 {
		refuse("chunks of more than 4 GiB")
	}
}

func (f *File) readNewChunked(d *dataset, c *cursor) {
	const hasRawEdges, isSingleFiltered = 1, 2
	flags, rank, width := c.byte(), c.byte(), c.byte()
	d.readChunkShape(c, rank, width)
	d.storage.RawEdges = flags&hasRawEdges != 0
	kind, single := c.byte(), chunk{span: span{size: d.chunkBytes()}}
	if kind == singleIndex && flags&isSingleFiltered != 0 {
		single.size, single.skipped = c.size(), uint32(c.bits(4))
	}

	if kind < singleIndex || kind > newTreeIndex {
		refuse("an index of chunks of the kind %d", kind)
	}

	c.take(map[int]int{fixedIndex: 1, extensibleIndex: 5, newTreeIndex: 6}[kind]) // the index repeats these
	f.readIndex(d, kind, c.place(), &single)
}

// readIndex keeps the chunks that it has found if it meets damage, so that they can be salvaged.
func (f *File) readIndex(d *dataset, kind int, address int64, single *chunk) {
	d.chunks = map[int64]chunk{}
	if address == undefined || d.bytes() > tree.MaxBytes {
		return
	}

	d.indexFailure = attempt(func() { (&index{f, d}).read(kind, address, single) })
	if d.indexFailure != nil && !errors.Is(d.indexFailure, problem.ErrCorrupt) {
		panic(failure{d.indexFailure})
	}
}

func (f *File) readFill(d *dataset, h *header) {
	const early, late, incremental = 1, 2, 3
	if d.storage.Layout == tree.Elsewhere {
		return
	}

	if c := h.find(fillMessage); c != nil {
		d.readNewFill(c)
	} else {
		times := map[tree.Layout]int{tree.Compact: early, tree.Contiguous: late, tree.Chunked: incremental}
		d.storage.AllocTime, d.storage.FillTime = times[d.storage.Layout], tree.FillIfSet
		if c := h.find(oldFillMessage); c != nil {
			d.fill = c.take(c.small(4))
		}

		d.storage.NoFill = len(d.fill) == 0
	}

	if len(d.fill) != 0 && len(d.fill) != d.kind.size {
		fail("a fill does not have the size of its type")
	}

	d.storage.Fill = f.serial(d.kind, d.fill)
}

func (d *dataset) readNewFill(c *cursor) {
	const isUndefined, hasValue = 1 << 4, 1 << 5
	s, isGiven := &d.storage, false
	if c.version("a fill", 1, 3) < 3 {
		s.AllocTime, s.FillTime, isGiven = c.byte(), c.byte(), c.byte() != 0
		s.NoFill = !isGiven
	} else {
		flags := c.byte()
		s.AllocTime, s.FillTime, s.NoFill, isGiven = flags&3, flags>>2&3, flags&isUndefined != 0, flags&hasValue != 0
	}

	if isGiven {
		d.fill = c.take(max(int(int32(c.bits(4))), 0))
	}
}

func (f *File) readExternal(c *cursor) (sources []tree.Source) {
	c.take(6)
	count, names := c.small(2), f.localHeap(c.place())
	for range count {
		name, _, size := c.size(), c.size(), c.orUndefined(c.length)
		sources = append(sources, tree.Source{File: names.text(name), Size: uint64(size)})
		f.spend(int64(len(names.text(name))))
	}

	return sources
}

func (f *File) readVirtual(layout *cursor) (sources []tree.Source) {
	mappings, hasAny := f.global(layout)
	if !hasAny {
		return nil
	}

	f.spend(int64(len(mappings)))
	c := &cursor{f.widths, mappings}
	version := c.version("a virtual dataset", 0, 1)
	for range c.size() {
		sources = append(sources, readMapping(c, version, sources))
		readSelection(c)
		readSelection(c)
	}

	return sources
}

// readMapping reads where one part of a virtual dataset is. From version 1, it may take its names from earlier ones.
func readMapping(c *cursor, version int, earlier []tree.Source) (source tree.Source) {
	const sharesFile, sharesDataset, isInThisFile = 1, 2, 4
	flags := 0
	if version > 0 {
		flags = c.byte()
	}

	shared := func() tree.Source {
		number := c.size()
		if number >= int64(len(earlier)) {
			fail("a part of a virtual dataset takes its name from a later one")
		}

		return earlier[number]
	}

	switch {
	case flags&isInThisFile != 0:
		source.File = "."
	case flags&sharesFile != 0:
		source.File = shared().File
	default:
		source.File = c.text(1)
	}

	if flags&sharesDataset != 0 {
		source.Dataset = shared().Dataset
	} else {
		source.Dataset = c.text(1)
	}

	return source
}
