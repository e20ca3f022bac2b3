package convention

import (
	"fmt"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// declared applies the user's descriptions to every file that has their coordinates.
type declared struct{}

func (d declared) Find(s *Search) error {
	for _, m := range s.Meshes {
		if !slices.ContainsFunc(m.Coordinates, func(name string) bool { return s.near("/", name) != nil }) {
			continue
		}
		if err := d.mesh(s, m); err != nil {
			return fmt.Errorf("mesh %q in the config: %w; correct the config", m.Name, err)
		}
	}
	return nil
}

func (d declared) mesh(s *Search, m geometry.Declared) error {
	arrays := s.alike("/", m.Coordinates...)
	if arrays == nil {
		return fmt.Errorf("%s are not all numeric datasets of one shape", strings.Join(m.Coordinates, ", "))
	}
	nodal := geometry.Recipe{
		Mesh:     m.Name,
		Location: "node",
		Nodes:    cartesian(arrays...),
		Size:     int(arrays[0].Space.Len()),
	}
	axes := arrays[0].Axes()
	if dims := arrays[0].Space.Dims; len(arrays) == 1 && len(dims) == 2 {
		short := 1
		if dims[0] < dims[1] {
			short = 0
		}
		nodal.Nodes.Axes = geometry.Columns(arrays[0].Path, int(dims[short]))
		nodal.Size = int(dims[1-short])
		axes = axes[1-short : 2-short]
		for i := range nodal.Nodes.Axes {
			nodal.Nodes.Axes[i].Rows = short == 0
		}
	}
	nodal.Nodes.Angles = m.Angles
	onCells, cellAxis := nodal, ""
	onCells.Location = "cell"
	onCells.Size = 0
	onCells.OnCells = true
	if m.Connectivity != "" {
		connectivity := s.matrix("/", m.Connectivity)
		if connectivity == nil {
			return fmt.Errorf("%s is not a two-dimensional dataset", m.Connectivity)
		}
		var block geometry.Block
		block, cellAxis, onCells.Size = table(connectivity, m.Shape, "")
		block.Base = m.Base
		if m.Shape == "" {
			block.Shape = geometry.Polygon
			if len(nodal.Nodes.Axes) == 3 && block.Width > 3 {
				block.Shape = geometry.Solid
			}
		}
		nodal.Cells = []geometry.Block{block}
		onCells.Cells = []geometry.Block{block}
	}
	if err := d.bind(s, s.add("config", nodal, axes...), m.OnNodes); err != nil {
		return err
	}
	return d.bind(s, s.add("config", onCells, cellAxis), m.OnCells)
}

func (declared) bind(s *Search, site *Site, picks func(string) bool) error {
	for _, o := range s.Variables {
		hasFloats := o.Type.Class == tree.Float && o.Space.Len() > 0
		if !hasFloats || !picks(o.Variable()) || slices.Contains(site.Paths(), o.Path) {
			continue
		}
		s.Results[o.Path] = true
		if _, named := site.along(o.Axes(), site.Axes); named {
			continue
		}
		first := slices.Index(o.Space.Dims, int64(site.Size))
		if first >= 0 && slices.Contains(o.Space.Dims[first+1:], int64(site.Size)) {
			return fmt.Errorf("two axes of %s have the length of its %ss", o.Variable(), site.Location)
		}
		if !s.place(o, site) {
			return fmt.Errorf("%s has shape %v, and the mesh has %d %ss",
				o.Variable(), o.Space.Dims, site.Size, site.Location)
		}
	}
	return nil
}
