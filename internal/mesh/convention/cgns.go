package convention

import (
	"cmp"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// cgns reads CGNS in its HDF5 form: the flow solutions of unstructured and structured zones.
type cgns struct{}

// Element types that are not single shapes.
const cgnsMixed, cgnsPolygons, cgnsPolyhedra = 20, 22, 23

func labelled(node *tree.Object, labels ...string) (found []*tree.Object) {
	for _, child := range node.Children {
		if slices.Contains(labels, child.Text("label")) {
			found = append(found, child)
		}
	}
	return found
}

// data returns the dataset that holds a node's value, or nil.
func (cgns) data(s *Search, node *tree.Object, names ...string) *tree.Object {
	for _, name := range names {
		// A link to a node elsewhere in the file is a group with one member.
		node = node.Child(name)
		if node.Child(" link") != nil {
			node = s.File.Find(node.Child(" link").Path)
		}
	}
	if node == nil {
		return nil
	}
	return s.numeric(node.Path + "/ data")
}

func (c cgns) Find(s *Search) error {
	bases := labelled(s.File.Root, "CGNSBase_t")
	if len(bases) == 0 {
		return nil
	}
	for _, base := range bases {
		for _, zone := range labelled(base, "Zone_t") {
			c.zone(s, zone, append(s.integers(c.data(s, base)), 3)[0])
		}
	}
	for _, o := range s.Variables {
		switch {
		case s.Names[o.Path] != nil:
		case strings.Contains(o.Path, "Coordinate"):
			s.keep(o, reasonGeometry)
		default:
			s.keep(o, reasonMetadata)
		}
	}
	return nil
}

func (c cgns) zone(s *Search, zone *tree.Object, dimension int64) {
	sites := map[string]*Site{}
	if nodal, dims := c.nodes(s, zone); nodal.Size > 0 {
		onCells := nodal
		onCells.Location, onCells.OnCells = "cell", true
		if sizes := s.integers(c.data(s, zone)); slices.Contains(s.texts(c.data(s, zone, "ZoneType")), "Structured") {
			nodal.Cells = []geometry.Block{{Encoding: geometry.Grid, Dims: dims}}
			onCells.Size = 1
			for _, dim := range dims {
				onCells.Size *= int(dim - 1)
			}
		} else if len(sizes) == 3 {
			nodal.Cells = c.sections(s, zone)
			onCells.Size = int(sizes[1])
			onCells.Dimension = int(dimension)
		}
		onCells.Cells = nodal.Cells
		sites["Vertex"] = s.add("CGNS", nodal)
		sites["CellCenter"] = s.add("CGNS", onCells)
	}
	for _, solution := range labelled(zone, "FlowSolution_t", "DiscreteData_t") {
		site := sites[append(s.texts(c.data(s, solution, "GridLocation")), "Vertex")[0]]
		for _, array := range labelled(solution, "DataArray_t") {
			if o := c.data(s, array); o != nil {
				s.Results[o.Path] = true
				s.Names[o.Path] = []string{array.Path[1:], array.Name()}
				if site != nil && o.Space.Len() == int64(site.Size) {
					s.bound[o.Path] = Binding{site, 0, len(o.Space.Dims)}
				}
			}
		}
	}
}

func (c cgns) nodes(s *Search, zone *tree.Object) (recipe geometry.Recipe, dims []int64) {
	var found []*tree.Object
	for _, axis := range []string{"X", "Y", "Z"} {
		if o := c.data(s, zone, "GridCoordinates", "Coordinate"+axis); o != nil {
			found = append(found, o)
		}
	}
	if len(found) < 2 {
		return recipe, nil
	}
	return geometry.Recipe{
		Mesh:     zone.Path[1:],
		Location: "vertex",
		Size:     int(found[0].Space.Len()),
		Nodes:    cartesian(found...),
	}, found[0].Space.Dims
}

// sections returns a zone's elements in the order of their numbers.
func (c cgns) sections(s *Search, zone *tree.Object) (blocks []geometry.Block) {
	for _, section := range labelled(zone, "Elements_t") {
		kind := s.integers(c.data(s, section))
		numbers := s.integers(c.data(s, section, "ElementRange"))
		connectivity := c.data(s, section, "ElementConnectivity")
		if len(kind) == 0 || len(numbers) == 0 || connectivity == nil {
			continue
		}
		element := geometry.CGNSElements[int32(kind[0])]
		block := geometry.Block{
			Encoding: geometry.Table,
			Shape:    element.Shape,
			Width:    element.Nodes,
			Path:     connectivity.Path,
			Base:     1,
			First:    int(numbers[0]),
		}
		switch kind[0] {
		case cgnsMixed:
			block.Encoding = geometry.CGNS
		case cgnsPolygons:
			block.Encoding = geometry.Ragged
			block.Shape = geometry.Polygon
		case cgnsPolyhedra:
			block.Encoding = geometry.Faces
		}
		if offsets := c.data(s, section, "ElementStartOffset"); offsets != nil && kind[0] != cgnsMixed {
			block.Offsets = offsets.Path
		}
		blocks = append(blocks, block)
	}
	slices.SortFunc(blocks, func(a, b geometry.Block) int { return cmp.Compare(a.First, b.First) })
	polygons := slices.DeleteFunc(slices.Clone(blocks),
		func(b geometry.Block) bool { return b.Encoding != geometry.Ragged })
	for i := range blocks {
		if blocks[i].Encoding == geometry.Faces {
			blocks[i].Faces = polygons
		}
	}
	return blocks
}

// Describe finds no axis of time, since each step of a CGNS file is a solution of its own.
func (cgns) Describe(d *describing) {
	if labelled(d.File.Root, "CGNSBase_t") == nil {
		return
	}

	d.isKnown = true
	for _, o := range d.Variables {
		if d.Results[o.Path] {
			d.bundle(d.File.At(o.Parent()).Datasets())
		}
	}

	d.markRest(d.Variables)
	for node := range d.File.Root.All() {
		if node.Text("label") == "FlowSolution_t" { // a list of steps may name it
			d.Markers = append(d.Markers, node.Path)
		}
	}
}
