package hdf5

// #include "binding.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"strings"
	"unsafe"

	"meshz/internal/file/fault"
	"meshz/internal/file/paths"
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
)

// File is an open HDF5 file. Its methods are safe for concurrent use.
type File struct {
	tree.Head

	id       id
	size     int64
	paths    map[uint64]string       // by address, in a file being read
	made     map[string]*tree.Object // by path, in a file being written
	named    map[string]id
	datasets memory.Recent[string, id]
	creator  *creator
	trial    trial
	path     string // or empty
	// isReadingAttributes stays set if that fails.
	isReadingAttributes bool
	prefix              string     // of the members of the root that are read
	reader              cgo.Handle // or zero
}

// Open reads the tree of a file of the given size.
// With a prefix it takes only those members of the root whose names start so, and none of its attributes.
func Open(path string, size int64, prefix string) (*File, error) {
	if err := whyAbandoned(path); err != nil {
		return nil, err
	}
	return open(size, func(s *scope, f *File) {
		f.prefix, f.path = prefix, path
		f.openPath(s, path)
	})
}

// open takes what gives the file its id and its end.
func open(size int64, start func(s *scope, f *File)) (*File, error) {
	f := &File{size: size, paths: map[uint64]string{}}
	f.Root = &tree.Object{Path: "/"}
	err := call(func(s *scope) {
		start(s, f)
		f.readSuperblock(s)

		root := s.own(C.H5Gopen2(f.id, s.text("/"), C.H5P_DEFAULT))
		f.paths[addressOf(root)] = "/"
		f.readGroup(root, f.Root, 0)
		// References and named types can point anywhere, so the details wait until every path is known.
		for object := range f.Root.All() {
			if object.Kind <= tree.NamedType && (object != f.Root || f.prefix == "") {
				about(object.Path, func(s *scope) {
					f.readDetails(s, s.own(C.H5Oopen(f.id, s.text(object.Path), C.H5P_DEFAULT)), object)
				})
			}
		}
	})
	switch {
	case err == nil:
		return f, nil
	case f.isReadingAttributes && errors.Is(err, problem.ErrUnsupported):
		abandon(f.path, err)
	default:
		_ = f.Close()
	}
	return nil, err
}

// access turns file locking off: shared file systems often lack it, and the plugin opens files that its host has open.
func access(s *scope) id {
	list := s.properties(C.FILE_ACCESS)
	must(C.H5Pset_file_locking(list, false, true))
	must(C.allow_unusual_numbers(list))
	return list
}

func (f *File) openPath(s *scope, path string) {
	list := access(s)
	end := C.haddr_t(f.size)
	if _, err := paths.Real(path); err == nil {
		f.id = must(C.open_file(s.text(path), list))
		must(C.H5Fget_eoa(f.id, &end))
	} else {
		// The descriptor of a removed file leads to no name. Only this driver takes that, and it cannot tell the end.
		must(C.H5Pset_fapl_stdio(list))
		f.id = must(C.open_file(s.text(path), list))
		f.cannotCopy("it has been removed; copy it to a new name first")
	}
	f.End = int64(end)
}

func (f *File) readSuperblock(s *scope) {
	var block C.hsize_t
	created := s.own(C.H5Fget_create_plist(f.id))
	must(C.H5Pget_userblock(created, &block))
	f.FileSpace = readFileSpace(created)
	f.Superblock = int(must(C.superblock_version(f.id)))
	f.UserBlock = int64(block)
}

// cannotCopy notes something that a copy of the tree would lose. The file can still be read.
func (f *File) cannotCopy(format string, args ...any) {
	if f.Uncopyable == nil {
		f.Uncopyable = problem.Unsupported(format, args...)
	}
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
		panic(failure{tree.ErrTooDeep})
	}
	var order C.uint
	within(func(s *scope) { must(C.H5Pget_link_creation_order(s.own(C.H5Gget_create_plist(handle)), &order)) })
	group.LinkOrder = uint(order)
	members := names(func(out *C.name_list) C.herr_t { return C.list_links(handle, flag(order != 0), out) })
	for _, name := range members {
		if len(f.paths) > tree.MaxObjects {
			panic(failure{tree.ErrTooMany})
		}
		if depth > 0 || strings.HasPrefix(name, f.prefix) {
			within(func(s *scope) { f.readMember(s, handle, group, name, depth) })
		}
	}
}

func (f *File) readMember(s *scope, handle id, group *tree.Object, name string, depth int) {
	var link C.link_info
	must(C.get_link_info(handle, s.text(name), &link))
	child := &tree.Object{Path: tree.Join(group.Path, name), UTF8: link.cset == C.H5T_CSET_UTF8}
	switch link._type {
	case C.H5L_TYPE_HARD:
		f.readObject(s, handle, s.text(name), child, depth)
	case C.H5L_TYPE_SOFT, C.H5L_TYPE_EXTERNAL:
		value := s.allocate(int(link.value_size))
		must(C.H5Lget_val(handle, s.text(name), value, link.value_size, C.H5P_DEFAULT))
		readLink(link, value, child)
	default:
		f.cannotCopy("%s is a user-defined link, which meshz cannot copy; remove it, or leave the file as it is",
			child.Path)
		return
	}
	group.Children = append(group.Children, child)
}

func readLink(link C.link_info, value unsafe.Pointer, child *tree.Object) {
	if link._type == C.H5L_TYPE_SOFT {
		child.Kind = tree.SoftLink
		child.Target = C.GoString((*C.char)(value))
		return
	}
	var file, target *C.char
	must(C.H5Lunpack_elink_val(value, link.value_size, nil, &file, &target))
	child.Kind = tree.ExternalLink
	child.TargetFile = C.GoString(file)
	child.Target = C.GoString(target)
}

func (f *File) readObject(s *scope, group id, name *C.char, child *tree.Object, depth int) {
	var info C.object_info
	must(C.get_member_info(group, name, &info))
	if first, met := f.paths[uint64(info.address)]; met {
		child.Kind = tree.HardLink
		child.Target = first
		return
	}
	f.paths[uint64(info.address)] = child.Path
	switch info._type {
	case C.H5O_TYPE_GROUP:
		f.readGroup(s.own(C.H5Gopen2(group, name, C.H5P_DEFAULT)), child, depth+1)
	case C.H5O_TYPE_DATASET:
		child.Kind = tree.Dataset
	case C.H5O_TYPE_NAMED_DATATYPE:
		child.Kind = tree.NamedType
	default:
		refuse("%s is a kind of object that meshz does not know", child.Path)
	}
}

// nameOf returns the path of a named type. One that is in no group joins the root's unlinked types.
func (f *File) nameOf(kind id) string {
	at := addressOf(kind)
	if _, met := f.paths[at]; !met {
		unlinked := &tree.Object{Kind: tree.NamedType, Path: fmt.Sprint(tree.UnlinkedPrefix, len(f.Root.Unlinked))}
		f.paths[at] = unlinked.Path
		f.Root.Unlinked = append(f.Root.Unlinked, unlinked)
		within(func(s *scope) { f.readDetails(s, kind, unlinked) })
	}
	return f.paths[at]
}

func (f *File) readDetails(s *scope, handle id, object *tree.Object) {
	var list id
	switch object.Kind {
	case tree.Group:
		list = s.own(C.H5Gget_create_plist(handle))
	case tree.NamedType:
		list = s.own(C.H5Tget_create_plist(handle))
		object.Type = f.describe(handle)
	default:
		list = s.own(C.H5Dget_create_plist(handle))
		f.readDataset(s, handle, list, object)
	}
	var order C.uint
	must(C.H5Pget_attr_creation_order(list, &order))
	object.AttributeOrder = uint(order)
	if size := must(C.H5Oget_comment(handle, nil, 0)); size > 0 {
		comment := (*C.char)(s.allocate(int(size)))
		must(C.H5Oget_comment(handle, comment, C.size_t(size+1)))
		object.Comment = C.GoString(comment)
	}
	f.isReadingAttributes = true
	attributes := names(func(out *C.name_list) C.herr_t { return C.list_attributes(handle, flag(order != 0), out) })
	f.isReadingAttributes = false
	for _, name := range attributes {
		within(func(s *scope) { object.Attributes = append(object.Attributes, f.readAttribute(s, handle, name)) })
	}
}

func (f *File) readDataset(s *scope, handle, list id, object *tree.Object) {
	kind := s.own(C.H5Dget_type(handle))
	object.Type = f.describe(kind)
	object.Space = readSpace(s.own(C.H5Dget_space(handle)))
	object.Storage = f.readStorage(s, list, kind, len(object.Space.Dims))
	if object.Type.Indirect && must(C.H5Pget_external_count(list)) > 0 {
		f.cannotCopy("%s keeps addresses within this file in an external one, so the file cannot be rebuilt; "+
			"bring it inside with h5repack -l CONTI", object.Path)
	}

	stored := C.H5Dget_storage_size(handle)
	object.Stored = int64(stored)
	if failed(stored) && !fault.Injected(fault.DamageIsEmpty) {
		found(-1) // a failure of the disk is no damage
		object.Stored = f.size
		object.IndexDamaged = true
	}
}

func (f *File) readAttribute(s *scope, object id, name string) tree.Attribute {
	handle := s.own(C.H5Aopen(object, s.text(name), C.H5P_DEFAULT))
	kind := s.own(C.H5Aget_type(handle))
	space := readSpace(s.own(C.H5Aget_space(handle)))
	var info C.H5A_info_t
	must(C.H5Aget_info(handle, &info))
	a := tree.Attribute{Name: name, UTF8: info.cset == C.H5T_CSET_UTF8, Dims: space.Dims, Null: space.Null}
	a.Type = f.describe(kind)
	read := func(memory unsafe.Pointer) C.herr_t { return C.H5Aread(handle, kind, memory) }
	// A scale's list of its users often names ones that were deleted, and says nothing that they do not.
	a.Data = f.receive(s, kind, space.Len(), a.Type.Class == tree.ReferenceList, read)
	a.Doubles = s.asDoubles(kind, a.Type, a.Data)
	return a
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
		f.closeTrial()
		for _, dataset := range f.datasets.Clear() {
			note(C.H5Idec_ref(dataset))
		}
		for _, named := range f.named {
			note(C.H5Idec_ref(named))
		}
		if f.id > 0 {
			note(C.H5Fclose(f.id))
		}
		if f.reader != 0 {
			f.reader.Delete()
		}
		f.id, f.reader = 0, 0
		f.named = nil
		if first != nil {
			panic(failure{first})
		}
	})
}
