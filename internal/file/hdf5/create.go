package hdf5

// #include "binding.h"
import "C"

import (
	"slices"

	"meshz/internal/file/tree"
)

// Format says which of HDF5's formats to write.
type Format struct {
	// Superblock is the version of the file to imitate, which decides how old a library can read the result.
	Superblock int
	UserBlock  int64
	// Lean uses the chunk indexes of HDF5 1.10, which are small and checksummed, and keeps attributes together.
	Lean bool
}

// Create writes a tree, and leaves the file open for the values of its datasets.
func Create(path string, root *tree.Object, format Format) (*File, error) {
	f := &File{Root: root, size: tree.MaxBytes, exists: map[string]bool{"/": true}, named: map[string]id{}}
	c := creator{f, format}
	err := call(func(s *scope) {
		c.createFile(s, path)
		// A dataset may use a named type that is linked after it.
		for object := range root.All() {
			if object.Kind == tree.NamedType {
				unnamed := *object.Type
				unnamed.Named = ""
				f.named[object.Path] = must(C.H5Tcopy(f.build(s, &unnamed)))
				must(C.H5Tcommit_anon(f.id, f.named[object.Path], c.tracking(s.properties(C.TYPE_CREATE), object), C.H5P_DEFAULT))
			}
		}
		// Attributes come straight after their object, which keeps headers in one piece, unless they may point ahead.
		waiting := map[*tree.Object][]tree.Attribute{}
		for object := range root.All() {
			ready := slices.IndexFunc(object.Attributes, func(a tree.Attribute) bool { return a.Type.Indirect && a.Type.Class != tree.Text })
			if ready < 0 {
				ready = len(object.Attributes)
			}
			waiting[object] = object.Attributes[ready:]
			within(func(s *scope) { c.createObject(s, object) })
			within(func(s *scope) { c.writeAttributes(s, object, object.Attributes[:ready]) })
		}
		for object := range root.All() {
			within(func(s *scope) { c.writeAttributes(s, object, waiting[object]) })
		}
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
}

func (c creator) createFile(s *scope, path string) {
	create, open := c.tracking(s.properties(C.FILE_CREATE), c.Root), access(s)
	must(C.H5Pset_link_creation_order(create, C.uint(c.Root.LinkOrder)))
	must(C.H5Pset_userblock(create, C.hsize_t(c.format.UserBlock)))
	switch {
	case c.format.Lean || c.format.Superblock == 2:
		must(C.H5Pset_libver_bounds(open, C.H5F_LIBVER_V18, C.H5F_LIBVER_LATEST))
	case c.format.Superblock > 2:
		must(C.H5Pset_libver_bounds(open, C.H5F_LIBVER_V110, C.H5F_LIBVER_LATEST))
	}
	c.id = must(C.create_file(s.text(path), create, open))
	if c.format.Lean && !slices.ContainsFunc(c.Root.Datasets(), sparse) {
		// Only now: a 1.10 superblock would shut the plugin's helper out while its host has the file open for writing.
		must(C.H5Fset_libver_bounds(c.id, C.H5F_LIBVER_V110, C.H5F_LIBVER_LATEST))
	}
}

// sparse reports whether few of a dataset's chunks are stored. The indexes of 1.10 would have a slot for every one.
func sparse(o *tree.Object) bool {
	return o.Stored > 0 && o.Space.Len()/max(tree.Product(o.Storage.Chunk), 1) > max(o.Stored, 1<<16) && o.Storage.Layout == tree.Chunked
}

// tracking sets what all kinds of object share. Times are left out, so that equal contents give equal bytes.
func (c creator) tracking(list id, object *tree.Object) id {
	order := C.uint(object.AttributeOrder)
	if slices.ContainsFunc(object.Attributes, func(a tree.Attribute) bool { return len(a.Data) > 1<<14 || tree.Product(a.Dims) > 1<<11 }) {
		order |= C.H5P_CRT_ORDER_TRACKED // selects the header that can hold a large attribute
	}
	must(C.H5Pset_obj_track_times(list, false))
	must(C.H5Pset_attr_creation_order(list, order))
	if c.format.Lean {
		must(C.H5Pset_attr_phase_change(list, 64, 48))
	}
	return list
}

func (s *scope) naming(class uint32, utf8 bool) id {
	list := s.properties(class)
	if utf8 {
		must(C.H5Pset_char_encoding(list, C.H5T_CSET_UTF8))
	}
	return list
}

func (c creator) createObject(s *scope, object *tree.Object) {
	defer about(object.Path)
	path, link := s.text(object.Path), s.naming(C.LINK_CREATE, object.UTF8)
	switch object.Kind {
	case tree.Group:
		if object != c.Root {
			list := c.tracking(s.properties(C.GROUP_CREATE), object)
			must(C.H5Pset_link_creation_order(list, C.uint(object.LinkOrder)))
			s.own(C.H5Gcreate2(c.id, path, link, list, C.H5P_DEFAULT))
		}
	case tree.Dataset:
		kind := c.build(s, object.Type)
		list := c.tracking(c.storageProperties(s, object.Storage, kind), object)
		// Closing can write fill values, so its failure counts.
		must(C.H5Dclose(must(C.H5Dcreate2(c.id, path, kind, s.space(object.Space), link, list, C.H5P_DEFAULT))))
	case tree.NamedType:
		must(C.H5Olink(c.named[object.Path], c.id, path, link, C.H5P_DEFAULT))
	case tree.HardLink:
		must(C.H5Lcreate_hard(c.id, s.text(object.Target), c.id, path, link, C.H5P_DEFAULT))
	case tree.SoftLink:
		must(C.H5Lcreate_soft(s.text(object.Target), c.id, path, link, C.H5P_DEFAULT))
	case tree.ExternalLink:
		must(C.H5Lcreate_external(s.text(object.TargetFile), s.text(object.Target), c.id, path, link, C.H5P_DEFAULT))
	}
	if c.exists[object.Path] = true; object.Comment != "" {
		must(C.H5Oset_comment_by_name(c.id, path, s.text(object.Comment), C.H5P_DEFAULT))
	}
}

func (c creator) writeAttributes(s *scope, object *tree.Object, attributes []tree.Attribute) {
	if len(attributes) == 0 {
		return
	}
	defer about(object.Path)
	owner := s.own(C.H5Oopen(c.id, s.text(object.Path), C.H5P_DEFAULT))
	for _, a := range attributes {
		within(func(s *scope) {
			kind, space := c.build(s, a.Type), tree.Space{Dims: a.Dims, Null: a.Null}
			handle := s.own(C.H5Acreate2(owner, s.text(a.Name), kind, s.space(space), s.naming(C.ATTRIBUTE_CREATE, a.UTF8), C.H5P_DEFAULT))
			if space.Len() > 0 {
				must(C.H5Awrite(handle, kind, c.send(s, kind, space.Len(), a.Data)))
			}
		})
	}
}
