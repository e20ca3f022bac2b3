package purehdf5

import (
	"cmp"
	"slices"

	"meshz/internal/file/tree"
)

// The classes of type.
const (
	integerClass = iota
	floatClass
	timeClass
	stringClass
	bitfieldClass
	opaqueClass
	compoundClass
	referenceClass
	enumClass
	listClass
	arrayClass
	complexClass
)

// The flags of a number.
const (
	isBigEndian = 1 << 0
	isSigned    = 1 << 3
)

// datatype is a type as the file has it.
type datatype struct {
	class, version, flags, size int
	// properties has those of a number, and message all of its bytes.
	properties, message []byte
	// base is the type of its elements, or of an enumeration's values.
	base    *datatype
	members []member
	dims    []int64
	// isIndirect is set where a value has addresses in it.
	isIndirect bool
}

// member is part of a compound, or a name in an enumeration.
type member struct {
	name   string
	offset int
	*datatype
	value []byte
}

func readType(c *cursor) *datatype { return readNestedType(c, 0) }

func readNestedType(c *cursor, depth int) *datatype {
	const newestVersion = 5
	start := c.data
	first := c.byte()
	t := &datatype{class: first & 0xf, version: first >> 4, flags: c.small(3), size: c.small(4)}
	switch {
	case t.size == 0 || t.version == 0 || depth > tree.MaxDepth:
		fail("a type has no size or no version, or is nested too deeply")
	case t.version > newestVersion || t.class > complexClass:
		refuse("a type of class %d and version %d", t.class, t.version)
	}

	t.readProperties(c, func() *datatype {
		inner := readNestedType(c, depth+1)
		t.isIndirect = t.isIndirect || inner.isIndirect
		return inner
	})
	t.message = start[:len(start)-len(c.data)]
	return t
}

func (t *datatype) readProperties(c *cursor, inner func() *datatype) {
	switch t.class {
	case integerClass, bitfieldClass:
		t.properties = c.take(4)
	case floatClass:
		t.properties = c.take(12)
	case timeClass:
		c.take(2)
	case opaqueClass:
		c.take(t.flags & 0xff)
	case compoundClass:
		t.readMembers(c, inner)
	case referenceClass:
		if t.isIndirect = true; t.flags&0xf > 1 {
			refuse("references of the kind added in HDF5 1.12")
		}
	case enumClass:
		t.base = inner()
		t.readNames(c)
	case listClass:
		t.isIndirect, t.base = true, inner()
	case arrayClass:
		t.readDims(c)
		t.setElement(inner())
	case complexClass:
		t.base = inner()
	}
}

// namePadding returns the multiple of bytes that a member's name takes.
func (t *datatype) namePadding() int {
	if t.version < 3 {
		return 8
	}

	return 1
}

func (t *datatype) readMembers(c *cursor, inner func() *datatype) {
	offsetBytes := 4
	if t.version >= 3 {
		offsetBytes = bytesToCount(int64(t.size))
	}

	end := 0
	for range t.flags & 0xffff {
		m := member{name: c.text(t.namePadding()), offset: c.small(offsetBytes)}
		if t.version == 1 && c.part(28).byte() != 0 {
			refuse("a compound type with arrays from before HDF5 1.4")
		}

		m.datatype = inner()
		t.members = append(t.members, m)
	}

	slices.SortStableFunc(t.members, func(a, b member) int { return cmp.Compare(a.offset, b.offset) })
	for _, m := range t.members {
		if m.offset < end || m.offset+m.size > t.size {
			fail("the members of a compound type overlap, or lie outside it")
		}

		end = m.offset + m.size
	}
}

func (t *datatype) readNames(c *cursor) {
	if t.base.class != integerClass || t.base.size != t.size {
		fail("an enumeration is not of integers")
	}

	for range t.flags & 0xffff {
		t.members = append(t.members, member{name: c.text(t.namePadding())})
	}

	for i := range t.members {
		t.members[i].value = c.take(t.size)
	}
}

func (t *datatype) readDims(c *cursor) {
	rank := c.byte()
	if t.version < 3 {
		c.take(3)
	}

	for range rank {
		t.dims = append(t.dims, c.number(4))
	}

	if t.version < 3 {
		c.take(4 * rank)
	}
}

func (t *datatype) setElement(base *datatype) {
	if t.base = base; tree.Product(append(slices.Clone(t.dims), int64(base.size))) != int64(t.size) {
		fail("an array type does not have the size of its elements")
	}
}

func (t *datatype) isText() bool {
	return t.class == stringClass || t.class == listClass && t.flags&0xf == 1
}

func (t *datatype) isObjectReference() bool { return t.class == referenceClass && t.flags&0xf == 0 }

// sizeInMemory returns the size that the library gives a value, with pointers in the place of addresses.
func (t *datatype) sizeInMemory() int {
	const pointer, list, region = 8, 16, 12
	switch {
	case !t.isIndirect:
		return t.size
	case t.isText() || t.isObjectReference():
		return pointer
	case t.class == listClass:
		return list
	case t.class == referenceClass:
		return region
	case t.class != compoundClass:
		return t.size / t.base.size * t.base.sizeInMemory()
	}

	size := t.size
	for _, m := range t.members {
		size += m.sizeInMemory() - m.size
	}

	return size
}

// encodedPrefix is what the library puts before a message to encode a type.
const encodedPrefix = "\x03\x00"

func (t *datatype) described() *tree.Type {
	d := &tree.Type{Class: t.broadClass(), Size: t.sizeInMemory(), Indirect: t.isIndirect}
	d.BigEndian = d.Numeric() && t.flags&isBigEndian != 0 && t.size > 1
	d.Encoded = append([]byte(encodedPrefix), t.message...)
	return d
}

func (t *datatype) broadClass() tree.Class {
	switch {
	case t.isStandard() && t.class == floatClass:
		return tree.Float
	case t.isStandard() && t.flags&isSigned != 0:
		return tree.Signed
	case t.isStandard():
		return tree.Unsigned
	case t.isText():
		return tree.Text
	case t.class == opaqueClass:
		return tree.Opaque
	case t.class == listClass && t.base.isObjectReference():
		return tree.DimensionList
	case t.class == compoundClass && len(t.members) == 2 && t.members[0].isObjectReference() && t.members[1].size == 4:
		return tree.ReferenceList
	}

	return tree.Other
}

// SameType reports whether two encoded types are one. Their bytes differ between the versions of the format.
func SameType(a, b []byte) (isSame bool) {
	_ = attempt(func() { isSame = decoded(a).equals(decoded(b)) }) // types that cannot be compared are not the same
	return isSame
}

func decoded(encoded []byte) *datatype {
	c := &cursor{data: encoded}
	c.take(len(encodedPrefix))
	return readType(c)
}

func (t *datatype) equals(other *datatype) bool {
	if t == nil || other == nil {
		return t == other
	}

	sameMember := func(a, b member) bool {
		return a.name == b.name && (a.offset == b.offset || t.isIndirect) && slices.Equal(a.value, b.value) &&
			a.equals(b.datatype)
	}
	return t.class == other.class && t.flags == other.flags && (t.size == other.size || t.isIndirect) &&
		slices.Equal(t.properties, other.properties) && slices.Equal(t.dims, other.dims) &&
		t.base.equals(other.base) && slices.EqualFunc(t.members, other.members, sameMember)
}
