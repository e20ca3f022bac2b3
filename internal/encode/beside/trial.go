package beside

import (
	"context"
	"slices"

	"meshz/internal/decide/bound"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/lossy"
	"meshz/internal/encode/method"
)

// helps reports whether a glance at a few fields decides for a mesh. Another mesh of the same size does no good.
func (f *Finder) helps(ctx context.Context, mesh *survey.MeshFile, s *survey.Survey, fields []*survey.Field) bool {
	const atOnce = 4
	goal := bound.Goal{Rel: 1e-3, Facts: bound.Hints{Search: new(false)}}
	usual := method.Options{Config: new(config.Config), Plans: f.Plans, Threads: f.Work.Threads}
	chooser, err := method.NewChooser(usual)
	if err != nil {
		return false
	}

	for some := range slices.Chunk(mesh.Place(fields, goal), atOnce) {
		trial := &survey.Survey{File: s.File, Mesh: mesh, Fields: some}
		options := lossy.Options{Chooser: chooser, Work: f.Work, Extent: lossy.Glance}
		outcome, err := lossy.NewEncoder(trial, options).Run(ctx, nil)
		if err == nil && varies(outcome) { // what cannot be read or built is reported when it is used
			return outcome.Meshes != nil
		}
	}

	return false
}

// varies reports whether there was anything to learn from.
func varies(outcome *lossy.Outcome) bool {
	for _, field := range outcome.Fields {
		if slices.ContainsFunc(field.Parts, func(p lossy.Part) bool { return p.Facts.Spread.Width() > 0 }) {
			return true
		}
	}

	return false
}
