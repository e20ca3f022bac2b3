package method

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

// Mesh is a site ready for prediction.
type Mesh struct {
	// Record is what the manifest will say of it, but for its links and its copy.
	Record archive.Mesh
	// Path is that of the file that it is from.
	Path   string
	Points *mesh.Mesh
	Plan   *stream.Plan
	// Copy returns our own copy of it, and LeastCopyBytes a quick and low guess at its size. A linked one has neither.
	Copy           func() []byte
	LeastCopyBytes func() int64
}

// Prepare builds a site's mesh as the decoder of a file will. With isDirected, it has the site's directions, if any.
func (c *Chooser) Prepare(surveyed *survey.Survey, site *convention.Site, isDirected bool) (*Mesh, error) {
	record := archive.Mesh{Recipe: site.Recipe, Simplices: c.Predictor.NeedsSimplices, Holding: archive.Embedded}
	if site.File == surveyed.File.File {
		record.Holding = archive.InFile
	} else if c.links(site) {
		record.Holding = archive.Linked
	}
	if !record.Simplices {
		record.Recipe = site.ForPositions()
	}
	record.Recipe.Directions = nil
	if isDirected && !record.Simplices && site.Directions != nil {
		record.Recipe.Directions = directionsFor(site, record.Holding)
	}
	purpose := fmt.Sprint("prediction ", record.Holding, record.Simplices, record.Recipe.Directions != nil)
	return survey.Once(surveyed.Mesh, site, purpose, func() (*Mesh, error) { return c.build(site, record) })
}

// keepsEdgesFinely reports whether directions and positions get many bits, which makes a copy twice as large.
// That counts only for flows as smooth as those of small test cases.
func keepsEdgesFinely(site *convention.Site, holding archive.Holding) bool {
	const fewEdges = 1 << 12
	return holding == archive.Linked || holding == archive.InFile && site.Size <= fewEdges
}

func directionsFor(site *convention.Site, holding archive.Holding) *geometry.Directions {
	const fineBits, roughBits = 14, 6
	directions := *site.Directions
	directions.Bits = roughBits
	if keepsEdgesFinely(site, holding) {
		directions.Bits = fineBits
	}
	return &directions
}

func (c *Chooser) build(site *convention.Site, record archive.Mesh) (*Mesh, error) {
	threads := c.Options.Threads
	points, err := record.Recipe.Build(site.Source(threads), record.Simplices)
	if err != nil && record.Recipe.Directions != nil { // the positions alone still serve
		record.Recipe.Directions = nil
		points, err = record.Recipe.Build(site.Source(threads), record.Simplices)
	}
	if err == nil {
		err = points.Validate()
	}
	if err != nil {
		return nil, fmt.Errorf("mesh %s in %s cannot be used: %w", site.Mesh, site.File.Path, err)
	}
	m := &Mesh{Record: record, Path: site.File.Path, Points: points}
	// A linked mesh is rounded as a copy is, so that it has the same hash, and Zarr can join files of both kinds.
	if record.Holding != archive.Linked || points.Directions == nil {
		isFine := points.Directions != nil && keepsEdgesFinely(site, record.Holding)
		m.Record.Pitch = geometry.Pitch(points, isFine, threads)
		snapped := geometry.Snap(points, m.Record.Pitch, threads)
		if record.Holding != archive.Linked {
			m.Copy, m.LeastCopyBytes = sync.OnceValue(snapped.Embed), snapped.LeastBytes
		}
	}
	m.Record.Hash = points.Hash()
	m.Plan, err = c.Options.Plans.Get(m.Record.Hash, site.Size, func() (*mesh.Mesh, error) { return points, nil })
	return m, err
}
