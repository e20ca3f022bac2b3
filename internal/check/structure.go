package check

import (
	"bytes"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// Structure fails unless two trees have the same objects, types, shapes and attributes, meshz's own aside.
func Structure(want, got *tree.Object) error { return compareTrees(want, got, structureDifference) }

// Properties fails unless the objects of two HDF5 trees of one structure were created alike, filters and all.
func Properties(want, got *tree.Object) error { return compareTrees(want, got, propertyDifference) }

func compareTrees(want, got *tree.Object, difference func(a, b *tree.Object) string) error {
	wanted := slices.Concat(want.Children, want.Unlinked)
	found := slices.Concat(got.Children, got.Unlinked)
	if !slices.EqualFunc(wanted, found, func(a, b *tree.Object) bool { return a.Path == b.Path }) {
		return fmt.Errorf("%s has other members", want.Path)
	}
	if what := difference(want, got); what != "" {
		return fmt.Errorf("%s has other %s", want.Path, what)
	}
	for i := range wanted {
		if err := compareTrees(wanted[i], found[i], difference); err != nil {
			return err
		}
	}
	return nil
}

func structureDifference(a, b *tree.Object) string {
	switch {
	case a.Kind != b.Kind || a.Target != b.Target || a.TargetFile != b.TargetFile || a.Comment != b.Comment:
		return "contents"
	case a.Type != nil && !store.SameType(a.Type, b.Type):
		return "types"
	case a.IsVariable() && !sameSpace(a.Space, b.Space):
		return "dimensions"
	}
	if name := firstMissing(a, b); name != "" {
		return "values in attribute " + name
	}
	if name := firstMissing(b, a); name != "" {
		return "attributes, such as " + name
	}
	return ""
}

func sameSpace(a, b tree.Space) bool {
	return slices.Equal(a.Dims, b.Dims) && slices.Equal(a.MaxDims, b.MaxDims) && a.Null == b.Null
}

// firstMissing names an attribute of one object that another lacks, or has with other contents.
func firstMissing(from, in *tree.Object) string {
	others := map[string]tree.Attribute{}
	for _, a := range in.Attributes {
		others[a.Name] = a
	}
	for _, a := range from.Attributes {
		// A scale's list of its users follows from their lists of scales.
		derived := a.Name == tree.ReferenceListName && a.Type.Class == tree.ReferenceList
		outdated := archive.NeedsExactValues(a) && in.Attribute(archive.BoundAttribute) != nil
		if derived || outdated || archive.IsOwnAttribute(from, a.Name) {
			continue
		}
		other, ok := others[a.Name]
		if !ok || !sameAttribute(a, other) {
			return a.Name
		}
	}
	return ""
}

func propertyDifference(a, b *tree.Object) string {
	x, y := a.Storage, b.Storage
	switch {
	case a.AttributeOrder != b.AttributeOrder || a.LinkOrder != b.LinkOrder:
		return "rules for its order"
	case a.Kind == tree.Dataset && a.Type.Named != b.Type.Named:
		return "named types"
	case x.Layout != y.Layout || !slices.Equal(x.Chunk, y.Chunk) || x.RawEdges != y.RawEdges:
		return "chunks"
	case !slices.EqualFunc(x.Filters, y.Filters, tree.Filter.Equal):
		return "filters or filter parameters"
	case !bytes.Equal(x.Fill, y.Fill) || x.NoFill != y.NoFill || x.FillTime != y.FillTime:
		return "fill values"
	case x.AllocTime != y.AllocTime && x.AllocTime != tree.AllocateByDefault:
		return "times of allocation"
	case !slices.Equal(x.Sources, y.Sources):
		return "sources"
	}
	return ""
}

// Bytes fails unless restoring a compressed file gives every byte of its original that is in no value and no
// HDF5 structure. The attributes that compression replaces or removes are taken as kept.
func Bytes(original *store.File, compressed *archive.File) error {
	root, format := compressed.Restored(true)
	for o := range root.All() {
		before := original.At(o.Path)
		if before == nil {
			continue
		}
		isOwn := func(a tree.Attribute) bool { return mayChange(o, a) }
		o.Attributes = slices.DeleteFunc(o.Attributes, isOwn)
		for i, a := range before.Attributes {
			if mayChange(before, a) {
				o.Attributes = slices.Insert(o.Attributes, min(i, len(o.Attributes)), a)
			}
		}
	}
	return original.Rebuilds(root, format)
}

func sameAttribute(a, b tree.Attribute) bool {
	return store.SameType(a.Type, b.Type) && slices.Equal(a.Dims, b.Dims) && bytes.Equal(a.Data, b.Data)
}

func mayChange(o *tree.Object, a tree.Attribute) bool {
	return archive.IsOwnAttribute(o, a.Name) || archive.NeedsExactValues(a)
}
