package compress

import (
	"fmt"
	"sync"

	"meshz/codec/mesh"
	"meshz/internal/archive"
	"meshz/internal/coding/stream"
	"meshz/internal/decide/survey"
	"meshz/internal/mesh/convention"
	"meshz/internal/mesh/geometry"
)

// preparedMesh is a site ready for prediction.
type preparedMesh struct {
	archive.HeldMesh
	path   string // of the file that it is from
	points *mesh.Mesh
	plan   *stream.Plan
}

// embeddedBytes returns the size of a copy that the file cannot do without, or zero.
func (p *preparedMesh) embeddedBytes() int64 {
	if p == nil || p.Holding != archive.Embedded {
		return 0
	}
	return int64(len(p.Compact()))
}

// prepare builds a site's mesh as the decoder of a file will.
func (c *Compressor) prepare(surveyed *survey.Survey, site *convention.Site, isDirected bool) (*preparedMesh, error) {
	p := &preparedMesh{path: site.File.Path}
	p.Recipe = site.Recipe
	p.Simplices = c.predictor.needsSimplices
	switch {
	case site.File == surveyed.File.File:
		p.Holding = archive.InFile
	case c.links(site):
		p.Holding = archive.Linked
	default:
		p.Holding = archive.Embedded
	}
	if !p.Simplices {
		p.Recipe = site.ForPositions()
	}
	p.Recipe.Directions = nil
	purpose := "prediction"
	if isDirected && !p.Simplices && site.Directions != nil {
		p.Recipe.Directions, purpose = p.directionsFor(site), "directed prediction"
	}
	return survey.Once(c.MeshFile, site, purpose, func() (*preparedMesh, error) { return p, c.build(p, site) })
}

// keepsEdgesFinely reports whether directions and positions get many bits, which makes a copy twice as large.
// That counts only for flows as smooth as those of small test cases.
func (p *preparedMesh) keepsEdgesFinely(site *convention.Site) bool {
	const fewEdges = 1 << 12
	return p.Holding == archive.Linked || p.Holding == archive.InFile && site.Size <= fewEdges
}

func (p *preparedMesh) directionsFor(site *convention.Site) *geometry.Directions {
	const fineBits, roughBits = 14, 6
	directions := *site.Directions
	directions.Bits = roughBits
	if p.keepsEdgesFinely(site) {
		directions.Bits = fineBits
	}
	return &directions
}

func (c *Compressor) build(p *preparedMesh, site *convention.Site) (err error) {
	p.points, err = p.Recipe.Build(site.Source(c.Threads), p.Simplices)
	if err != nil && p.Recipe.Directions != nil { // the positions alone still serve
		p.Recipe.Directions = nil
		p.points, err = p.Recipe.Build(site.Source(c.Threads), p.Simplices)
	}
	if err == nil {
		err = p.points.Validate()
	}
	if err != nil {
		return fmt.Errorf("mesh %s in %s cannot be used: %w", site.Mesh, p.path, err)
	}
	if p.Holding != archive.Linked {
		p.Pitch = geometry.Pitch(p.points, p.points.Directions != nil && p.keepsEdgesFinely(site), c.Threads)
		snapped := geometry.Snap(p.points, p.Pitch, c.Threads)
		p.Compact = sync.OnceValue(snapped.Embed)
		p.LeastBytes = snapped.LeastBytes
	}
	p.Hash = p.points.Hash()
	p.plan, err = c.Plans.Get(p.Hash, site.Size, func() (*mesh.Mesh, error) { return p.points, nil })
	return err
}

// heldBy returns the mesh as the file at some path holds it.
func (p *preparedMesh) heldBy(target string) (archive.HeldMesh, error) {
	held := p.HeldMesh
	if held.Holding != archive.Linked {
		return held, nil
	}
	var err error
	held.Links, err = archive.LinksTo(p.path, target)
	return held, err
}
