package convert

import (
	"fmt"
	"path/filepath"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/archive"
	"meshz/internal/convention"
	"meshz/internal/geometry"
	"meshz/internal/survey"
)

// preparedMesh is a site ready for prediction.
type preparedMesh struct {
	archive.Mesh
	points *mesh.Mesh
	plan   *codec.Plan
}

// prepare builds a site's mesh as the decoder of a file will.
func (s *Session) prepare(surveyed *survey.Survey, site *convention.Site) (*preparedMesh, error) {
	m := archive.Mesh{Holding: archive.InFile, Recipe: site.Recipe, Simplices: s.Predictor == Traversal}
	if site.File != surveyed.File.File {
		m.Holding = map[bool]archive.Holding{true: archive.Linked, false: archive.Embedded}[s.LinkMesh]
	}
	if !m.Simplices && (!site.OnCells || site.Centres != nil) {
		m.Recipe.Cells = nil // not needed, and long for a mesh of many blocks
	}
	return survey.Once(s.mesh, site, "prediction", func() (*preparedMesh, error) {
		built, err := archive.Build(site.File, &m.Recipe, m.Simplices)
		if err == nil {
			err = built.Validate()
		}
		if err == nil && m.Holding == archive.Embedded {
			m.Copy = geometry.Embed(built)
			built, err = geometry.Unembed(m.Copy, site.Size)
		}
		if err != nil {
			return nil, fmt.Errorf("mesh %s in %s cannot be used: %w", site.Mesh, site.File.Path, err)
		}
		m.Hash = built.Hash()
		plan, err := s.plans.Get(m.Hash, site.Size, func() (*mesh.Mesh, error) { return built, nil })
		return &preparedMesh{m, built, plan}, err
	})
}

// entry returns the mesh as the manifest of a file at some path records it.
func (p *preparedMesh) entry(site *convention.Site, target string) (*archive.Mesh, error) {
	m := p.Mesh
	if m.Holding == archive.Linked {
		absolute, err := filepath.Abs(site.File.Path)
		if err != nil {
			return nil, err
		}
		relative, err := filepath.Rel(filepath.Dir(target), absolute)
		if err != nil {
			return nil, err
		}
		m.Links = []string{relative, absolute}
	}
	return &m, nil
}

func errNoSimplices(f *survey.Field) error {
	cause := "is on no mesh; give one with --mesh"
	switch {
	case f.Site != nil && f.Site.OnCells:
		cause = "has its values on cells, not at their corners; use --predictor kriging"
	case f.Site != nil:
		cause = "is on a mesh with no triangles or tetrahedra; use --predictor kriging, or give a mesh with connectivity as --mesh"
	}
	return fmt.Errorf("the traversal predictor needs simplices, and %s %s", f.Name, cause)
}
