package convention

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/words"
)

// exodus reads Exodus II: nodal variables, also as one array, and element variables block by block.
type exodus struct{}

var (
	exodusValues = words.NewPattern(`^vals_(nod|elem|edge|face|nset|sset)_var(\d+)`)
	exodusShapes = []struct {
		prefix string
		shape  geometry.Shape
	}{
		{"HEX", geometry.Hexahedron},
		{"TET", geometry.Tetrahedron},
		{"WEDGE", geometry.Wedge},
		{"PYR", geometry.Pyramid},
		{"TRI", geometry.Triangle},
		{"QUAD", geometry.Quadrilateral},
		{"SHELL", geometry.Quadrilateral},
		{"SPHERE", geometry.Point},
		{"CIRCLE", geometry.Point},
		{"", geometry.Line},
	}
)

func (e exodus) Find(s *Search) error {
	for _, group := range e.groups(s) {
		e.model(s, group)
	}
	return nil
}

// groups lists those that hold a model.
func (exodus) groups(s *Search) []string {
	return slices.DeleteFunc(s.groups(), func(group string) bool {
		return s.File.At(tree.Join(group, "num_nodes")) == nil || s.File.At(tree.Join(group, "num_dim")) == nil
	})
}

func (e exodus) model(s *Search, group string) {
	isElsewhere := func(o *tree.Object) bool { return o.Parent() != group }
	members := slices.DeleteFunc(slices.Clone(s.Variables), isElsewhere)
	e.variables(s, group, members)
	nodal := e.nodes(s, group)
	if nodal.Size == 0 {
		return
	}
	nodes := s.add("Exodus II", nodal, tree.Join(group, "num_nodes"))
	for _, o := range members {
		number, err := strconv.Atoi(strings.TrimPrefix(o.Name(), "connect"))
		axis := s.File.At(tree.Join(group, fmt.Sprint("num_el_in_blk", number)))
		if err != nil || axis == nil || len(axis.Space.Dims) != 1 || o.Space.Len() == 0 {
			continue
		}
		block := e.block(o, number)
		nodes.Cells = append(nodes.Cells, block)
		s.add("Exodus II", geometry.Recipe{
			Mesh: nodal.Mesh, Location: fmt.Sprintf("element (block %d)", number), Size: int(axis.Space.Dims[0]),
			Nodes: nodal.Nodes, Cells: []geometry.Block{block}, OnCells: true,
		}, axis.Path)
	}
}

func (exodus) nodes(s *Search, group string) geometry.Recipe {
	nodal := geometry.Recipe{Mesh: cmp.Or(group[1:], "exodus"), Location: "node"}
	if joined := s.matrix("/", tree.Join(group, "coord")); joined != nil {
		nodal.Nodes.Axes = geometry.Columns(joined.Path, int(joined.Space.Dims[0]))
		nodal.Size = int(joined.Space.Dims[1])
		for i := range nodal.Nodes.Axes {
			nodal.Nodes.Axes[i].Rows = true
		}
	}
	var paths []string
	for _, name := range []string{"coordx", "coordy", "coordz"} {
		paths = append(paths, tree.Join(group, name))
		if found := s.alike("/", paths...); found != nil {
			nodal.Nodes = cartesian(found...)
			nodal.Size = int(found[0].Space.Len())
		}
	}
	return nodal
}

func (exodus) block(o *tree.Object, number int) geometry.Block {
	if len(o.Space.Dims) != 2 {
		return geometry.Block{
			Encoding: geometry.Ragged,
			Shape:    geometry.Polygon,
			Path:     o.Path,
			Base:     1,
			Counts:   tree.Join(o.Parent(), fmt.Sprint("ebepecnt", number)),
		}
	}
	block := geometry.Block{Encoding: geometry.Table, Path: o.Path, Base: 1, Width: int(o.Space.Dims[1])}
	for _, known := range exodusShapes {
		block.Shape = known.shape
		if strings.HasPrefix(strings.ToUpper(o.Text("elem_type")), known.prefix) {
			break
		}
	}
	if block.Shape == geometry.Quadrilateral && (block.Width == 3 || block.Width == 6) {
		block.Shape = geometry.Triangle // a shell may be either
	}
	return block
}

// variables gives results their Exodus names. Everything else in its group describes the model.
func (exodus) variables(s *Search, group string, members []*tree.Object) {
	names := map[string][]string{}
	for _, kind := range []string{"nod", "elem", "edge", "face", "nset", "sset"} {
		names[kind] = s.texts(s.File.Find(tree.Join(group, "name_"+kind+"_var")))
	}
	for _, o := range members {
		match := exodusValues().FindStringSubmatch(o.Name())
		switch {
		case match != nil:
			s.Results[o.Path] = true
			if number, _ := strconv.Atoi(match[2]); number >= 1 && number <= len(names[match[1]]) {
				s.Names[o.Path] = []string{names[match[1]][number-1]}
			}
		case o.Name() == "vals_nod_var" && len(o.Space.Dims) == 3 && o.Space.Dims[1] <= 1<<16:
			parts := Parts{Axis: 1, Names: make([]string, o.Space.Dims[1])}
			for i := copy(parts.Names, names["nod"]); i < len(parts.Names); i++ {
				parts.Names[i] = fmt.Sprintf("vals_nod_var%d", i+1)
			}
			s.Parts[o.Path] = parts
			s.Results[o.Path] = true
		case o.Name() == "time_whole":
			s.keep(o, reasonTime)
		default:
			s.keep(o, reasonMetadata)
		}
	}
}

var (
	// exodusKind matches all that belongs to one kind of result: its values, their names, their table and their number.
	exodusKind = words.NewPattern(`^(?:vals_|name_|num_)?(glo|nod|elem|edge|face|[nsef]set|elset)_var`)
	// exodusLog matches the notes of the programs that wrote a file, which differ between the parts of a run.
	exodusLog = anyOf(`(qa|info)_records`, `num_qa_rec`, `num_info`)
)

// Describe keeps the results of one kind together, since they go by their numbers in one list of names.
func (e exodus) Describe(d *describing) {
	for _, group := range e.groups(d.Search) {
		d.Summaries[group] = []string{"last_written_time"} // readers skip any later step
		kinds := map[string][]*tree.Object{}
		for _, o := range d.File.At(group).Children {
			match := exodusKind().FindStringSubmatch(o.Name())
			switch {
			case o.Kind != tree.Dataset || exodusLog.MatchString(o.Name()):
			case match == nil:
				d.Markers = append(d.Markers, o.Path)
			default:
				kinds[match[1]] = append(kinds[match[1]], o)
			}

			if d.Results[o.Path] {
				d.Inseparable[o.Path] = "Exodus numbers the variables of one kind together"
			}
		}

		for _, members := range kinds {
			d.bundle(members)
		}
	}
}
