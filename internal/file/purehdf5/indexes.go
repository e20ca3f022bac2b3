package purehdf5

import (
	"slices"

	"meshz/internal/file/tree"
)

// The kinds of index.
const (
	oldTreeIndex = iota
	singleIndex
	implicitIndex
	fixedIndex
	extensibleIndex
	newTreeIndex
)

// chunk is where one is stored. Skipped has a bit for each filter that was not applied.
type chunk struct {
	span
	skipped uint32
}

// index finds the chunks of a dataset.
type index struct {
	*File
	*dataset
}

func (d *dataset) grid() tree.Grid { return tree.NewGrid(tree.Whole(d.space.Dims), d.storage.Chunk) }

func (x *index) read(kind int, address int64, single *chunk) {
	switch kind {
	case oldTreeIndex:
		x.readOldTree(address)
	case singleIndex:
		single.address = address
		x.add(make([]int64, len(x.space.Dims)), *single)
	case implicitIndex:
		x.readImplicit(address)
	case fixedIndex:
		x.readFixed(address)
	case extensibleIndex:
		x.readExtensible(address)
	default:
		x.readNewTree(address)
	}
}

// add takes a chunk by how many come before it along each axis. It passes over any beyond the dataset's extents.
func (x *index) add(counts []int64, c chunk) {
	if c.address == undefined {
		return
	}

	number := int64(0)
	for axis, count := range counts {
		across := x.across(x.space.Dims, axis)
		if count >= across {
			return
		}

		number = number*across + count
	}

	if _, isKnown := x.chunks[number]; isKnown {
		fail("an index has a chunk twice")
	}

	x.checkRange(c.address, c.size)
	x.chunks[number] = c
}

// across returns how many chunks span an axis of some extents.
func (d *dataset) across(dims []int64, axis int) int64 {
	return (dims[axis] + d.storage.Chunk[axis] - 1) / d.storage.Chunk[axis]
}

// addNumbered is add for an array, which has room for the greatest extents, and any unlimited axis slowest.
func (x *index) addNumbered(number int64, c chunk) {
	most := x.space.MaxDims
	slowest := max(slices.Index(most, tree.Unlimited), 0)
	counts := make([]int64, len(most))
	for axis := range slices.Backward(most) {
		if across := max(x.across(most, axis), 1); axis != slowest {
			counts[axis], number = number%across, number/across
		}
	}

	counts[slowest] = number
	x.add(counts, c)
}

// entry reads where a chunk is. Under filters it has a size, in whatever room is left, and the skipped ones.
func (x *index) entry(c *cursor) chunk {
	const skippedBytes = 4
	found := chunk{span: span{c.place(), x.chunkBytes()}}
	if len(x.storage.Filters) > 0 {
		found.size, found.skipped = c.number(len(c.data)-skippedBytes), uint32(c.bits(skippedBytes))
	}

	return found
}

// readOldTree makes up for the checksums that such a tree lacks: it fails where a search would miss a chunk.
func (x *index) readOldTree(address int64) {
	rank := len(x.space.Dims)
	x.eachLeaf(address, 8+8*(rank+1), func(fences []fence, child int64) {
		key := fences[len(fences)-1].before
		place := x.placeIn(key)
		place[rank] = 0
		for _, f := range fences {
			if slices.Compare(place, x.placeIn(f.before)) < 0 || slices.Compare(place, x.placeIn(f.after)) >= 0 {
				fail("the chunks of an index are out of order")
			}
		}

		x.add(place[:rank], chunk{span{child, key.number(4)}, uint32(key.bits(4))})
	})
}

// placeIn returns how many chunks come before a key along each axis, and then along the bytes of a value.
func (x *index) placeIn(key cursor) []int64 {
	key.take(8)
	place := make([]int64, len(x.storage.Chunk)+1)
	for axis, extent := range x.storage.Chunk {
		start := key.number(8)
		if place[axis] = start / extent; start%extent != 0 {
			fail("a chunk starts between two others")
		}
	}

	place[len(place)-1] = key.number(8) / int64(x.kind.size)
	return place
}

func (x *index) readNewTree(address int64) {
	x.eachRecord(address, func(record *cursor) {
		counts := make([]int64, len(x.space.Dims))
		c := x.entry(record.part(len(record.data) - 8*len(counts)))
		for axis := range counts {
			counts[axis] = record.number(8)
		}

		x.add(counts, c)
	})
}

func (x *index) readImplicit(address int64) {
	const entryBytes = 8
	counts := make([]int64, len(x.space.Dims))
	for axis := range counts {
		counts[axis] = x.across(x.space.MaxDims, axis)
	}

	count := tree.Product(counts)
	x.checkRange(address, tree.Product([]int64{count, x.chunkBytes()}))
	x.spend(count * entryBytes)
	for number := range count {
		x.addNumbered(number, chunk{span: span{address + number*x.chunkBytes(), x.chunkBytes()}})
	}
}
