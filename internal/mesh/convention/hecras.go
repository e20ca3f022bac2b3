package convention

import (
	"path"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
)

// hecRAS reads the 2D flow areas of a HEC-RAS plan: results on their cells, their faces, and the ends of those.
type hecRAS struct{}

const hecRASAreas = "2D Flow Areas"

func (h hecRAS) Find(s *Search) error {
	areas := s.File.At("/Geometry/" + hecRASAreas)
	if areas == nil {
		return nil
	}

	for _, o := range s.File.At("/Geometry").Datasets() {
		s.keep(o, reasonMetadata)
	}

	for _, area := range areas.Children {
		sites := h.sites(s, area.Path)
		for _, o := range s.Variables {
			if strings.HasPrefix(o.Path, "/Results/") && strings.Contains(o.Path, "/"+hecRASAreas+"/"+area.Name()+"/") {
				h.bind(s, o, sites)
			}
		}
	}

	return nil
}

func (hecRAS) sites(s *Search, area string) (sites []*Site) {
	array := func(name string) *tree.Object { return s.matrix("/", area+"/"+name) }
	points := func(o *tree.Object) geometry.Coordinates {
		return geometry.Coordinates{Axes: geometry.Columns(o.Path, int(o.Space.Dims[1]))}
	}
	on := func(recipe geometry.Recipe, location string, o *tree.Object, shape geometry.Shape) geometry.Recipe {
		block := geometry.Block{Encoding: geometry.Table, Shape: shape, Path: o.Path, Width: int(o.Space.Dims[1])}
		recipe.Location, recipe.Size, recipe.OnCells = location, int(o.Space.Dims[0]), true
		recipe.Cells = []geometry.Block{block}
		return recipe
	}

	corners, polygons := array("FacePoints Coordinate"), array("Cells FacePoint Indexes")
	if corners == nil || polygons == nil {
		return nil
	}

	nodal := geometry.Recipe{Mesh: path.Base(area), Location: "node", Size: int(corners.Space.Dims[0])}
	nodal.Nodes = points(corners)
	cells := on(nodal, "cell", polygons, geometry.Polygon)
	if centres := array("Cells Center Coordinate"); centres != nil && int(centres.Space.Dims[0]) == cells.Size {
		cells.Centres = new(points(centres))
	}

	nodal.Cells = cells.Cells
	sites = []*Site{s.add("HEC-RAS", cells), s.add("HEC-RAS", nodal)}
	if ends := array("Faces FacePoint Indexes"); ends != nil {
		sites = append(sites, s.add("HEC-RAS", on(nodal, "face", ends, geometry.Line)))
	}

	return sites
}

// bind goes by the length of the last axis.
func (hecRAS) bind(s *Search, o *tree.Object, sites []*Site) {
	last := len(o.Space.Dims) - 1
	i := slices.IndexFunc(sites, func(site *Site) bool { return last >= 0 && o.Space.Dims[last] == int64(site.Size) })
	if i < 0 {
		return
	}

	s.bound[o.Path] = Binding{sites[i], last, 1}
	if strings.Contains(o.Path, "/Summary Output/") && last > 0 && o.Space.Dims[0] > 1 {
		s.keep(o, "table of several quantities") // such as an extreme and its time
	} else {
		s.Results[o.Path] = true
	}
}
