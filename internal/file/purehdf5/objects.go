package purehdf5

import (
	"cmp"
	"fmt"
	"slices"

	"meshz/internal/file/tree"
)

const mostAxes = 32

func (f *File) readDetails(o *tree.Object, h *header) {
	switch o.Kind {
	case tree.NamedType:
		o.Type = readType(h.find(typeMessage)).described()
		o.Type.Named = o.Path
	case tree.Dataset:
		f.readDataset(o, h)
	}

	if c := h.find(commentMessage); c != nil {
		o.Comment = untilZero(c.data)
	}

	o.AttributeOrder = uint(h.flags >> 2 & 3)
	for _, m := range f.attributeMessages(h) {
		o.Attributes = append(o.Attributes, f.readAttribute(m.contents()))
	}
}

// attributeMessages lists them in the order of their creation, or else as they are stored.
func (f *File) attributeMessages(h *header) []message {
	const idBytes = 8
	all := slices.DeleteFunc(slices.Clone(h.messages), func(m message) bool { return m.kind != attributeMessage })
	if info := h.find(attributeInfoMessage); info != nil {
		info.version("a list of attributes", 0, 0)
		info.take(2 * (info.byte() & 1))
		if address := info.place(); address != undefined {
			heap := f.fractalHeap(address)
			f.eachRecord(info.place(), func(record *cursor) {
				id, m := record.part(idBytes), message{flags: record.byte(), order: record.small(4)}
				if m.flags&isShared == 0 {
					m.cursor = *heap.object(id)
				}

				all = append(all, m)
			})
		}
	}

	if h.flags&tracksAttributes != 0 {
		slices.SortStableFunc(all, func(a, b message) int { return cmp.Compare(a.order, b.order) })
	}

	return all
}

func (f *File) readAttribute(c *cursor) (a tree.Attribute) {
	const sharesType, sharesSpace = 1, 2
	version, flags, multiple := c.version("an attribute", 1, 3), c.byte(), 1
	nameBytes, typeBytes, spaceBytes := c.small(2), c.small(2), c.small(2)
	if version == 1 {
		flags, multiple = 0, 8
	}

	if flags&sharesSpace != 0 {
		refuse("a table of shared messages")
	}

	a.UTF8 = version == 3 && c.byte() == 1
	a.Name = untilZero(c.take(padded(nameBytes, multiple)))
	kind, described := f.typeIn(c.part(padded(typeBytes, multiple)), flags&sharesType != 0)
	space := readSpace(c.part(padded(spaceBytes, multiple)))
	a.Type, a.Dims, a.Null = described, space.Dims, space.Null
	a.Data = f.serial(kind, c.take(int(tree.Product([]int64{space.Len(), int64(kind.size)}))))
	if described.Class == tree.Other && !described.Indirect {
		a.Doubles = kind.asDoubles(a.Data)
	}

	return a
}

// typeIn reads a type, or the way to a named one. One that is in no group joins the root's unlinked types.
func (f *File) typeIn(c *cursor, isNamed bool) (*datatype, *tree.Type) {
	if !isNamed {
		kind := readType(c)
		return kind, kind.described()
	}

	address := sharedAddress(c)
	h := f.header(address)
	own := h.find(typeMessage)
	if own == nil {
		fail("a named type is missing")
	}

	if _, isMet := f.paths[address]; !isMet {
		if len(f.Root.Unlinked) > tree.MaxObjects>>4 {
			panic(failure{tree.ErrTooMany})
		}

		unlinked := &tree.Object{Kind: tree.NamedType, Path: fmt.Sprint(tree.UnlinkedPrefix, len(f.Root.Unlinked))}
		f.paths[address] = unlinked.Path
		f.Root.Unlinked = append(f.Root.Unlinked, unlinked)
		f.readDetails(unlinked, h)
	}

	f.spend(int64(len(own.data)))
	kind := readType(own)
	described := kind.described()
	described.Named = f.paths[address]
	return kind, described
}

func readSpace(c *cursor) tree.Space {
	const null = 2
	version, rank, flags, kind := c.version("a shape", 1, 2), c.byte(), c.byte(), c.byte()
	if rank > mostAxes {
		fail("a shape has %d axes", rank)
	}

	if version == 1 {
		c.take(4)
	}

	space := tree.Space{Dims: make([]int64, rank), Null: version > 1 && kind == null}
	for axis := range space.Dims {
		space.Dims[axis] = c.size()
	}

	space.MaxDims = slices.Clone(space.Dims)
	for axis := 0; axis < rank && flags&1 != 0; axis++ {
		space.MaxDims[axis] = c.orUndefined(c.length) // which is then Unlimited
		if space.MaxDims[axis] != tree.Unlimited && space.MaxDims[axis] < space.Dims[axis] {
			fail("an axis is longer than it may be")
		}
	}

	return space
}
