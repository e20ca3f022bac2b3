package convert

import (
	"fmt"
	"path/filepath"
	"sync"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/mesh/convention"
	"meshz/internal/mesh/geometry"
)

// preparedMesh is a site ready for prediction.
type preparedMesh struct {
	archive.HeldMesh
	points *mesh.Mesh
	plan   *codec.Plan
}

// embeddedBytes returns the size of a copy that the file cannot do without, or zero.
func (p *preparedMesh) embeddedBytes() int64 {
	if p == nil || p.Holding != archive.Embedded {
		return 0
	}
	return int64(len(p.Compact()))
}

// prepare builds a site's mesh as the decoder of a file will.
func (s *Session) prepare(surveyed *survey.Survey, site *convention.Site) (*preparedMesh, error) {
	m := archive.Mesh{Recipe: site.Recipe, Simplices: s.Predictor == Traversal}
	switch {
	case site.File == surveyed.File.File:
		m.Holding = archive.InFile
	case s.LinkMesh:
		m.Holding = archive.Linked
	default:
		m.Holding = archive.Embedded
	}
	if !m.Simplices {
		m.Recipe = m.Recipe.ForPositions()
	}
	return survey.Once(s.mesh, site, "prediction", func() (*preparedMesh, error) {
		built, err := m.Recipe.Build(site.File, m.Simplices)
		if err == nil {
			err = built.Validate()
		}
		if err != nil {
			return nil, fmt.Errorf("mesh %s in %s cannot be used: %w", site.Mesh, site.File.Path, err)
		}
		p := &preparedMesh{HeldMesh: archive.HeldMesh{Mesh: m}, points: built}
		if m.Holding != archive.Linked {
			p.Pitch = geometry.Pitch(built)
			snapped := geometry.Snap(built, p.Pitch)
			p.points = snapped.Mesh()
			p.Compact = sync.OnceValue(snapped.Embed)
		}
		p.Hash = p.points.Hash()
		p.plan, err = s.plans.Get(p.Hash, site.Size, func() (*mesh.Mesh, error) { return p.points, nil })
		return p, err
	})
}

// entry returns the mesh as the manifest of a file at some path records it.
func (p *preparedMesh) entry(site *convention.Site, target string) (archive.HeldMesh, error) {
	m := p.HeldMesh
	if m.Holding == archive.Linked {
		absolute, err := filepath.Abs(site.File.Path)
		if err != nil {
			return m, err
		}
		relative, err := filepath.Rel(filepath.Dir(target), absolute)
		if err != nil {
			return m, err
		}
		m.Links = []string{relative, absolute}
	}
	return m, nil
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
