package classic

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
)

// FromTree is the inverse of Header.Tree. It fails for a tree that has gained something that a classic
// file cannot hold.
func FromTree(root *tree.Object, version int) (*Header, error) {
	h := &Header{Version: version}
	scales := scalesOf(root)
	if err := h.dimensionsFromTree(scales); err != nil {
		return nil, err
	}
	var err error
	h.Attributes, err = h.attributesFromTree(root)
	if err != nil {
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
	for i := range h.Variables {
		v := &h.Variables[i]
		if h.isRecord(v) && root.Child(h.pathOf(v)[1:]).Space.Dims[0] != h.Records {
			return nil, h.unfit(v.Name + ", which has fewer records than others")
		}
	}
	return h, nil
}

func (h *Header) unfit(what string) error {
	return fmt.Errorf("a CDF-%d file cannot hold %s", h.Version, what)
}

// scalesOf returns the datasets that stand for dimensions, in netCDF's order.
func scalesOf(root *tree.Object) (scales []*tree.Object) {
	for _, o := range root.Children {
		if o.IsScale() && len(o.Space.Dims) > 0 {
			scales = append(scales, o)
		}
	}
	slices.SortStableFunc(scales, func(a, b *tree.Object) int {
		return cmp.Compare(a.Float(tree.DimensionID, 0), b.Float(tree.DimensionID, 0))
	})
	return scales
}

func (h *Header) dimensionsFromTree(scales []*tree.Object) error {
	unlimited := 0
	for _, scale := range scales {
		d := Dimension{scale.Name(), scale.Space.Dims[0]}
		if scale.Space.MaxDims[0] == tree.Unlimited || d.Length == 0 {
			h.Records = d.Length
			d.Length = 0
			unlimited++
		}
		if unlimited > 1 {
			return h.unfit("the second unlimited dimension " + d.Name)
		}
		h.Dimensions = append(h.Dimensions, d)
	}
	return nil
}

func (h *Header) variableFromTree(o *tree.Object, scales []*tree.Object) (v Variable, err error) {
	if o.Kind != tree.Dataset || !h.holdsValues(o.Type) {
		return v, h.unfit(o.Variable())
	}
	v = Variable{Name: o.Variable(), Type: h.typeFromTree(o.Type)}
	ids := o.Floats(tree.DimensionIDs)
	for axis, path := range o.Axes() {
		d := slices.IndexFunc(scales, func(scale *tree.Object) bool {
			if path == "" {
				return axis < len(ids) && scale.Float(tree.DimensionID, -1) == ids[axis]
			}
			return scale.Path == path
		})
		switch {
		case d >= 0 && axis == 0 && h.Dimensions[d].Length == 0:
			h.Records = max(h.Records, o.Space.Dims[0])
		case d < 0 || h.Dimensions[d].Length == 0 || h.Dimensions[d].Length != o.Space.Dims[axis]:
			return v, h.unfit(o.Variable())
		}
		v.Dimensions = append(v.Dimensions, d)
	}
	v.Attributes, err = h.attributesFromTree(o)
	return v, err
}

// holdsValues reports whether a variable's values can be written as they are.
func (h *Header) holdsValues(t *tree.Type) bool {
	kind := h.typeFromTree(t)
	return kind != 0 && kind.size() == t.Size && !t.BigEndian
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
		converted := h.attributeFromTree(a)
		if converted.Type == 0 {
			return nil, h.unfit("the attribute " + o.Variable() + ":" + a.Name)
		}
		all = append(all, converted)
	}
	return all, nil
}

// attributeFromTree finds a classic type that keeps an attribute's values, as one that a user adds may need.
// The type is zero where there is none.
func (h *Header) attributeFromTree(a tree.Attribute) Attribute {
	converted := Attribute{strings.TrimPrefix(a.Name, escaped), h.typeFromTree(a.Type), bytes.Clone(a.Data)}
	switch {
	case a.Type.Class == tree.Text && tree.Product(a.Dims) > 1 && a.Type.Size > 1:
		converted.Type = 0 // several strings
	case a.Type.Class == tree.Text && a.Type.Indirect:
		converted.Type = Char
		converted.Data = wire.NewReader(a.Data).Block()
	case a.Type.Numeric() && converted.Type == 0:
		converted.Type, converted.Data = narrowed(a.Type, converted.Data)
	default:
		a.Type.Swap(converted.Data)
	}
	return converted
}

// narrowed converts integers to Int or else to Float64, whichever holds them all exactly.
func narrowed(t *tree.Type, data []byte) (Type, []byte) {
	const exactInFloat64 = 1 << 53
	values := make([]int64, len(data)/t.Size)
	tree.Numbers(t, data, values)
	var ints, floats []byte
	for _, value := range values {
		if value > exactInFloat64 || value < -exactInFloat64 {
			return 0, nil
		}
		if value >= math.MinInt32 && value <= math.MaxInt32 {
			ints = wire.Append(ints, int32(value))
		}
		floats = wire.Append(floats, float64(value))
	}
	if len(ints) == len(values)*Int.size() {
		return Int, ints
	}
	return Float64, floats
}
