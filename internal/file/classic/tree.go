package classic

import (
	"slices"
	"strings"

	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
)

// reserved lists the attributes that mean something in NetCDF-4. A classic file's own get the prefix escaped.
var reserved = []string{
	"CLASS", "NAME", tree.DimensionListName, tree.ReferenceListName, tree.DimensionID, tree.DimensionIDs,
	"_NCProperties", tree.ClassicModel, "_IsNetcdf4", "_SuperblockVersion", "_Format", "_Codecs",
	"_ARRAY_DIMENSIONS",
}

const (
	escaped = "meshz_classic_"
	ordered = 3 // creation order is tracked and indexed
)

// ShownName returns the name by which netCDF shows an attribute of a tree. It reports false for one that it hides.
func ShownName(name string) (string, bool) {
	return strings.TrimPrefix(name, escaped), !slices.Contains(reserved, name)
}

// isCoordinate reports whether NetCDF-4 would make a variable the scale of its first dimension.
func (h *Header) isCoordinate(v *Variable) bool {
	return len(v.Dimensions) > 0 && h.Dimensions[v.Dimensions[0]].Name == v.Name
}

func (h *Header) pathOf(v *Variable) string {
	if !h.isCoordinate(v) && slices.ContainsFunc(h.Dimensions, func(d Dimension) bool { return d.Name == v.Name }) {
		return "/" + tree.NotCoordinate + v.Name
	}
	return "/" + v.Name
}

// Tree returns the header as NetCDF-4 would store it.
func (h *Header) Tree() *tree.Object {
	root := &tree.Object{
		Path:           "/",
		AttributeOrder: ordered,
		LinkOrder:      ordered,
		Attributes:     attributesToTree(h.Attributes),
	}
	for d, dimension := range h.Dimensions {
		describesIt := func(v Variable) bool { return h.isCoordinate(&v) && v.Dimensions[0] == d }
		if slices.ContainsFunc(h.Variables, describesIt) {
			continue
		}
		scale := h.dataset("/"+dimension.Name, &tree.Type{Class: tree.Float, Size: 4, BigEndian: true}, []int{d})
		scale.MarkBareDimension(dimension.Length)
		scale.SetDimensionID(d)
		root.Children = append(root.Children, scale)
	}
	for i := range h.Variables {
		root.Children = append(root.Children, h.variableToTree(&h.Variables[i]))
	}
	tree.Relink(root)
	return root
}

func (h *Header) dataset(path string, kind *tree.Type, dimensions []int) *tree.Object {
	o := &tree.Object{Kind: tree.Dataset, Path: path, UTF8: true, Type: kind, AttributeOrder: ordered}
	o.Storage = tree.Storage{Layout: tree.Contiguous, FillTime: tree.FillIfSet}
	for _, d := range dimensions {
		length := h.Dimensions[d].Length
		most := h.Dimensions[d].Length
		if length == 0 {
			length, most = h.Records, tree.Unlimited
		}
		o.Space.Dims = append(o.Space.Dims, length)
		o.Space.MaxDims = append(o.Space.MaxDims, most)
	}
	if slices.Contains(o.Space.MaxDims, tree.Unlimited) {
		o.Storage.Layout = tree.Chunked
		o.Storage.Chunk = tree.Blocks(o.Space.Dims, nil, 1<<18)
	}
	return o
}

func (t Type) toTree() *tree.Type { return &tree.Type{Class: types[t].class, Size: t.size()} }

func (h *Header) variableToTree(v *Variable) *tree.Object {
	o := h.dataset(h.pathOf(v), v.Type.toTree(), v.Dimensions)
	o.Stored = o.Bytes()
	o.Storage.Fill = []byte(types[v.Type].fill)
	for _, a := range v.Attributes {
		if a.Name == "_FillValue" && a.Type == v.Type && len(a.Data) == a.Type.size() {
			o.Storage.Fill = a.Data
		}
	}
	var ids []byte
	var scales []string
	for _, d := range v.Dimensions {
		ids = wire.Append(ids, int32(d))
		scales = append(scales, "/"+h.Dimensions[d].Name)
	}
	if len(scales) > 0 {
		o.Set(tree.Attribute{Name: tree.DimensionIDs, Type: Int.toTree(), Dims: []int64{int64(len(scales))}, Data: ids})
	}
	o.Attributes = append(o.Attributes, attributesToTree(v.Attributes)...)
	if h.isCoordinate(v) {
		o.MarkScale(v.Name)
		o.SetDimensionID(v.Dimensions[0])
	} else if len(scales) > 0 {
		o.Attach(scales)
	}
	return o
}

func attributesToTree(all []Attribute) (converted []tree.Attribute) {
	for _, a := range all {
		name := a.Name
		if slices.Contains(reserved, name) || strings.HasPrefix(name, escaped) {
			name = escaped + name
		}
		switch count := int64(len(a.Data) / a.Type.size()); {
		case a.Type == Char:
			converted = append(converted, tree.TextAttribute(name, string(a.Data)))
		case count == 0:
			converted = append(converted, tree.Attribute{Name: name, Type: a.Type.toTree(), Null: true})
		default:
			converted = append(converted,
				tree.Attribute{Name: name, Type: a.Type.toTree(), Dims: []int64{count}, Data: a.Data})
		}
	}
	return converted
}
