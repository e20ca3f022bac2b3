package hdf5

// #include "binding.h"
import "C"

import (
	"bytes"
	"slices"
	"strings"
	"unsafe"

	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// shape says where the pointers and references are in the memory of one value.
type shape struct {
	kind   shapeKind
	size   int
	offset int      // within a compound
	parts  []*shape // a compound's members, or the one element of an array or a sequence
}

type shapeKind uint8

const (
	flat shapeKind = iota
	compound
	array
	sequence
	text
	objectReference
	regionReference
)

// nullRegion stands for a region reference to nothing, as two empty blocks.
const nullRegion = "\x00\x00"

func shapeOf(handle id, depth int) *shape {
	if depth > tree.MaxDepth {
		refuse("a type is nested more than %d deep", tree.MaxDepth)
	}
	result := &shape{size: mustCount(C.H5Tget_size(handle))}
	within(func(s *scope) {
		switch class := must(C.H5Tget_class(handle)); class {
		case C.H5T_COMPOUND:
			for member := range C.uint(must(C.H5Tget_nmembers(handle))) {
				part := shapeOf(s.own(C.H5Tget_member_type(handle, member)), depth+1)
				part.offset = mustCount(C.H5Tget_member_offset(handle, member))
				result.parts = append(result.parts, part)
				if part.kind != flat {
					result.kind = compound
				}
			}
		case C.H5T_ARRAY, C.H5T_VLEN:
			result.parts = []*shape{shapeOf(s.own(C.H5Tget_super(handle)), depth+1)}
			if class == C.H5T_VLEN {
				result.kind = sequence
			} else if result.parts[0].kind != flat {
				result.kind = array
			}
		case C.H5T_STRING:
			if must(C.H5Tis_variable_str(handle)) > 0 {
				result.kind = text
			}
		case C.H5T_REFERENCE:
			switch result.size {
			case C.sizeof_hobj_ref_t:
				result.kind = objectReference
			case C.sizeof_hdset_reg_ref_t:
				result.kind = regionReference
			default:
				refuse("it has references of the kind added in HDF5 1.12, which meshz cannot copy")
			}
		}
	})
	return result
}

// receive has the library put count values in memory, and returns them in serial form.
// With stale, references to what is in no group are taken for leftovers, and become null.
func (f *File) receive(s *scope, kind id, count int64, stale bool, read func(memory unsafe.Pointer) C.herr_t) []byte {
	shape := shapeOf(kind, 0)
	if size := tree.Product([]int64{count, int64(shape.size)}); size > max(4*f.size, 1<<26) {
		fail("it declares %d bytes of values, more than the file can hold", size)
	}
	memory := s.allocate(int(count) * shape.size)
	if count == 0 {
		return nil
	}
	must(read(memory))
	defer C.H5Dvlen_reclaim(kind, s.space(tree.Fixed(count)), C.H5P_DEFAULT, memory)
	return serializer{f, stale}.serialize(nil, shape, memory, int(count))
}

type serializer struct {
	*File
	stale bool
}

// targetOf returns the path of what a reference points at, or "" if that is nothing.
func (f serializer) targetOf(reference unsafe.Pointer) string {
	at := load[uint64](reference)
	if path, met := f.paths[at]; met && !strings.HasPrefix(path, tree.UnlinkedPrefix) {
		return path
	}
	if at == 0 || f.stale {
		return ""
	}
	target := C.dereference(f.id, C.H5R_OBJECT, reference)
	if found(C.herr_t(min(target, 0))) {
		C.H5Idec_ref(target)
		f.cannotCopy(unlinkedTarget)
	}
	return ""
}

const unlinkedTarget = "it has a reference to an object that is in no group, which meshz cannot copy; " +
	"link that object into a group, or clear the reference"

func (f serializer) serialize(out []byte, s *shape, memory unsafe.Pointer, count int) []byte {
	if s.kind == flat {
		return append(out, bytesAt(memory, count*s.size)...)
	}
	for i := range count {
		value := unsafe.Add(memory, i*s.size)
		switch s.kind {
		case compound:
			for _, part := range s.parts {
				out = f.serialize(out, part, unsafe.Add(value, part.offset), 1)
			}
		case array:
			out = f.serialize(out, s.parts[0], value, s.size/s.parts[0].size)
		case sequence:
			list := load[C.hvl_t](value)
			out = f.serialize(wire.AppendCount(out, int(list.len)), s.parts[0], list.p, int(list.len))
		case text:
			contents := tree.NullText
			if pointer := load[*C.char](value); pointer != nil {
				contents = C.GoString(pointer)
			}
			out = wire.AppendBlock(out, []byte(contents))
		case objectReference:
			out = wire.AppendBlock(out, []byte(f.targetOf(value)))
		default:
			out = f.packRegion(out, value)
		}
	}
	return out
}

func (f serializer) packRegion(out []byte, reference unsafe.Pointer) []byte {
	if bytes.Count(bytesAt(reference, C.sizeof_hdset_reg_ref_t), []byte{0}) == C.sizeof_hdset_reg_ref_t {
		return append(out, nullRegion...)
	}
	within(func(s *scope) {
		dataset := C.dereference(f.id, C.H5R_DATASET_REGION, reference)
		if !found(C.herr_t(min(dataset, 0))) { // it has been deleted
			out = append(out, nullRegion...)
			return
		}
		target, met := f.paths[addressOf(s.own(dataset))]
		if !met {
			f.cannotCopy(unlinkedTarget)
		}
		out = wire.AppendBlock(out, []byte(target))
		// A space of its own keeps the file's format version out of the encoding.
		stored := s.own(C.H5Rget_region(f.id, C.H5R_DATASET_REGION, reference))
		region := s.space(tree.Fixed(readSpace(stored).Dims...))
		must(C.H5Sselect_copy(region, stored))
		out = wire.AppendBlock(out,
			encoded(func(out unsafe.Pointer, size *C.size_t) C.herr_t { return C.encode_space(region, out, size) }))
	})
	return out
}

// load and store copy bytes, since members of a compound without padding are not aligned.
func load[T any](from unsafe.Pointer) (value T) {
	size := int(unsafe.Sizeof(value))
	copy(bytesAt(unsafe.Pointer(&value), size), bytesAt(from, size))
	return value
}

func store[T any](to unsafe.Pointer, value T) {
	size := int(unsafe.Sizeof(value))
	copy(bytesAt(to, size), bytesAt(unsafe.Pointer(&value), size))
}

// send lays values in serial form out in memory for the library.
// A reference to something that the file lacks becomes null.
func (f *File) send(s *scope, kind id, count int64, serial []byte) unsafe.Pointer {
	shape := shapeOf(kind, 0)
	in := wire.NewReader(serial)
	if count > int64(len(serial)) {
		fail("%d bytes cannot hold %d values", len(serial), count)
	}
	memory := s.allocate(int(count) * shape.size)
	f.deserialize(s, in, shape, memory, int(count))
	if in.Err() != nil {
		fail("values do not match their type")
	}
	return memory
}

func (f *File) deserialize(sc *scope, in *wire.Reader, s *shape, memory unsafe.Pointer, count int) {
	if s.kind == flat {
		copy(bytesAt(memory, count*s.size), in.Take(count*s.size))
		return
	}
	for i := range count {
		value := unsafe.Add(memory, i*s.size)
		switch s.kind {
		case compound:
			for _, part := range s.parts {
				f.deserialize(sc, in, part, unsafe.Add(value, part.offset), 1)
			}
		case array:
			f.deserialize(sc, in, s.parts[0], value, s.size/s.parts[0].size)
		case sequence:
			if n := in.Count(in.Len()); n > 0 {
				list := sc.allocate(n * s.parts[0].size)
				f.deserialize(sc, in, s.parts[0], list, n)
				store(value, C.hvl_t{len: C.size_t(n), p: list})
			}
		case text:
			if contents := string(in.Block()); contents != tree.NullText {
				store(value, sc.text(contents))
			}
		case objectReference:
			if target := string(in.Block()); f.made[target] != nil {
				must(C.H5Rcreate(value, f.id, sc.text(target), C.H5R_OBJECT, -1))
			}
		default:
			f.unpackRegion(sc, in, value)
		}
	}
}

func (f *File) unpackRegion(s *scope, in *wire.Reader, reference unsafe.Pointer) {
	target := f.made[string(in.Block())]
	encoded := in.Block()
	if target == nil || target.Kind != tree.Dataset || len(encoded) == 0 {
		return
	}
	region := s.own(C.H5Sdecode(address(encoded)))
	if target.Type.Class == tree.Opaque && !slices.Equal(readSpace(region).Dims, target.Space.Dims) {
		err := problem.Unsupported("a region reference points into %s, so that cannot be opaque", target.Path)
		panic(failure{problem.With(problem.UseFilterLayout, err)})
	}
	must(C.H5Rcreate(reference, f.id, s.text(target.Path), C.H5R_DATASET_REGION, region))
}
