package hdf5

// #include "binding.h"
import "C"

import (
	"math"
	"slices"

	"meshz/internal/file/tree"
)

// Format says which of HDF5's formats to write.
type Format struct {
	// Superblock is the version of the file to imitate, which decides how old a library can read the result.
	Superblock int
	UserBlock  int64
	FileSpace  *tree.FileSpace
	// Lean writes a small file in the structures of HDF5 1.8, which other parsers read too.
	Lean bool
}

// Create writes a tree, and leaves the file open for the values of its datasets.
func Create(path string, root *tree.Object, format Format) (*File, error) {
	f := &File{size: tree.MaxBytes, made: map[string]*tree.Object{"/": root}, named: map[string]id{}}
	f.Root = root
	f.creator = &creator{File: f, format: format}
	err := call(func(s *scope) {
		f.creator.whole = s
		f.creator.createFile(s, path)
		f.creator.createTree(s)
	})
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	return f, nil
}

type creator struct {
	*File
	format Format
	oldest C.H5F_libver_t // the oldest library whose structures are written
	whole  *scope         // lasts until the whole tree is written
	// roomy has the addresses of the headers that were allowed more attributes than is usual.
	roomy []int64
}

func (c *creator) createFile(s *scope, path string) {
	create := c.groupProperties(s, C.FILE_CREATE, c.Root)
	must(C.H5Pset_userblock(create, C.hsize_t(c.format.UserBlock)))
	setFileSpace(create, c.format.FileSpace)
	if c.format.Lean {
		must(C.H5Pset_istore_k(create, C.uint(indexRank(c.Root))))
	}
	switch {
	case c.format.Lean || c.format.Superblock == 2 || needsDenseAttributes(c.Root):
		c.oldest = C.H5F_LIBVER_V18
	case c.format.Superblock > 2:
		c.oldest = C.H5F_LIBVER_V110
	default:
		c.oldest = C.H5F_LIBVER_EARLIEST
	}
	open := access(s)
	must(C.H5Pset_libver_bounds(open, c.oldest, C.H5F_LIBVER_LATEST))
	if !c.format.Lean {
		must(C.H5Pset_meta_block_size(open, C.hsize_t(headerRoom(c.Root))))
	}
	c.id = must(C.create_file(s.text(path), create, open))
}

// indexRank returns half the entries in each node of the chunk indexes. A node takes its whole size however empty it
// is, so this is the least with which two levels of nodes reach every chunk.
func indexRank(root *tree.Object) int {
	const least, usual = 2, 32
	chunks := int64(0)
	for _, o := range root.Datasets() {
		if o.Storage.Layout == tree.Chunked {
			chunks = max(chunks, o.Space.Len()/max(tree.Product(o.Storage.Chunk), 1))
		}
	}

	return min(max(int(math.Ceil(math.Sqrt(float64(chunks))/2)), least), usual)
}

func (c *creator) createTree(s *scope) {
	objects := slices.AppendSeq(slices.Clone(c.Root.Unlinked), c.Root.All())
	about(c.Root.Path, func(s *scope) { c.createWithAttributes(s, c.Root) })
	// A dataset may use a named type that is linked after it.
	for _, object := range objects {
		if object.Kind == tree.NamedType {
			c.withHeaderFor(object, func(s *scope) {
				kind := c.createWithAttributes(s, object)
				must(C.H5Iinc_ref(kind))
				c.named[object.Path] = kind
			})
		}
	}
	for object := range c.Root.All() {
		if object != c.Root {
			c.withHeaderFor(object, func(s *scope) { c.createObject(s, object) })
		}
	}
	for _, object := range objects {
		if slices.ContainsFunc(object.Attributes, points) || len(waiting(object)) > 0 {
			about(object.Path, func(s *scope) { c.finishAttributes(s, object) })
		}
	}
}

// waiting returns the attributes from the first whose named type is made after their owner.
func waiting(owner *tree.Object) []tree.Attribute {
	madeBeforeTypes := owner.Kind == tree.NamedType || owner.Path == "/"
	hasNamedType := func(a tree.Attribute) bool { return a.Type.Named != "" }
	if i := slices.IndexFunc(owner.Attributes, hasNamedType); i >= 0 && madeBeforeTypes {
		return owner.Attributes[i:]
	}
	return nil
}

// points reports whether the values of an attribute lead elsewhere: to an object that may not be made yet, or to a heap
// that would break its owner's header into pieces. It takes its place all the same, and gets its values later.
func points(a tree.Attribute) bool { return a.Type.Indirect }

// finishAttributes does what had to wait for the whole tree.
func (c *creator) finishAttributes(s *scope, object *tree.Object) {
	owner := c.open(s, object)
	c.writeAttributes(owner, waiting(object))
	for _, a := range object.Attributes {
		if points(a) {
			within(func(s *scope) {
				c.fill(s, s.own(C.H5Aopen(owner, s.text(a.Name), C.H5P_DEFAULT)), c.build(s, a.Type), a)
			})
		}
	}
}

// needsDenseAttributes reports whether an object has an attribute too large for the header of HDF5 1.6.
// Tracking the order of attributes selects a later header anyway.
func needsDenseAttributes(object *tree.Object) bool {
	tooLarge := func(a tree.Attribute) bool { return attributeBytes(a) >= 1<<16 }
	return object.AttributeOrder == 0 && slices.ContainsFunc(object.Attributes, tooLarge)
}

// withHeaderFor runs the creation of an object under a format whose header can hold its attributes.
func (c *creator) withHeaderFor(object *tree.Object, create func(s *scope)) {
	raise := c.oldest == C.H5F_LIBVER_EARLIEST && needsDenseAttributes(object)
	if raise {
		must(C.H5Fset_libver_bounds(c.id, C.H5F_LIBVER_V18, C.H5F_LIBVER_LATEST))
	}
	about(object.Path, create)
	if raise {
		must(C.H5Fset_libver_bounds(c.id, c.oldest, C.H5F_LIBVER_LATEST))
	}
}

// objectProperties sets what all kinds of object share. Times are left out, so that equal contents give equal bytes.
func (c *creator) objectProperties(list id, object *tree.Object) id {
	must(C.H5Pset_obj_track_times(list, false))
	must(C.H5Pset_attr_creation_order(list, C.uint(object.AttributeOrder)))
	if room := c.roomFor(object); room > usualRoom {
		must(C.H5Pset_attr_phase_change(list, room, room))
	}
	return list
}

const usualRoom = 8

// roomFor returns how many attributes an object's header may hold. Any more go into a heap, which takes kilobytes.
func (c *creator) roomFor(object *tree.Object) C.uint {
	const lean, most = 64, 4096
	switch isCrowded := len(object.Attributes) > usualRoom; {
	case isCrowded && object.OrderedByPlace():
		return most
	case c.format.Lean && (isCrowded || object == c.Root): // the root gains some later
		return lean
	}

	return usualRoom
}

// RoomyHeaders returns the addresses of those in a file being written that may state their room for attributes.
func (f *File) RoomyHeaders() []int64 { return f.creator.roomy }

func (c *creator) groupProperties(s *scope, class uint32, group *tree.Object) id {
	list := c.objectProperties(s.properties(class), group)
	must(C.H5Pset_link_creation_order(list, C.uint(group.LinkOrder)))
	if group.OrderedByPlace() {
		must(C.H5Pset_est_link_info(list, 0, 0))
	}
	return list
}

func (s *scope) naming(class uint32, utf8 bool) id {
	if !utf8 {
		return C.H5P_DEFAULT
	}

	list := s.properties(class)
	must(C.H5Pset_char_encoding(list, C.H5T_CSET_UTF8))
	return list
}

func (c *creator) createObject(s *scope, object *tree.Object) {
	path := s.text(object.Path)
	link := s.naming(C.LINK_CREATE, object.UTF8)
	switch object.Kind {
	case tree.HardLink:
		must(C.H5Lcreate_hard(c.id, s.text(object.Target), c.id, path, link, C.H5P_DEFAULT))
	case tree.SoftLink:
		must(C.H5Lcreate_soft(s.text(object.Target), c.id, path, link, C.H5P_DEFAULT))
	case tree.ExternalLink:
		must(C.H5Lcreate_external(s.text(object.TargetFile), s.text(object.Target), c.id, path, link, C.H5P_DEFAULT))
	case tree.NamedType:
		must(C.H5Olink(c.named[object.Path], c.id, path, link, C.H5P_DEFAULT))
	default:
		// The attributes come before the link, so that the header can grow in one piece.
		handle := c.createWithAttributes(s, object)
		must(C.H5Olink(handle, c.id, path, link, C.H5P_DEFAULT))
		s.closeNow(handle) // closing can write fill values, so its failure counts
	}
	c.made[object.Path] = object
}

func (c *creator) createWithAttributes(s *scope, object *tree.Object) id {
	now := object.Attributes[:len(object.Attributes)-len(waiting(object))]
	handle := c.createInOrder(s, object, now)
	if c.roomFor(object) > usualRoom {
		var info C.object_info
		must(C.get_object_info(handle, &info))
		c.roomy = append(c.roomy, int64(info.address))
	}
	if object.Comment != "" {
		must(C.H5Oset_comment(handle, s.text(object.Comment)))
	}
	return handle
}

func (c *creator) createUnlinked(s *scope, object *tree.Object) id {
	switch {
	case object == c.Root:
		return c.open(s, object)
	case object.Kind == tree.Group:
		return s.own(C.H5Gcreate_anon(c.id, c.groupProperties(s, C.GROUP_CREATE, object), C.H5P_DEFAULT))
	case object.Kind == tree.NamedType:
		unnamed := *object.Type
		unnamed.Named = ""
		kind := s.own(C.H5Tcopy(c.build(s, &unnamed)))
		must(C.H5Tcommit_anon(c.id, kind, c.objectProperties(s.properties(C.TYPE_CREATE), object), C.H5P_DEFAULT))
		return kind
	}
	kind := c.build(s, object.Type)
	list := c.objectProperties(c.storageProperties(s, object.Storage, kind), object)
	if object.OrderedByPlace() {
		must(C.H5Pset_dset_no_attrs_hint(list, true))
	}
	return s.createKeepingParameters(object, list, func(list id) id {
		return s.own(C.H5Dcreate_anon(c.id, kind, s.space(object.Space), list, C.H5P_DEFAULT))
	})
}

func (c *creator) open(s *scope, object *tree.Object) id {
	if kind, isType := c.named[object.Path]; isType {
		return kind
	}
	return s.own(C.H5Oopen(c.id, s.text(object.Path), C.H5P_DEFAULT))
}

func (c *creator) writeAttributes(owner id, attributes []tree.Attribute) {
	for _, a := range attributes {
		within(func(s *scope) {
			kind := c.build(s, a.Type)
			space := tree.Space{Dims: a.Dims, Null: a.Null}
			naming := s.naming(C.ATTRIBUTE_CREATE, a.UTF8)
			handle := s.own(C.H5Acreate2(owner, s.text(a.Name), kind, s.space(space), naming, C.H5P_DEFAULT))
			if !points(a) {
				c.fill(s, handle, kind, a)
			}
		})
	}
}

func (c *creator) fill(s *scope, handle, kind id, a tree.Attribute) {
	if count := (tree.Space{Dims: a.Dims, Null: a.Null}).Len(); count > 0 {
		must(C.H5Awrite(handle, kind, c.send(s, kind, count, a.Data)))
	}
}

// Add creates one more dataset in a file being written. Its attributes must have flat types.
func (f *File) Add(object *tree.Object) error {
	return call(func(s *scope) { f.creator.createObject(s, object) })
}

// AddAttribute gives an object in a file being written one more attribute, of a flat type.
func (f *File) AddAttribute(object *tree.Object, attribute tree.Attribute) error {
	return call(func(s *scope) { f.creator.writeAttributes(f.creator.open(s, object), []tree.Attribute{attribute}) })
}

// Written returns the size that a file being written has reached.
func (f *File) Written() (size int64, err error) {
	err = call(func(*scope) {
		var end C.haddr_t
		must(C.H5Fget_eoa(f.id, &end))
		size = int64(end)
	})
	return size, err
}
