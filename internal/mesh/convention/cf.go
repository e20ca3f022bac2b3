package convention

import (
	"path"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// cf reads the CF conventions: positions from coordinates, cells from their bounds,
// and which variables describe others.
type cf struct{}

func (c cf) Find(s *Search) error {
	for _, o := range s.Variables {
		for _, attribute := range references {
			s.keepNamedIn(o, attribute, "named in "+attribute)
		}
	}
	// A pair that some variable names is better than one that is only recognized.
	for _, o := range s.Variables {
		var named []*tree.Object
		for name := range strings.FieldsSeq(o.Text("coordinates")) {
			if coordinate := s.near(o.Parent(), name); coordinate != nil {
				named = append(named, coordinate)
			}
		}
		c.sites(s, named)
	}
	c.sites(s, s.Variables)
	return nil
}

// keepNamedIn marks the variables that an attribute names.
func (s *Search) keepNamedIn(o *tree.Object, attribute, reason string) {
	term := ""
	for name := range strings.FieldsSeq(o.Text(attribute)) {
		if before, after, hasTerm := strings.Cut(name, ":"); hasTerm {
			term, name = before, after
		}

		// Levels may follow the water's surface, which is a result all the same.
		named := s.near(o.Parent(), name)
		if named != nil && (!surfaceTerm.MatchString(term) || IsStatic(named)) {
			s.keep(named, reason)
		}
	}
}

var surfaceTerm = anyOf(`z?eta`, `ssh`)

func isProjected(axis string) func(*tree.Object) bool {
	return func(o *tree.Object) bool {
		name := strings.ToLower(o.Name())
		return o.Text("standard_name") == "projection_"+axis+"_coordinate" || strings.EqualFold(o.Text("axis"), axis) ||
			name == axis || strings.HasSuffix(name, "node_"+axis)
	}
}

// coordinateSystems lists how to know the coordinates of each system, of which the first two are needed.
var coordinateSystems = [][]func(*tree.Object) bool{
	{isLongitude, isLatitude},
	{isProjected("x"), isProjected("y"), isProjected("z")},
}

// sites adds a site for each pair of coordinates that share their dimensions.
func (c cf) sites(s *Search, candidates []*tree.Object) {
	for _, kinds := range coordinateSystems {
		for _, first := range candidates {
			if !kinds[0](first) || !c.mayStartSite(s, first) {
				continue
			}
			axes := first.Axes()
			found := []*tree.Object{first}
			for _, kind := range kinds[1:] {
				matches := func(o *tree.Object) bool {
					return o.Type.Numeric() && slices.Equal(o.Axes(), axes) && kind(o)
				}
				if i := slices.IndexFunc(candidates, matches); i >= 0 {
					found = append(found, candidates[i])
				}
			}
			if len(found) > 1 && s.siteAlong(axes...) == nil && s.usable(found) {
				s.add("CF", c.recipe(s, found), axes...)
			}
		}
	}
}

// mayStartSite reports whether a coordinate is a list or a grid of points, along dimensions that have no other use.
func (cf) mayStartSite(s *Search, o *tree.Object) bool {
	isPoints := o.Type.Numeric() && o.Space.Len() >= 2 && len(o.Space.Dims) <= 2
	isTaken := func(axis string) bool {
		return axis == "" || timeName.MatchString(path.Base(axis)) || s.siteAlong(axis) != nil
	}
	return isPoints && s.Exact[o.Path] != "named in bounds" && !slices.ContainsFunc(o.Axes(), isTaken)
}

// listsCorners reports whether a variable has one more axis than a coordinate.
func listsCorners(bounds, coordinate *tree.Object) bool {
	rank := len(coordinate.Space.Dims)
	return len(bounds.Space.Dims) == rank+1 && slices.Equal(bounds.Space.Dims[:rank], coordinate.Space.Dims)
}

func (cf) recipe(s *Search, found []*tree.Object) geometry.Recipe {
	first := found[0]
	recipe := geometry.Recipe{
		Mesh:     strings.Join(first.AxisNames(), ","),
		Location: "point",
		Size:     int(first.Space.Len()),
		Nodes:    s.positions(found),
	}
	corners := s.alike(first.Parent(), first.Text("bounds"), found[1].Text("bounds"))
	switch rank := len(first.Space.Dims); {
	case len(found) == 2 && corners != nil && listsCorners(corners[0], first):
		centres := recipe.Nodes
		recipe.Location = "cell"
		recipe.OnCells = true
		recipe.Centres = &centres
		recipe.Nodes = cartesian(corners...)
		recipe.Nodes.Angles = centres.Angles
		recipe.Cells = []geometry.Block{
			{Encoding: geometry.Sequence, Shape: geometry.Polygon, Width: int(corners[0].Space.Dims[rank])},
		}
	case rank == 2:
		recipe.Cells = []geometry.Block{{Encoding: geometry.Grid, Dims: first.Space.Dims}}
	}
	return recipe
}
