package purehdf5

import (
	"encoding/binary"
)

// fractalHeap has the links or the attributes of an object that has many.
// Its blocks form a table whose first two rows have the first size, and each later row twice that of the one before.
type fractalHeap struct {
	*File
	hasChecksums             bool
	offsetBytes, lengthBytes int
	width                    int64
	firstSize, mostDirect    int64
	root                     int64
	rootRows                 int
	hugeTree                 int64

	direct   map[int64][]byte
	indirect map[int64][]int64
	huge     map[int64]span
}

// span is some bytes of the file.
type span struct{ address, size int64 }

func (f *File) fractalHeap(address int64) *fractalHeap {
	const filtersAt, mostBits = 7, 48
	if start := f.at(address, filtersAt+2); start.data[filtersAt] != 0 {
		refuse("a group whose list of links is compressed")
	}

	c := f.checked("FRHP", address, int64(22+12*f.length+3*f.address))
	c.version("a fractal heap", 0, 0)
	c.take(4)
	h := &fractalHeap{File: f, direct: map[int64][]byte{}, indirect: map[int64][]int64{}}
	h.hasChecksums = c.byte()&2 != 0
	largest := c.number(4)
	c.size()
	h.hugeTree = c.place()
	c.take(9*f.length + f.address) // its statistics
	h.width, h.firstSize, h.mostDirect = c.number(2), c.size(), c.size()
	h.offsetBytes = (c.small(2) + 7) / 8
	c.take(2)
	h.root, h.rootRows = c.place(), c.small(2)
	h.lengthBytes = min((log2(h.mostDirect)+7)/8, bytesToCount(largest))
	if h.width == 0 || h.firstSize == 0 || h.firstSize > h.mostDirect || log2(h.firstSize)+h.rootRows > mostBits {
		fail("the table of a fractal heap makes no sense")
	}

	return h
}

// object returns the one that an ID names.
func (h *fractalHeap) object(id *cursor) *cursor {
	const managed, huge, tiny = 0, 1, 2
	switch first := id.byte(); first >> 4 {
	case managed:
		block, offset := h.find(h.root, h.rootRows, h.firstSize, id.number(h.offsetBytes))
		c := &cursor{h.widths, block}
		c.take(int(offset))
		object := c.part(int(id.number(h.lengthBytes)))
		h.spend(int64(len(object.data)))
		return object
	case huge:
		place := h.findHuge(id)
		return h.at(place.address, place.size)
	case tiny:
		return id.part(first&0xf + 1)
	}

	fail("an object in a fractal heap is of no known kind")
	return nil
}

// find returns the direct block that has an offset, and the offset within that. A block with no rows is direct.
func (h *fractalHeap) find(address int64, rows int, size, offset int64) ([]byte, int64) {
	if rows == 0 {
		return h.directBlock(address, size), offset
	}

	children := h.indirectBlock(address, rows)
	for row := range rows {
		size = h.firstSize << max(row-1, 0)
		if offset/size >= h.width {
			offset -= h.width * size
			continue
		}

		childRows := 0
		if size > h.mostDirect {
			childRows = log2(size) - log2(h.firstSize) - log2(h.width) + 1
		}

		if i := int64(row)*h.width + offset/size; childRows >= 0 && childRows < rows && i < int64(len(children)) {
			return h.find(children[i], childRows, size, offset%size)
		}
	}

	fail("an object lies outside its fractal heap")
	return nil, 0
}

func (h *fractalHeap) blockPrefix() int { return 5 + h.address + h.offsetBytes }

func (h *fractalHeap) directBlock(address, size int64) []byte {
	if block := h.direct[address]; block != nil {
		return block
	}

	h.visit(address)
	c := h.at(address, size)
	block := c.data
	c.signature("FHDB").take(h.blockPrefix() - len("FHDB"))
	if h.hasChecksums {
		field := c.take(checksumBytes)
		stated := binary.LittleEndian.Uint32(field)
		clear(field)
		check(block, stated)
	}

	h.direct[address] = block
	return block
}

func (h *fractalHeap) indirectBlock(address int64, rows int) []int64 {
	if h.indirect[address] == nil {
		c := h.checked("FHIB", address, int64(h.blockPrefix())+int64(rows*h.address)*h.width)
		c.take(h.blockPrefix() - len("FHIB"))
		for len(c.data) > 0 {
			h.indirect[address] = append(h.indirect[address], c.place())
		}
	}

	return h.indirect[address]
}

// findHuge takes the rest of an ID, which has the object's place if there is room, and otherwise its number.
func (h *fractalHeap) findHuge(id *cursor) span {
	if len(id.data) >= h.address+h.length {
		return span{id.place(), id.size()}
	}

	if h.huge == nil {
		h.huge = map[int64]span{}
		h.eachRecord(h.hugeTree, func(record *cursor) {
			place := span{record.place(), record.size()}
			h.huge[record.size()] = place
		})
	}

	return h.huge[id.number(min(len(id.data), 8))]
}
