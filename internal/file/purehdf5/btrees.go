package purehdf5

import "meshz/internal/file/tree"

// fence is the keys before and after an entry in a B-tree of version 1.
type fence struct{ before, after cursor }

// eachLeaf visits what such a tree points to, each with the fences on the way there. Its own is the last.
func (f *File) eachLeaf(address int64, keyBytes int, visit func(fences []fence, child int64)) {
	const anyLevel = -1
	var walk func(address int64, wanted int, fences []fence)
	walk = func(address int64, wanted int, fences []fence) {
		f.visit(address)
		prefixBytes := int64(8 + 2*f.address)
		prefix := f.at(address, prefixBytes).signature("TREE")
		_, level, count := prefix.byte(), prefix.byte(), prefix.number(2)
		if wanted != anyLevel && level != wanted {
			fail("the levels of a B-tree are out of order")
		}

		entries := f.at(address+prefixBytes, count*int64(keyBytes+f.address)+int64(keyBytes))
		for before := entries.part(keyBytes); len(entries.data) > 0; {
			child, after := entries.place(), entries.part(keyBytes)
			if within := append(fences, fence{*before, *after}); level == 0 {
				visit(within, child)
			} else {
				walk(child, level-1, within)
			}

			before = after
		}
	}
	walk(address, anyLevel, nil)
}

// btree is one of version 2.
type btree struct {
	*File
	recordBytes int
	// A pointer to a node has the number of its records, and at each depth perhaps of all those below it too.
	countBytes int
	totalBytes []int
}

// nodePrefix is the signature, the version and the kind with which each node starts.
const nodePrefix = 6

// eachRecord visits those of a B-tree of version 2, in order.
func (f *File) eachRecord(address int64, visit func(record *cursor)) {
	c := f.checked("BTHD", address, int64(18+f.address+f.length))
	c.version("a B-tree", 0, 0)
	c.take(1)
	nodeBytes, recordBytes, depth := c.number(4), c.number(2), c.small(2)
	c.take(2) // when to split and merge
	room := nodeBytes - nodePrefix - checksumBytes
	if recordBytes == 0 || room < recordBytes || depth > tree.MaxDepth {
		fail("a B-tree has no room for its records")
	}

	below := room / recordBytes
	b := btree{f, int(recordBytes), bytesToCount(below), []int{0}}
	for level := range depth {
		pointer := int64(b.pointerBytes(level + 1))
		records := max(room-pointer, 0) / (recordBytes + pointer)
		below = tree.Product([]int64{records + 1, below}) + records
		b.totalBytes = append(b.totalBytes, bytesToCount(below))
	}

	if root, count := c.place(), c.number(2); root != undefined {
		b.walk(root, count, depth, visit)
	}
}

func (b btree) pointerBytes(depth int) int { return b.address + b.countBytes + b.totalBytes[depth-1] }

func (b btree) walk(address, count int64, depth int, visit func(*cursor)) {
	signature, size := "BTLF", nodePrefix+count*int64(b.recordBytes)
	if depth > 0 {
		signature, size = "BTIN", size+(count+1)*int64(b.pointerBytes(depth))
	}

	node := b.checked(signature, address, size)
	node.take(2)
	records := node.part(int(count) * b.recordBytes)
	for i := int64(0); i <= count; i++ {
		if depth > 0 {
			pointer := node.part(b.pointerBytes(depth))
			b.walk(pointer.place(), pointer.number(b.countBytes), depth-1, visit)
		}

		if i < count {
			visit(records.part(b.recordBytes))
		}
	}
}
