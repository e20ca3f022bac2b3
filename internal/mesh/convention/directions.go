package convention

import (
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/words"
)

// findDirections gives each site on edges their directions, where the file tells them.
// Along an edge or across it makes no difference to kriging.
func (s *Search) findDirections() {
	for _, site := range s.Sites {
		if site.File == s.File && len(site.Nodes.Axes) > 0 && site.Layers == nil {
			site.Directions = s.directionsOf(site)
		}
	}
}

func (s *Search) directionsOf(site *Site) *geometry.Directions {
	if site.OnCells && len(site.Cells) == 1 && site.Cells[0].Shape == geometry.Line && site.Cells[0].Width == 2 {
		return &geometry.Directions{Ends: &site.Cells[0], Nodes: &site.Nodes}
	}
	group := s.File.Find(site.Nodes.Axes[0].Path).Parent()
	sized := func(name string, width int) string {
		if o := s.near(group, s.spelt(group, name)); o != nil && o.Space.Len() == int64(width*site.Size) {
			return o.Path
		}
		return ""
	}
	for _, model := range []struct{ table, first, second string }{
		{"cellsOnEdge", "xCell", "lonCell"}, // MPAS
		{"edge_vertices", "vlon", "vlon"},   // ICON
	} {
		nodes := s.nodesNamed(model.first, model.second)
		isAlike := nodes != nil && nodes.Angles == site.ForPositions().Nodes.Angles
		if path := sized(model.table, 2); path != "" && isAlike {
			ends, _, _ := table(s.File.At(path), geometry.Line, "")
			ends.Base = 1
			return &geometry.Directions{Ends: &ends, Nodes: nodes}
		}
	}
	if path := sized("angleEdge", 1); path != "" {
		return &geometry.Directions{Angle: path}
	}
	eastward, northward := sized("zonal_normal_primal_edge", 1), sized("meridional_normal_primal_edge", 1)
	if eastward != "" && northward != "" {
		return &geometry.Directions{Parts: []string{eastward, northward}}
	}
	return nil
}

// nodesNamed returns the coordinates of a site that start with either of two names, or nil.
func (s *Search) nodesNamed(first, second string) *geometry.Coordinates {
	for _, site := range s.Sites {
		if site.File != s.File || len(site.Nodes.Axes) == 0 {
			continue
		}
		if name := words.Small(s.File.Find(site.Nodes.Axes[0].Path).Name()); name == first || name == second {
			return &site.Nodes
		}
	}
	return nil
}
