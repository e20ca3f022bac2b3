package hdf5

// #include "binding.h"
import "C"

import "meshz/internal/file/tree"

// Where creation order is not tracked, netCDF's tools list attributes by their places in the object's header.
// The library puts each new one in the best gap, so they stay in order only while the header grows in one piece.

// attributeBytes is at least the size of an attribute in a header.
func attributeBytes(a tree.Attribute) int64 {
	const fixed, perAxis = 64, 16
	size := tree.Product(a.Dims) * int64(a.Type.Size)
	if a.Type.Indirect {
		size *= 2 // the file's form of a pointer is at most twice as large
	}
	return size + int64(fixed+len(a.Name)+len(a.Type.Encoded)+perAxis*len(a.Dims))
}

// orderedBytes returns the size of the attributes that their places keep in order.
func orderedBytes(object *tree.Object) (size int64) {
	for i := 0; i < len(object.Attributes) && object.OrderedByPlace(); i++ {
		size += attributeBytes(object.Attributes[i])
	}
	return size
}

// headerRoom returns how much to set aside for headers at a time, so that any one of them can grow in one piece.
func headerRoom(root *tree.Object) int64 {
	const usual, most = 2 << 10, 1 << 20
	largest := int64(0)
	for object := range root.All() {
		largest = max(largest, orderedBytes(object))
	}
	return min(usual+2*largest, most)
}

// createInOrder creates an object with some attributes, and starts again if its header breaks into pieces.
// The failed attempts stay open, so that they fill the gaps that caught them, and are deleted with the file's scope.
func (c *creator) createInOrder(s *scope, object *tree.Object, attributes []tree.Attribute) id {
	const attempts, mostWasted = 12, 32 << 10
	allocatesAtOnce := object.Storage.AllocTime == C.H5D_ALLOC_TIME_EARLY && object.Storage.Layout != tree.Compact
	repeatable := object != c.Root && !allocatesAtOnce
	worthRepeating := object.OrderedByPlace() && orderedBytes(object) <= mostWasted && !c.format.Lean
	for attempt := 1; ; attempt++ {
		handle := c.createUnlinked(s, object)
		c.writeAttributes(handle, attributes)
		if !repeatable || !worthRepeating || attempt == attempts || c.inOnePiece(handle, object) {
			return handle
		}
		must(C.H5Iinc_ref(handle))
		c.whole.own(handle)
	}
}

func (c *creator) inOnePiece(handle id, object *tree.Object) bool {
	pieces := must(C.header_pieces(handle))
	// The first piece of an old-style group holds nothing but the way to the second.
	oldGroup := object.Kind == tree.Group && c.oldest == C.H5F_LIBVER_EARLIEST
	return pieces == 1 || pieces == 2 && oldGroup
}
