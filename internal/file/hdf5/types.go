package hdf5

// #include "binding.h"
import "C"

import (
	"unsafe"

	"meshz/internal/file/tree"
)

// describe turns a type of this file into its description.
func (f *File) describe(handle id) *tree.Type {
	t := &tree.Type{Class: tree.Other, Size: mustCount(C.H5Tget_size(handle))}
	if t.Size == 0 {
		fail("a type has no size")
	}
	within(func(s *scope) {
		plain := s.own(C.H5Tcopy(handle))
		t.Encoded = encoded(func(out unsafe.Pointer, size *C.size_t) C.herr_t { return C.H5Tencode(plain, out, size) })
		shape := shapeOf(plain, 0)
		t.Indirect = shape.kind != flat
		t.Class, t.BigEndian = classify(s, plain, shape)
	})
	if must(C.H5Tcommitted(handle)) > 0 {
		t.Named = f.nameOf(handle)
	}
	return t
}

func classify(s *scope, handle id, shape *shape) (class tree.Class, bigEndian bool) {
	pointsFirst := len(shape.parts) > 0 && shape.parts[0].kind == objectReference
	switch kind := must(C.H5Tget_class(handle)); {
	case kind == C.H5T_FLOAT || kind == C.H5T_INTEGER:
		return classifyNumber(s, handle, kind, shape.size)
	case kind == C.H5T_STRING:
		return tree.Text, false
	case kind == C.H5T_OPAQUE:
		return tree.Opaque, false
	case kind == C.H5T_VLEN && pointsFirst:
		return tree.DimensionList, false
	case kind == C.H5T_COMPOUND && pointsFirst && len(shape.parts) == 2 && shape.parts[1].size == 4:
		return tree.ReferenceList, false
	}
	return tree.Other, false
}

func classifyNumber(s *scope, handle id, kind C.H5T_class_t, size int) (class tree.Class, bigEndian bool) {
	bigEndian = must(C.H5Tget_order(handle)) == C.H5T_ORDER_BE
	signed := kind == C.H5T_INTEGER && must(C.H5Tget_sign(handle)) == C.H5T_SGN_2
	standard := s.own(C.standard_type(kind, C.size_t(size), flag(signed), flag(bigEndian)))
	switch {
	case must(C.H5Tequal(standard, handle)) == 0:
		return tree.Other, false
	case kind == C.H5T_FLOAT:
		class = tree.Float
	case signed:
		class = tree.Signed
	default:
		class = tree.Unsigned
	}
	return class, bigEndian && size > 1
}

// asDoubles converts numbers of a type that only the library can read, such as half precision. It may return nil.
func (s *scope) asDoubles(kind id, described *tree.Type, data []byte) []byte {
	if described.Class != tree.Other || described.Indirect || len(data) == 0 {
		return nil
	}
	class := must(C.H5Tget_class(kind))
	for class == C.H5T_ARRAY || class == C.H5T_ENUM {
		kind = s.own(C.H5Tget_super(kind))
		class = must(C.H5Tget_class(kind))
	}
	if class != C.H5T_FLOAT && class != C.H5T_INTEGER {
		return nil
	}
	count := len(data) / mustCount(C.H5Tget_size(kind))
	values := make([]byte, max(len(data), 8*count))
	copy(values, data)
	double := s.own(C.standard_type(C.H5T_FLOAT, 8, 0, 0))
	if C.H5Tconvert(kind, double, C.size_t(count), address(values), nil, C.H5P_DEFAULT) < 0 {
		return nil
	}
	return values[:8*count]
}

// SameType reports whether the library takes two encoded types for one. Their bytes differ between file formats.
func SameType(a, b []byte) (same bool) {
	_ = call(func(s *scope) { // types that cannot be compared are not the same
		same = must(C.H5Tequal(s.own(C.H5Tdecode(address(a))), s.own(C.H5Tdecode(address(b))))) > 0
	})
	return same
}

// build is the inverse of describe.
func (f *File) build(s *scope, t *tree.Type) id {
	if named, ok := f.named[t.Named]; ok {
		return named
	}
	if t.Encoded != nil {
		return s.own(C.H5Tdecode(address(t.Encoded)))
	}
	standard := func(kind C.H5T_class_t, size int) id {
		return s.own(C.standard_type(kind, C.size_t(size), flag(t.Class != tree.Unsigned), flag(t.BigEndian)))
	}
	switch t.Class {
	case tree.Float:
		return standard(C.H5T_FLOAT, t.Size)
	case tree.Text:
		return standard(C.H5T_STRING, t.Size)
	case tree.Opaque:
		return standard(C.H5T_OPAQUE, t.Size)
	case tree.DimensionList:
		return s.own(C.H5Tvlen_create(C.object_reference_type()))
	case tree.ReferenceList:
		entry := s.own(C.H5Tcreate(C.H5T_COMPOUND, 16))
		must(C.H5Tinsert(entry, s.text("dataset"), 0, C.object_reference_type()))
		must(C.H5Tinsert(entry, s.text("dimension"), 8, standard(C.H5T_INTEGER, 4)))
		return entry
	}
	return standard(C.H5T_INTEGER, t.Size)
}

func readSpace(handle id) tree.Space {
	rank := must(C.H5Sget_simple_extent_ndims(handle))
	space := tree.Space{Dims: make([]int64, rank), MaxDims: make([]int64, rank)}
	space.Null = must(C.H5Sget_simple_extent_type(handle)) == C.H5S_NULL
	must(C.H5Sget_simple_extent_dims(handle, sizes(space.Dims), sizes(space.MaxDims)))
	return space
}

func (s *scope) space(space tree.Space) id {
	switch {
	case space.Null:
		return s.own(C.H5Screate(C.H5S_NULL))
	case len(space.Dims) == 0:
		return s.own(C.H5Screate(C.H5S_SCALAR))
	}
	return s.own(C.H5Screate_simple(C.int(len(space.Dims)), sizes(space.Dims), sizes(space.MaxDims)))
}

func addressOf(object id) uint64 {
	var info C.object_info
	must(C.get_object_info(object, &info))
	return uint64(info.address)
}
