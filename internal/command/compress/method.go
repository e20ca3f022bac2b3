package compress

import (
	"slices"

	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/coding/tuning"
	"meshz/internal/decide/survey"
)

// method is how the fields of one site are predicted.
type method struct {
	predictor
	mesh *preparedMesh // nil for meshFree
	// domain is nil unless a goal is measured over cells.
	domain     *metrics.Domain
	joinsSteps bool
}

func (m method) withoutMesh() method {
	m.predictor, m.mesh = meshFree, nil
	return m
}

func (c *Compressor) methodFor(surveyed *survey.Survey, fields []*survey.Field) (m method, err error) {
	site := fields[0].Site
	m.joinsSteps = c.effort == tuning.Best
	if slices.ContainsFunc(fields, (*survey.Field).NeedsCells) {
		m.domain = (&survey.Domains{Mesh: c.MeshFile, Threads: c.Threads}).Of(site)
		if m.domain == nil {
			surveyed.Warn("%s has no cells to integrate over, so the cpsnr floor is applied to PSNR", fields[0].Name)
		}
	}
	if site == nil {
		return m.withoutMesh(), nil
	}
	m.predictor = c.predictor
	m.mesh, err = c.prepare(surveyed, site, true)
	switch {
	case err != nil && m.mayDropMesh && site.File == surveyed.File.File:
		surveyed.Warn("%v; the mesh-free predictor is used", err)
		return m.withoutMesh(), nil
	case err == nil && m.needsSimplices && m.mesh.points.Len() == 0:
		return m, errNoSimplices(fields[0])
	}
	return m, err
}

// mayDoWithoutMesh reports whether an embedded mesh is so large beside its fields that they may do better without it.
func (m method) mayDoWithoutMesh(payload int64) bool {
	const mostPayload = 8 // times the mesh: beyond that, the mesh is sure to pay
	return m.mayDropMesh && mostPayload*m.mesh.embeddedBytes() > payload
}

func (m method) cut(f *survey.Field) *survey.Chunks {
	cut := func(axes archive.Axes) *survey.Chunks {
		axes.JoinsSteps = m.joinsSteps
		return f.Cut(axes)
	}
	if m.mesh != nil {
		return cut(f.Axes)
	}
	// Measuring over cells needs whole layers, even with no mesh to predict on.
	if m.domain != nil && f.Axes.Points <= archive.MostFreePoints {
		if chunks := cut(f.Axes); chunks.Params.Allowed() {
			return chunks
		}
	}
	return cut(f.MeshFreeAxes())
}
