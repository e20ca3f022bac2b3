package convention

import (
	"math"
	"path"
	"slices"
	"strings"

	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/words"
)

// Reasons for staying exact.
const (
	reasonGeometry = "mesh geometry"
	reasonTime     = "time"
	reasonMetadata = "not a field"
)

// keep marks a dataset, which may be nil, as exact.
func (s *Search) keep(o *tree.Object, reason string) {
	if o != nil && s.Exact[o.Path] == "" {
		s.Exact[o.Path] = reason
	}
}

// anyOf matches a whole name by any of some expressions.
func anyOf(expressions ...string) words.Pattern {
	return words.NewPattern("^(" + strings.Join(expressions, "|") + ")$")
}

// noteGeometry marks the variables whose names match, with or without a capital.
func (s *Search) noteGeometry(names words.Pattern) {
	for _, o := range s.Variables {
		if names.MatchString(o.Name()) || names.MatchString(words.Small(o.Name())) {
			s.Geometry[o.Path] = true
		}
	}
}

// noteMeasures is noteGeometry for what follows from the mesh alone, unless it has steps.
func (s *Search) noteMeasures(names words.Pattern) {
	s.noteGeometry(names)
	for _, o := range s.Variables {
		if (names.MatchString(o.Name()) || names.MatchString(words.Small(o.Name()))) && IsStatic(o) {
			s.measures[o.Path] = true
		}
	}
}

// add records a site along some dimensions, and returns it. If they have a site already, it returns that one.
func (s *Search) add(convention string, recipe geometry.Recipe, axes ...string) *Site {
	if slices.Contains(axes, "") {
		axes = nil
	}
	if site := s.siteAlong(axes...); site != nil {
		return site
	}
	recipe.Wide = slices.ContainsFunc(recipe.Cells, func(block geometry.Block) bool {
		table := s.numeric(block.Path)
		return table != nil && table.Type.Size == 8
	})
	site := &Site{Recipe: recipe, Convention: convention, File: s.File, Axes: axes}
	if recipe.Size > 0 {
		s.Sites = append(s.Sites, site)
	}
	return site
}

func (s *Search) siteAlong(axes ...string) *Site {
	for _, site := range s.Sites {
		if len(axes) > 0 && slices.Equal(site.Axes, axes) {
			return site
		}
	}
	return nil
}

// numeric returns the numeric dataset at a path, or nil.
func (s *Search) numeric(path string) *tree.Object {
	if o := s.File.Find(path); o != nil && o.IsVariable() && o.Type.Numeric() && o.Space.Len() > 0 {
		return o
	}
	return nil
}

// near looks a name up as CF does: in a group, and then in those above it.
func (s *Search) near(group, name string) *tree.Object {
	if name == "" || strings.HasPrefix(name, "/") {
		return s.numeric(name)
	}
	for {
		if o := s.numeric(path.Join(group, name)); o != nil || group == "/" {
			return o
		}
		group = path.Dir(group)
	}
}

// alike returns the variables with the given names in a group if all exist with one shape, or else nil.
func (s *Search) alike(group string, names ...string) (found []*tree.Object) {
	for _, name := range names {
		o := s.near(group, name)
		if o == nil || len(o.Space.Dims) == 0 || len(found) > 0 && !slices.Equal(o.Space.Dims, found[0].Space.Dims) {
			return nil
		}
		found = append(found, o)
	}
	return found
}

// groups lists the paths of the groups that hold variables.
func (s *Search) groups() (paths []string) {
	for _, o := range s.Variables {
		paths = append(paths, o.Parent())
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

const mostIntegers = 1 << 22

// integers reads a small dataset, which may be nil.
func (s *Search) integers(o *tree.Object) []int64 {
	if o == nil || o.Kind != tree.Dataset || o.Space.Len() > mostIntegers {
		return nil
	}
	values, _ := store.Numbers[int64](s.File, o, tree.Whole(o.Space.Dims)) // what cannot be read describes no mesh
	return values
}

// texts reads the rows of a small character dataset, which may be nil.
func (s *Search) texts(o *tree.Object) (rows []string) {
	const mostBytes = 1 << 24
	isArray := o != nil && o.Kind == tree.Dataset && !o.Type.Indirect && len(o.Space.Dims) > 0
	if !isArray || o.Bytes() == 0 || o.Bytes() > mostBytes {
		return nil
	}
	data, _ := s.File.ReadSerial(o, tree.Whole(o.Space.Dims)) // as above
	for row := range slices.Chunk(data, int(o.Space.Dims[len(o.Space.Dims)-1])*o.Type.Size) {
		rows = append(rows, tree.Trim(row))
	}
	return rows
}

// spread returns the greatest magnitude among some values from each end of a coordinate, and whether they differ.
func (s *Search) spread(o *tree.Object) (largest float64, varies bool) {
	whole := tree.Whole(o.Space.Dims)
	grid := tree.NewGrid(whole, tree.Blocks(o.Space.Dims, nil, 1<<14))
	first := math.NaN()
	scale, offset, fill := o.Float("scale_factor", 1), o.Float("add_offset", 0), o.Float("_FillValue", math.NaN())
	for _, cell := range []int{0, grid.Len() - 1} {
		values, _ := store.Numbers[float64](s.File, o, grid.Cell(cell).Intersect(whole)) // as above
		for _, x := range values {
			x = x*scale + offset
			if math.Abs(x) < 1e30 && x != fill {
				if math.IsNaN(first) {
					first = x
				}
				largest = max(largest, math.Abs(x))
				varies = varies || x != first
			}
		}
	}
	return largest, varies
}

// usable reports whether coordinates tell points apart. Models fill the kind that they do not use with zeros.
func (s *Search) usable(coordinates []*tree.Object) bool {
	return slices.ContainsFunc(coordinates, func(o *tree.Object) bool {
		_, varies := s.spread(o)
		return varies || o.Space.Len() == 1
	})
}

func cartesian(coordinates ...*tree.Object) (c geometry.Coordinates) {
	for _, o := range coordinates[:min(len(coordinates), 3)] {
		axis := geometry.Axis{Path: o.Path}
		scale := o.Float("scale_factor", 1)
		offset := o.Float("add_offset", 0)
		if isPacked := scale != 1 || offset != 0; isPacked && math.Abs(scale+offset) < 1e30 {
			axis.Scale, axis.Offset = scale, offset
		}
		c.Axes = append(c.Axes, axis)
	}
	return c
}

// spherical reads longitude and latitude. Their values overrule their units, which are often missing or wrong.
func (s *Search) spherical(lon, lat *tree.Object) geometry.Coordinates {
	c := cartesian(lon, lat)
	units := strings.ToLower(lat.Text("units"))
	switch largest, _ := s.spread(lat); {
	case largest > 360: // projected
	case largest > 1.6 || strings.HasPrefix(units, "deg"):
		c.Angles = geometry.Degrees
	default:
		c.Angles = geometry.Radians
	}
	return c
}

// positions reads coordinates as longitude and latitude if they include both, and otherwise as Cartesian.
func (s *Search) positions(coordinates []*tree.Object) geometry.Coordinates {
	lon := slices.IndexFunc(coordinates, isLongitude)
	lat := slices.IndexFunc(coordinates, isLatitude)
	if lon >= 0 && lat >= 0 && s.usable([]*tree.Object{coordinates[lon], coordinates[lat]}) {
		return s.spherical(coordinates[lon], coordinates[lat])
	}
	return cartesian(coordinates...)
}

var (
	longitudeName = words.NewPattern(`(?i)^([cev]|nav_|grid_center_|x)?lon(g|gitude)?(c|_[a-z]+)?$`)
	latitudeName  = words.NewPattern(`(?i)^([cev]|nav_|grid_center_|x)?lat(itude)?(c|_[a-z]+)?$`)
	eastUnits     = words.NewPattern(`(?i)^degrees?_?e(ast)?$`)
	northUnits    = words.NewPattern(`(?i)^degrees?_?n(orth)?$`)
	timeName      = words.NewPattern(`(?i)^(t|(.*_)?times?(_.*)?)$`)
)

func isAngle(o *tree.Object, standard string, units, name words.Pattern) bool {
	stated := strings.ToLower(o.Text("units"))
	angular := stated == "" || strings.HasPrefix(stated, "deg") || strings.HasPrefix(stated, "rad")
	return strings.HasSuffix(o.Text("standard_name"), standard) || units.MatchString(stated) ||
		angular && name.MatchString(o.Name())
}

func isLongitude(o *tree.Object) bool { return isAngle(o, "longitude", eastUnits, longitudeName) }
func isLatitude(o *tree.Object) bool  { return isAngle(o, "latitude", northUnits, latitudeName) }

// IsTime guesses whether an axis counts time steps: by its name, or else by being first and able to grow.
// That is enough to choose chunks by. Only a Description is sure enough to cut by.
func IsTime(o *tree.Object, axis int) bool {
	mayLead := o.Space.MaxDims[0] == tree.Unlimited || hasTimeRows(o)
	return timeName.MatchString(o.AxisNames()[axis]) || axis == 0 && mayLead
}

// IsStatic reports whether no axis of a dataset counts time steps.
func IsStatic(o *tree.Object) bool {
	for axis := range o.Space.Dims {
		if IsTime(o, axis) {
			return false
		}
	}
	return true
}

// table describes a two-dimensional connectivity variable. It returns the dimension that counts its cells,
// and their number.
// That is the dimension named, or else the first, unless the first is too short to be anything but corners.
func table(o *tree.Object, shape geometry.Shape, cellDimension string) (block geometry.Block, axis string, cells int) {
	dims := o.Space.Dims
	cellAxis := slices.IndexFunc(o.AxisNames(), func(name string) bool {
		return strings.EqualFold(name, cellDimension)
	})
	if cellDimension == "" || cellAxis < 0 {
		cellAxis = 0
		if dims[0] <= 8 && dims[1] > 8 {
			cellAxis = 1
		}
	}
	base := int(o.Float("start_index", geometry.GuessBase))
	block = geometry.Block{
		Encoding:   geometry.Table,
		Shape:      shape,
		Path:       o.Path,
		Base:       base,
		Width:      int(dims[1-cellAxis]),
		Transposed: cellAxis == 1,
	}
	return block, o.Axes()[cellAxis], int(dims[cellAxis])
}

// matrix returns the two-dimensional numeric variable with a name near a group, or nil.
func (s *Search) matrix(group, name string) *tree.Object {
	if o := s.near(group, name); o != nil && len(o.Space.Dims) == 2 {
		return o
	}
	return nil
}
