package compaction

import (
	"slices"

	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/mesh/derive"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/words"
)

// proposal is a rule that may predict a variable. Its part and its scale are still to be found.
type proposal struct {
	target string
	rule   derive.Rule
}

// proposer lists proposals, the better for a variable first. A wrong one costs only the time to try it.
type proposer struct {
	survey *survey.Survey
	all    []proposal
}

func proposalsFor(s *survey.Survey) []proposal {
	p := &proposer{survey: s}
	var own []*convention.Site
	for _, site := range s.Sites {
		if site.File == s.File.File {
			own = append(own, site)
		}
	}
	p.mpas(own)
	for _, site := range own {
		p.cells(site)
	}
	return p.all
}

func (p *proposer) add(target, name string, base int, points []geometry.Coordinates, arrays ...string) {
	p.all = append(p.all, proposal{target, derive.Rule{Name: name, Base: base, Points: points, Arrays: arrays}})
}

func of(points ...geometry.Coordinates) []geometry.Coordinates { return points }

// cells proposes what any mesh has: tables of corners, the centres of its cells, and their corners' coordinates.
func (p *proposer) cells(site *convention.Site) {
	nodes := of(site.Nodes)
	for _, block := range site.Cells {
		if block.Encoding == geometry.Sequence && len(site.Nodes.Axes) > 1 {
			p.add(site.Nodes.Axes[1].Path, "twin", 0, nil, site.Nodes.Axes[0].Path)
		}
		if block.Encoding != geometry.Dual {
			p.add(block.Path, "cells", 0, nodes)
		}
		for _, f := range p.survey.Fields {
			if f.Site == site && site.OnCells && f.Type.Class == tree.Float && !f.Lossy() {
				p.onCells(f.Path, site, block)
			}
		}
	}
}

func (p *proposer) onCells(target string, site *convention.Site, block geometry.Block) {
	nodes := of(site.Nodes)
	if block.Encoding == geometry.Sequence {
		p.add(target, "bounded", 0, nodes)
		return
	}
	for _, base := range []int{0, 1} {
		p.add(target, "centroid", base, nodes, block.Path)
		p.add(target, "circumcentre", base, nodes, block.Path)
		for _, axis := range site.Nodes.Axes {
			p.add(target, "corner", base, nil, block.Path, axis.Path)
		}
	}
}

// mpas proposes what follows from the centres of the cells, and the cells of each vertex and edge.
func (p *proposer) mpas(sites []*convention.Site) {
	at := map[string]geometry.Coordinates{}
	group := ""
	for _, site := range sites {
		if site.Convention == "MPAS" {
			at[site.Location], group = site.Nodes, p.survey.File.At(site.Nodes.Axes[0].Path).Parent()
		}
	}
	pathOf := func(name string) string {
		if p.survey.File.At(tree.Join(group, name)) == nil {
			name = words.Capital(name) // as Omega has it
		}

		return tree.Join(group, name)
	}
	add := func(target, name string, points []geometry.Coordinates, arrays ...string) {
		for i := range arrays {
			arrays[i] = pathOf(arrays[i])
		}
		if !slices.ContainsFunc(points, func(c geometry.Coordinates) bool { return c.Axes == nil }) {
			p.add(pathOf(target), name, 1, points, arrays...)
		}
	}
	cells, edges, vertices := at["cell"], at["edge"], at["vertex"]
	for _, prefix := range []string{"x", "y", "z", "lat", "lon", "f"} {
		add(prefix+"Cell", "point", of(cells))
		add(prefix+"Edge", "point", of(edges))
		add(prefix+"Edge", "centroid", of(cells), "cellsOnEdge")
		add(prefix+"Vertex", "point", of(vertices))
		add(prefix+"Vertex", "circumcentre", of(cells), "cellsOnVertex")
	}
	add("cellsOnVertex", "cells", of(cells))
	add("cellsOnEdge", "cells", of(cells))
	add("verticesOnEdge", "shared", nil, "cellsOnEdge", "cellsOnVertex")
	add("edgesOnVertex", "inverse", nil, "verticesOnEdge")
	add("edgesOnCell", "inverse", nil, "cellsOnEdge")
	add("verticesOnCell", "inverse", nil, "cellsOnVertex")
	add("cellsOnCell", "across", nil, "edgesOnCell", "cellsOnEdge")
	add("edgesOnEdge", "ring", nil, "cellsOnEdge", "edgesOnCell")
	add("dcEdge", "length", of(cells), "cellsOnEdge")
	add("dvEdge", "length", of(vertices), "verticesOnEdge")
	add("angleEdge", "angle", of(vertices, edges), "verticesOnEdge")
	add("kiteAreasOnVertex", "kite", of(vertices, cells, edges), "cellsOnVertex", "edgesOnVertex")
	add("areaTriangle", "sum", nil, "kiteAreasOnVertex")
	add("areaCell", "gathered", nil, "cellsOnVertex", "kiteAreasOnVertex")
	add("weightsOnEdge", "tangent", nil, "edgesOnEdge", "cellsOnEdge", "verticesOnEdge", "cellsOnVertex",
		"kiteAreasOnVertex", "areaCell", "dvEdge", "dcEdge")
}
