package verify

import (
	"bytes"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/file/tree"
)

// Structure fails unless two trees have the same objects, types, shapes and attributes, meshz's own aside.
func Structure(want, got *tree.Object) error {
	if what := difference(want, got); what != "" {
		return fmt.Errorf("%s has other %s", want.Path, what)
	}
	for i, child := range want.Children {
		if err := Structure(child, got.Children[i]); err != nil {
			return err
		}
	}
	return nil
}

func difference(a, b *tree.Object) string {
	switch {
	case a.Kind != b.Kind || a.Target != b.Target || a.TargetFile != b.TargetFile:
		return "contents"
	case !slices.EqualFunc(a.Children, b.Children, func(a, b *tree.Object) bool { return a.Path == b.Path }):
		return "members"
	case a.Kind == tree.Dataset && !sameType(a.Type, b.Type):
		return "types"
	case a.IsVariable() && (!slices.Equal(a.Space.Dims, b.Space.Dims) || !slices.Equal(a.Space.MaxDims, b.Space.MaxDims)):
		return "dimensions"
	}
	for _, pair := range [][2]*tree.Object{{a, b}, {b, a}} {
		others := map[string]tree.Attribute{}
		for _, attribute := range pair[1].Attributes {
			others[attribute.Name] = attribute
		}
		for _, attribute := range pair[0].Attributes {
			// A scale's list of its users follows from their lists of scales.
			if archive.IsOwnAttribute(attribute.Name) || attribute.Type.Class == tree.ReferenceList {
				continue
			}
			if other, ok := others[attribute.Name]; !ok || !sameType(attribute.Type, other.Type) ||
				!slices.Equal(attribute.Dims, other.Dims) || !bytes.Equal(attribute.Data, other.Data) {
				return "values in attribute " + attribute.Name
			}
		}
	}
	return ""
}

func sameType(a, b *tree.Type) bool {
	return a.Class == b.Class && a.Indirect == b.Indirect && a.BigEndian == b.BigEndian && (a.Size == b.Size || a.Indirect)
}
