package hdf5

// #include "binding.h"
import "C"

import (
	"fmt"
	"strings"
	"unsafe"

	"meshz/internal/file/tree"
)

// File is an open HDF5 file. Its methods are safe for concurrent use.
type File struct {
	Root *tree.Object
	// Superblock is the version of the file's superblock, and UserBlock the bytes before it.
	Superblock int
	UserBlock  int64

	id     id
	size   int64
	paths  map[uint64]string // by address, in a file being read
	exists map[string]bool   // by path, in a file being written
	named  map[string]id
	recent []dataset
}

// Open reads the tree of a file of the given size.
func Open(path string, size int64) (*File, error) {
	f := &File{Root: &tree.Object{Path: "/"}, size: size, paths: map[uint64]string{}}
	err := call(func(s *scope) {
		f.id = must(C.open_file(s.text(path), access(s)))
		var block C.hsize_t
		must(C.H5Pget_userblock(s.own(C.H5Fget_create_plist(f.id)), &block))
		f.Superblock, f.UserBlock = int(must(C.superblock_version(f.id))), int64(block)

		root := s.own(C.H5Gopen2(f.id, s.text("/"), C.H5P_DEFAULT))
		f.paths[addressOf(root)] = "/"
		f.readGroup(root, f.Root, 0)
		// References and named types can point anywhere, so the details wait until every path is known.
		for object := range f.Root.All() {
			if object.Kind <= tree.NamedType {
				within(func(s *scope) { f.readDetails(s, object) })
			}
		}
	})
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	return f, nil
}

// access turns file locking off: shared file systems often lack it, and the plugin opens files that its host has open.
func access(s *scope) id {
	list := s.properties(C.FILE_ACCESS)
	must(C.H5Pset_file_locking(list, false, true))
	return list
}

func names(list func(out *C.name_list) C.herr_t) []string {
	var out C.name_list
	status := list(&out)
	defer C.free(unsafe.Pointer(out.text))
	must(status)
	all := strings.Split(string(bytesAt(unsafe.Pointer(out.text), int(out.size))), "\x00")
	return all[:len(all)-1]
}

func (f *File) readGroup(handle id, group *tree.Object, depth int) {
	if depth > tree.MaxDepth {
		fail("its groups are nested more than %d deep, which is meshz's limit", tree.MaxDepth)
	}
	within(func(s *scope) {
		var order C.uint
		must(C.H5Pget_link_creation_order(s.own(C.H5Gget_create_plist(handle)), &order))
		group.LinkOrder = uint(order)
	})
	for _, name := range names(func(out *C.name_list) C.herr_t { return C.list_links(handle, flag(group.LinkOrder != 0), out) }) {
		if len(f.paths) > tree.MaxObjects {
			fail("it has more than %d objects, which is meshz's limit", tree.MaxObjects)
		}
		child := &tree.Object{Path: tree.Join(group.Path, name)}
		group.Children = append(group.Children, child)
		within(func(s *scope) { f.readLink(s, handle, s.text(name), child, depth) })
	}
}

func (f *File) readLink(s *scope, group id, name *C.char, child *tree.Object, depth int) {
	var link C.link_info
	must(C.get_link_info(group, name, &link))
	child.UTF8 = link.cset == C.H5T_CSET_UTF8
	if link._type != C.H5L_TYPE_HARD {
		value := s.allocate(int(link.value_size))
		must(C.H5Lget_val(group, name, value, link.value_size, C.H5P_DEFAULT))
		if link._type == C.H5L_TYPE_SOFT {
			child.Kind, child.Target = tree.SoftLink, C.GoString((*C.char)(value))
			return
		}
		var file, target *C.char
		must(C.H5Lunpack_elink_val(value, link.value_size, nil, &file, &target))
		child.Kind, child.TargetFile, child.Target = tree.ExternalLink, C.GoString(file), C.GoString(target)
		return
	}
	handle := s.own(C.H5Oopen(group, name, C.H5P_DEFAULT))
	var info C.object_info
	must(C.get_object_info(handle, &info))
	if first, met := f.paths[uint64(info.address)]; met {
		child.Kind, child.Target = tree.HardLink, first
		return
	}
	f.paths[uint64(info.address)] = child.Path
	switch info._type {
	case C.H5O_TYPE_GROUP:
		f.readGroup(handle, child, depth+1)
	case C.H5O_TYPE_DATASET:
		child.Kind = tree.Dataset
	default:
		child.Kind = tree.NamedType
	}
}

// about adds a path to any failure of the function that defers it.
func about(path string) {
	switch cause := recover().(type) {
	case nil:
	case failure:
		panic(failure{fmt.Errorf("%s: %w", path, cause.error)})
	default:
		panic(cause)
	}
}

func (f *File) readDetails(s *scope, object *tree.Object) {
	defer about(object.Path)
	handle := s.own(C.H5Oopen(f.id, s.text(object.Path), C.H5P_DEFAULT))
	var list id
	switch object.Kind {
	case tree.Group:
		list = s.own(C.H5Gget_create_plist(handle))
	case tree.NamedType:
		list, object.Type = s.own(C.H5Tget_create_plist(handle)), f.describe(handle)
	default:
		kind := s.own(C.H5Dget_type(handle))
		list, object.Type, object.Space = s.own(C.H5Dget_create_plist(handle)), f.describe(kind), readSpace(s.own(C.H5Dget_space(handle)))
		object.Storage, object.Stored = f.readStorage(s, list, kind, len(object.Space.Dims)), int64(C.H5Dget_storage_size(handle))
	}
	var order C.uint
	must(C.H5Pget_attr_creation_order(list, &order))
	object.AttributeOrder = uint(order)
	if size := C.H5Oget_comment(handle, nil, 0); size > 0 {
		comment := (*C.char)(s.allocate(int(size)))
		must(C.H5Oget_comment(handle, comment, C.size_t(size+1)))
		object.Comment = C.GoString(comment)
	}
	for _, name := range names(func(out *C.name_list) C.herr_t { return C.list_attributes(handle, flag(order != 0), out) }) {
		within(func(s *scope) { object.Attributes = append(object.Attributes, f.readAttribute(s, handle, name)) })
	}
}

func (f *File) readAttribute(s *scope, object id, name string) tree.Attribute {
	handle := s.own(C.H5Aopen(object, s.text(name), C.H5P_DEFAULT))
	kind, space := s.own(C.H5Aget_type(handle)), readSpace(s.own(C.H5Aget_space(handle)))
	var info C.H5A_info_t
	must(C.H5Aget_info(handle, &info))
	return tree.Attribute{
		Name: name, UTF8: info.cset == C.H5T_CSET_UTF8, Type: f.describe(kind), Dims: space.Dims, Null: space.Null,
		Data: f.receive(s, kind, space.Len(), func(memory unsafe.Pointer) C.herr_t { return C.H5Aread(handle, kind, memory) }),
	}
}

// Close finishes the file. For one being written, its error means that the file is incomplete.
func (f *File) Close() error {
	return call(func(*scope) {
		var first error
		note := func(status C.int) {
			if status < 0 && first == nil {
				first = lastError()
			}
		}
		for _, d := range f.recent {
			note(C.H5Idec_ref(d.id))
		}
		for _, named := range f.named {
			note(C.H5Idec_ref(named))
		}
		if f.id > 0 {
			note(C.H5Fclose(f.id))
		}
		if f.id, f.recent, f.named = 0, nil, nil; first != nil {
			panic(failure{first})
		}
	})
}
