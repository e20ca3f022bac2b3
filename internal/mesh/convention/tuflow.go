package convention

import (
	"math"
	"slices"

	"meshz/internal/mesh/geometry"
	"meshz/internal/support/calendar"
)

// tuflowFV reads TUFLOW FV's results on cells. Its 3D cells follow each other column by column, from the top down.
type tuflowFV struct{}

const tuflowModel = "TUFLOW FV"

func (t tuflowFV) Find(s *Search) error {
	centres, nodes := s.alike("/", "cell_X", "cell_Y"), s.alike("/", "node_X", "node_Y")
	connectivity := s.matrix("/", "cell_node")
	if centres == nil || nodes == nil || connectivity == nil {
		return nil
	}

	block, axis, count := table(connectivity, geometry.Polygon, "NumCells2D")
	block.Base = 1
	if counts := s.numeric("/cell_Nvert"); counts != nil {
		block.Counts = counts.Path
	}

	flat := geometry.Recipe{Mesh: tuflowModel, Location: "node", Size: int(nodes[0].Space.Len())}
	flat.Nodes, flat.Cells = cartesian(nodes...), []geometry.Block{block}
	s.add(tuflowModel, flat, nodes[0].Axes()...)

	flat.Location, flat.Size, flat.OnCells, flat.Centres = "cell", count, true, new(cartesian(centres...))
	s.add(tuflowModel, flat, axis)
	if owners := s.numeric("/idx2"); owners != nil && len(owners.Space.Dims) == 1 {
		s.add(tuflowModel, geometry.Recipe{
			Mesh: tuflowModel, Location: "3D cell", Size: int(owners.Space.Len()), Nodes: *flat.Centres,
			Layers: &geometry.Layers{Path: owners.Path, Base: 1, Spacing: t.spacing(s, flat)},
		}, owners.Axes()...)
	}

	s.noteMeasures(tuflowMeasures)
	return nil
}

var tuflowMeasures = anyOf(`cell_A`)

// spacing puts layers half as far apart as most cells are wide, so that a value's nearest neighbours are in its column.
func (tuflowFV) spacing(s *Search, cells geometry.Recipe) float64 {
	domain, err := cells.Domain(geometry.Source{Arrays: s.File})
	if err != nil || cells.Size == 0 {
		return 1
	}

	areas := domain.Sizes(cells.Size)
	slices.Sort(areas)
	if median := areas[len(areas)/2]; median > 0 && median < math.MaxFloat32 {
		return float64(float32(math.Sqrt(median) / 2))
	}

	return 1
}

func (tuflowFV) Describe(d *describing) {
	variables := d.on(func(site *Site) bool { return site.Convention == tuflowModel })
	for _, o := range variables {
		d.needNamed(o, "cell_Zb", "node_Zb", "stat") // the last says which cells are wet
	}

	for _, o := range d.on(func(site *Site) bool { return site.Layers != nil }) {
		d.needNamed(o, "NL", "idx3", "layerface_Z")
	}

	if o := d.File.At("/ResTime"); variables != nil && o != nil && d.Axes[o.Path].Clock != nil {
		d.Times[o.Path] = Times{calendar.Scale{Units: o.Text("units")}, true}
	}
}
