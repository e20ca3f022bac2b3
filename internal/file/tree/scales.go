package tree

import (
	"bytes"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"meshz/internal/coding/wire"
)

// How NetCDF-4 marks its dimensions and variables in HDF5.
const (
	DimensionListName = "DIMENSION_LIST"
	ReferenceListName = "REFERENCE_LIST"
	DimensionID       = "_Netcdf4Dimid"
	DimensionIDs      = "_Netcdf4Coordinates"
	// BareDimension starts the NAME of a scale that is not a variable.
	BareDimension = "This is a netCDF dimension but not a netCDF variable."
	// ClassicModel is the attribute of the root that limits a file to what a classic one can hold.
	ClassicModel = "_nc3_strict"
	// NotCoordinate goes before the name of a variable that shares it with another's dimension.
	NotCoordinate = "_nc4_non_coord_"
)

// IsScale reports whether a dataset is a dimension scale.
func (o *Object) IsScale() bool { return o.Text("CLASS") == "DIMENSION_SCALE" }

// IsVariable reports whether an object is a dataset, and more than a netCDF dimension.
func (o *Object) IsVariable() bool {
	return o.Kind == Dataset && !strings.HasPrefix(o.Text("NAME"), BareDimension)
}

// MarkScale makes a dataset a dimension scale with some NAME.
func (o *Object) MarkScale(name string) {
	o.Set(TextAttribute("CLASS", "DIMENSION_SCALE\x00"))
	o.Set(TextAttribute("NAME", name+"\x00"))
}

// MarkBareDimension makes a list stand for a netCDF dimension that has no variable.
func (o *Object) MarkBareDimension(length int64) {
	o.MarkScale(fmt.Sprintf("%s%10d", BareDimension, length))
}

// SetDimensionID gives a scale its number among netCDF's dimensions.
func (o *Object) SetDimensionID(id int) {
	o.Set(Attribute{Name: DimensionID, Type: &Type{Class: Signed, Size: 4}, Data: wire.Append(nil, int32(id))})
}

// NextDimensionID returns the number for one more dimension, unless netCDF is left to number them all.
func (o *Object) NextDimensionID() (next int, isNumbered bool) {
	scales := 0
	for _, dataset := range o.Datasets() {
		if id := dataset.Floats(DimensionID); dataset.IsScale() && len(id) == 1 {
			next, isNumbered = max(next, int(id[0])+1), true
		}
		if dataset.IsScale() {
			scales++
		}
	}
	return max(next, scales), isNumbered
}

// RemoveDimension takes an unused scale out of a tree. It numbers the later ones down, since readers count from 0.
func (o *Object) RemoveDimension(scale *Object) {
	for group := range o.All() {
		group.RemoveChild(scale.Path)
	}

	removed := scale.Float(DimensionID, math.Inf(1))
	for _, dataset := range o.Datasets() {
		for _, name := range []string{DimensionID, DimensionIDs} {
			a := dataset.Attribute(name)
			if a == nil || a.Type.Class != Signed || a.Type.Size != 4 {
				continue
			}
			var data []byte
			for _, id := range dataset.Floats(name) {
				if id > removed {
					id--
				}
				data = wire.Append(data, int32(id))
			}
			a.Type.Swap(data)
			a.Data = data
		}
	}
}

// Variable returns the name by which users know a dataset: its path, without the leading slash.
func (o *Object) Variable() string {
	return strings.TrimPrefix(Join(o.Parent(), strings.TrimPrefix(o.Name(), NotCoordinate)), "/")
}

// Scales returns the paths of the scales attached to each axis.
func (o *Object) Scales() [][]string {
	scales := make([][]string, len(o.Space.Dims))
	if a := o.Attribute(DimensionListName); a != nil && a.Type.Class == DimensionList {
		r := wire.NewReader(a.Data)
		for axis := range scales {
			for range r.Count(r.Len()) {
				scales[axis] = append(scales[axis], string(r.Block()))
			}
		}
	}
	return scales
}

// Axes returns the path of each axis's dimension, or "" where it has none.
func (o *Object) Axes() []string {
	axes := make([]string, len(o.Space.Dims))
	for axis, scales := range o.Scales() {
		if len(scales) > 0 {
			axes[axis] = scales[0]
		}
	}
	if len(axes) > 0 && o.IsScale() {
		axes[0] = o.Path
	}
	return axes
}

// AxisNames is Axes without the groups.
func (o *Object) AxisNames() []string {
	names := o.Axes()
	for i, name := range names {
		if name != "" {
			names[i] = path.Base(name)
		}
	}
	return names
}

// Attach gives each axis of a dataset a scale. Relink completes the other direction.
func (o *Object) Attach(scales []string) {
	var data []byte
	for _, scale := range scales {
		data = wire.AppendBlock(wire.AppendCount(data, 1), []byte(scale))
	}
	o.Set(
		Attribute{
			Name: DimensionListName,
			Type: &Type{Class: DimensionList, Indirect: true},
			Dims: []int64{int64(len(scales))},
			Data: data,
		},
	)
}

// Relink makes each scale list the datasets that are attached to it. A list that is already right stays as it is.
func Relink(root *Object) {
	users := map[string][][]byte{}
	for _, dataset := range root.Datasets() {
		for axis, scales := range dataset.Scales() {
			for _, scale := range scales {
				users[scale] = append(users[scale],
					wire.Append(wire.AppendBlock(nil, []byte(dataset.Path)), int32(axis)))
			}
		}
	}
	for _, scale := range root.Datasets() {
		entries := users[scale.Path]
		listed := scale.Attribute(ReferenceListName)
		switch {
		case !scale.IsScale() || listed != nil && (listed.Type.Class != ReferenceList || lists(listed.Data, entries)):
		case len(entries) == 0:
			scale.Remove(ReferenceListName)
		default:
			scale.Set(Attribute{
				Name: ReferenceListName, Type: &Type{Class: ReferenceList, Indirect: true},
				Dims: []int64{int64(len(entries))}, Data: slices.Concat(entries...),
			})
		}
	}
}

func lists(data []byte, entries [][]byte) bool {
	var listed [][]byte
	for r := wire.NewReader(data); r.Len() > 0; {
		listed = append(listed, append(wire.AppendBlock(nil, r.Block()), r.Take(4)...))
	}
	slices.SortFunc(listed, bytes.Compare)
	return slices.EqualFunc(listed, slices.SortedFunc(slices.Values(entries), bytes.Compare), bytes.Equal)
}
