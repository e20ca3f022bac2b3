package netcdf

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"meshz/internal/file/tree"
)

// FromTree is the inverse of Header.Tree. It fails for a tree that has gained something that a classic file cannot hold.
func FromTree(root *tree.Object, version int) (*Header, error) {
	h := &Header{Version: version}
	scales := slices.DeleteFunc(slices.Clone(root.Children), func(o *tree.Object) bool { return !o.IsScale() || len(o.Space.Dims) == 0 })
	slices.SortStableFunc(scales, func(a, b *tree.Object) int {
		return cmp.Compare(a.Float(tree.DimensionID, 0), b.Float(tree.DimensionID, 0))
	})
	for _, scale := range scales {
		d := Dimension{scale.Name(), scale.Space.Dims[0]}
		if scale.Space.MaxDims[0] == tree.Unlimited {
			d.Length, h.Records = 0, max(h.Records, d.Length)
		}
		h.Dimensions = append(h.Dimensions, d)
	}
	var err error
	if h.Attributes, err = h.attributesFromTree(root); err != nil {
		return nil, err
	}
	for _, o := range root.Children {
		if o.Kind == tree.Dataset && !o.IsVariable() {
			continue
		}
		v, err := h.variableFromTree(o, scales)
		if err != nil {
			return nil, err
		}
		h.Variables = append(h.Variables, v)
	}
	return h, nil
}

func (h *Header) unfit(what string) error {
	return fmt.Errorf("%s was added after compression, and a CDF-%d file cannot hold it; remove it first", what, h.Version)
}

func (h *Header) variableFromTree(o *tree.Object, scales []*tree.Object) (v Variable, err error) {
	if o.Kind != tree.Dataset || h.typeFromTree(o.Type) == 0 || o.Type.BigEndian || o.Type.Class == tree.Text && o.Type.Size > 1 {
		return v, h.unfit(o.Variable())
	}
	v = Variable{Name: o.Variable(), Type: h.typeFromTree(o.Type)}
	ids := o.Floats(tree.DimensionIDs)
	for axis, path := range o.Axes() {
		d := slices.IndexFunc(scales, func(scale *tree.Object) bool {
			return scale.Path == path || path == "" && axis < len(ids) && scale.Float(tree.DimensionID, -1) == ids[axis]
		})
		if d < 0 || axis > 0 && h.Dimensions[d].Length == 0 {
			return v, h.unfit(o.Variable())
		}
		if v.Dimensions = append(v.Dimensions, d); h.Dimensions[d].Length == 0 {
			h.Records = max(h.Records, o.Space.Dims[0])
		}
	}
	v.Attributes, err = h.attributesFromTree(o)
	return v, err
}

// typeFromTree returns zero for a type that the version lacks.
func (h *Header) typeFromTree(t *tree.Type) Type {
	for candidate := Type(1); candidate <= lastType(h.Version) && !t.Indirect; candidate++ {
		if t.Class == types[candidate].class && (candidate == Char || t.Size == candidate.size()) {
			return candidate
		}
	}
	return 0
}

func (h *Header) attributesFromTree(o *tree.Object) (all []Attribute, err error) {
	for _, a := range o.Attributes {
		if slices.Contains(reserved, a.Name) {
			continue
		}
		converted := Attribute{strings.TrimPrefix(a.Name, escaped), h.typeFromTree(a.Type), bytes.Clone(a.Data)}
		a.Type.Swap(converted.Data)
		if a.Type.Class == tree.Text && a.Type.Indirect {
			converted.Type, converted.Data = Char, []byte(o.Text(a.Name))
		}
		if converted.Type == 0 {
			return nil, h.unfit("attribute " + o.Variable() + ":" + a.Name)
		}
		all = append(all, converted)
	}
	return all, nil
}
