package convention

import (
	"path"
	"slices"
	"strings"

	"meshz/internal/file/tree"
)

// references lists the attributes by which CF, and GDT before it, name the variables that describe another.
var references = []string{
	"coordinates", "associate", "bounds", "climatology", "formula_terms", "cell_measures", "grid_mapping",
	"ancillary_variables", "geometry", "node_coordinates", "coordinate_interpolation", "interpolation_parameters",
}

// indexReferences lists those that name a dimension into which their owner's values point.
var indexReferences = []string{"compress", "sample_dimension", "instance_dimension"}

// otherReferences lists the rest of those that name objects, in CF and in UGRID.
var otherReferences = []string{
	"node_count", "part_node_count", "interior_ring", "quantization", "tie_point_mapping", "mesh", "location_index_set",
}

func (c cf) Describe(d *describing) {
	dimensions := d.dimensions()
	for _, o := range d.Variables {
		d.needNamed(o, dimensions[o.Path]...)
		d.needNamed(o, slices.Concat(o.Scales()...)...)
		for _, attribute := range slices.Concat(references, indexReferences, otherReferences) {
			d.need(o, d.namedIn(o, attribute)...)
		}

		for _, mapping := range d.namedIn(o, "grid_mapping") {
			d.Meanings[mapping.Path] = c.parametersOf(mapping)
		}
	}

	c.findClocks(d, dimensions)
}

// parametersOf names the attributes of a grid mapping that say where its coordinates are.
func (cf) parametersOf(mapping *tree.Object) (names []string) {
	for _, a := range mapping.Attributes {
		if len(mapping.Space.Dims) == 0 && !remark.MatchString(a.Name) {
			names = append(names, a.Name)
		}
	}

	return names
}

var remark = anyOf(`_.*`, `long_name`, `comment`, `history`)

// namedIn returns the datasets that an attribute names.
func (d *describing) namedIn(o *tree.Object, attribute string) (found []*tree.Object) {
	for word := range strings.FieldsSeq(strings.ReplaceAll(o.Text(attribute), ":", ": ")) {
		name, isTerm := strings.CutSuffix(word, ":")
		termsAreNames := attribute == "grid_mapping" || attribute == "coordinate_interpolation"
		if named := d.named(o.Parent(), name); named != nil && (termsAreNames || !isTerm) {
			found = append(found, named)
		}
	}

	return found
}

// named is near for a dataset of any type, or a dimension.
func (d *describing) named(group, name string) *tree.Object {
	if strings.HasPrefix(name, "/") {
		if o := d.File.At(name); o != nil && o.IsScale() {
			return o // and not a variable that has the dimension's name
		}

		group = "/"
	}

	for ; name != ""; group = path.Dir(group) {
		if o := d.File.Find(path.Join(group, name)); o != nil && o.Kind == tree.Dataset {
			return o
		}

		if group == "/" {
			break
		}
	}

	return nil
}

// dimensions returns the Axes of every dataset. A scale has none attached, so netCDF gives its further ones by number.
func (d *describing) dimensions() map[string][]string {
	datasets := d.File.Root.Datasets()
	numbered := map[float64]string{}
	for _, o := range datasets {
		if o.IsScale() {
			numbered[o.Float(tree.DimensionID, -1)] = o.Path
		}
	}

	all := map[string][]string{}
	for _, o := range datasets {
		axes := o.Axes()
		for axis, id := range o.Floats(tree.DimensionIDs) {
			if axis < len(axes) && axes[axis] == "" {
				axes[axis] = numbered[id]
			}
		}

		all[o.Path] = axes
	}

	return all
}
