// Package netcdf shows a tree as the netCDF library does: as groups of dimensions, variables and attributes.
package netcdf

import (
	"fmt"
	"slices"
	"strings"

	"meshz/internal/file/classic"
	"meshz/internal/file/tree"
)

// Group is one, with the dimensions that are defined in it.
type Group struct {
	Path       string
	Dimensions []*Dimension
	Variables  []Variable
	Attributes []tree.Attribute
}

// Dimension is one. If it is unlimited, it is as long as its longest variable.
type Dimension struct {
	Name        string
	Length      int64
	IsUnlimited bool
}

// Variable is a dataset, under its own name or that of a link.
type Variable struct {
	*tree.Object
	Name       string
	Dimensions []*Dimension
	Attributes []tree.Attribute
}

type viewer struct {
	find     func(path string) *tree.Object
	groups   map[string]*Group
	byPath   map[string]*Dimension
	byNumber map[float64]*Dimension
	count    int
}

// View returns the groups of a tree, parents first. Find follows its links.
func View(root *tree.Object, find func(path string) *tree.Object) (groups []*Group) {
	v := &viewer{find, map[string]*Group{}, map[string]*Dimension{}, map[float64]*Dimension{}, 0}
	for o := range root.All() {
		if o.Kind == tree.Group {
			v.groups[o.Path] = &Group{Path: o.Path, Attributes: shown(o)}
			groups = append(groups, v.groups[o.Path])
		} else if o.IsScale() && len(o.Space.Dims) > 0 {
			v.byPath[o.Path] = v.addDimension(v.groups[o.Parent()], o.Name(), o.Space, 0)
			v.byNumber[o.Float(tree.DimensionID, -1)] = v.byPath[o.Path]
		}
	}

	v.addVariables(root)
	return groups
}

func (v *viewer) addDimension(g *Group, name string, space tree.Space, axis int) *Dimension {
	d := &Dimension{name, space.Dims[axis], space.MaxDims[axis] == tree.Unlimited}
	g.Dimensions = append(g.Dimensions, d)
	v.count++
	return d
}

// addVariables starts with the groups within, since netCDF numbers its made-up dimensions in that order.
func (v *viewer) addVariables(group *tree.Object) {
	for _, member := range group.Children {
		if member.Kind == tree.Group {
			v.addVariables(member)
		}
	}

	g := v.groups[group.Path]
	for _, member := range group.Children {
		o := member
		if o.Kind == tree.HardLink || o.Kind == tree.SoftLink {
			o = v.find(member.Path)
		}

		if o != nil && o.IsVariable() && !o.Space.Null {
			name := strings.TrimPrefix(member.Name(), tree.NotCoordinate)
			g.Variables = append(g.Variables, Variable{o, name, v.dimensionsOf(o, g), shown(o)})
		}
	}
}

func (v *viewer) dimensionsOf(o *tree.Object, g *Group) (all []*Dimension) {
	numbers := o.Floats(tree.DimensionIDs)
	for axis, path := range o.Axes() {
		d, length := v.byPath[path], o.Space.Dims[axis]
		if d == nil && axis < len(numbers) {
			d = v.byNumber[numbers[axis]]
		}

		if d == nil || !d.IsUnlimited && d.Length != length {
			d = v.unnamedDimension(g, o.Space, axis, all)
		}

		d.Length = max(d.Length, length)
		all = append(all, d)
	}

	return all
}

// unnamedDimension takes one of the group's that fits an axis and is not in use already, or makes one up.
func (v *viewer) unnamedDimension(g *Group, space tree.Space, axis int, inUse []*Dimension) *Dimension {
	for _, d := range g.Dimensions {
		fits := d.Length == space.Dims[axis] && d.IsUnlimited == (space.MaxDims[axis] == tree.Unlimited)
		if fits && !slices.Contains(inUse, d) {
			return d
		}
	}

	return v.addDimension(g, fmt.Sprint("phony_dim_", v.count), space, axis)
}

// shown returns the attributes that are not netCDF's own bookkeeping.
func shown(o *tree.Object) (attributes []tree.Attribute) {
	for _, a := range o.Attributes {
		if name, isShown := classic.ShownName(a.Name); isShown {
			a.Name = name
			attributes = append(attributes, a)
		}
	}

	return attributes
}
