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

	source *tree.Object
	within []*Group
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

const mostLinked = 1 << 16

type viewer struct {
	find     func(path string) *tree.Object
	groups   []*Group
	byPath   map[string]*Dimension
	byNumber map[float64]*Dimension

	dimensionCount int
	// linkedCount is how many objects are seen through links to groups, which can multiply them without end.
	linkedCount int
}

// View returns the groups of a tree, parents first. Find follows its links.
func View(root *tree.Object, find func(path string) *tree.Object) []*Group {
	v := &viewer{find: find, byPath: map[string]*Dimension{}, byNumber: map[float64]*Dimension{}}
	v.addVariables(v.addGroup(root.Path, root, nil))
	return v.groups
}

// addGroup adds a group under a path, with its named dimensions and the groups within it.
func (v *viewer) addGroup(path string, source *tree.Object, outer []*tree.Object) *Group {
	g := &Group{Path: path, Attributes: shown(source), source: source}
	v.groups = append(v.groups, g)
	outer = append(outer, source)
	isLinked := path != source.Path
	if isLinked {
		v.linkedCount += 1 + len(source.Children)
	}

	for _, member := range source.Children {
		if member.IsScale() && len(member.Space.Dims) > 0 {
			d := v.addDimension(g, member.Name(), member.Space, 0)
			if !isLinked {
				v.byPath[member.Path], v.byNumber[member.Float(tree.DimensionID, -1)] = d, d
			}
		}

		o := v.followed(member)
		if o == nil || o.Kind != tree.Group || slices.Contains(outer, o) {
			continue
		}

		if isOwn := o == member && !isLinked; isOwn || v.linkedCount < mostLinked {
			g.within = append(g.within, v.addGroup(tree.Join(path, member.Name()), o, outer))
		}
	}

	return g
}

// followed returns what a member of a group stands for, or nil if it is a link to nothing.
func (v *viewer) followed(member *tree.Object) *tree.Object {
	if member.Kind == tree.HardLink || member.Kind == tree.SoftLink {
		return v.find(member.Path)
	}

	return member
}

func (v *viewer) addDimension(g *Group, name string, space tree.Space, axis int) *Dimension {
	d := &Dimension{name, space.Dims[axis], space.MaxDims[axis] == tree.Unlimited}
	g.Dimensions = append(g.Dimensions, d)
	v.dimensionCount++
	return d
}

// addVariables starts with the groups within, since netCDF numbers its made-up dimensions in that order.
func (v *viewer) addVariables(g *Group) {
	for _, inner := range g.within {
		v.addVariables(inner)
	}

	for _, member := range g.source.Children {
		o := v.followed(member)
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

	return v.addDimension(g, fmt.Sprint("phony_dim_", v.dimensionCount), space, axis)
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
