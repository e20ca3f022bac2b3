package config

import (
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"meshz/internal/mesh/geometry"
	"meshz/internal/support/words"
)

var (
	meshKeys = []string{"coordinates", "units", "connectivity", "cell", "start_index", "variables", "cell_variables"}
	shapes   = []string{"line", "triangle", "quadrilateral", "polygon", "tetrahedron", "pyramid", "wedge", "hexahedron"}
)

func (p *parser) mesh(name, node *yaml.Node) geometry.Declared {
	nothing := func(string) bool { return false }
	m := geometry.Declared{Name: name.Value, Base: geometry.GuessBase, OnNodes: nothing, OnCells: nothing}
	needsCells := false
	p.keys(node, meshKeys, func(key string, value *yaml.Node) {
		switch key {
		case "coordinates":
			for _, item := range p.list(value) {
				m.Coordinates = append(m.Coordinates, item.Value)
			}
		case "units":
			m.Angles = geometry.Angles(p.choice(value, "degrees", "radians"))
		case "connectivity":
			m.Connectivity = value.Value
		case "cell":
			m.Shape = geometry.Shape(p.choice(value, shapes...))
		case "start_index":
			m.Base = strings.Count(p.choice(value, "0", "1"), "1")
		case "variables":
			m.OnNodes = p.picker(value)
		default:
			m.OnCells = p.picker(value)
			needsCells = true
		}
	})
	if len(m.Coordinates) == 0 || len(m.Coordinates) > 3 {
		p.fail(
			name,
			"mesh %q needs `coordinates`: one dataset with a row for each node, or a list of up to three",
			m.Name,
		)
	}
	if needsCells && m.Connectivity == "" {
		p.fail(name, "mesh %q has cell_variables, so it needs `connectivity` too", m.Name)
	}
	return m
}

func (p *parser) choice(node *yaml.Node, choices ...string) string {
	word := strings.ToLower(strings.TrimSpace(node.Value))
	if !slices.Contains(choices, word) {
		p.fail(node, "%q is not one of %s; %s", node.Value, strings.Join(choices, ", "),
			words.Suggest(word, choices, "choose one of those"))
	}
	return word
}

// picker returns a test for the names and patterns in a list.
func (p *parser) picker(node *yaml.Node) func(string) bool {
	var rules []Rule
	for _, item := range p.list(node) {
		if p.visits <= maxVisits {
			rules = append(rules, Pattern(item.Value))
		}
	}
	return func(name string) bool {
		return slices.ContainsFunc(rules, func(r Rule) bool { return r.Matches(name) || r.Matches(path.Base(name)) })
	}
}
