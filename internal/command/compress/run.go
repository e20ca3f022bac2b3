package compress

import (
	"context"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/assemble"
	"meshz/internal/encode/compaction"
	"meshz/internal/encode/lossy"
)

// run is the coding of one file, which a compression and a dry run share.
type run struct {
	*Compressor
	survey *survey.Survey
	fields *lossy.Encoder
	to     assemble.Place
}

// newRun surveys a file, and completes some options. Close its survey.
func (c *Compressor) newRun(
	ctx context.Context, input *archive.File, to assemble.Place, options lossy.Options,
) (*run, error) {
	surveyed, err := c.survey(ctx, input)
	if err != nil {
		return nil, err
	}

	options.Chooser, options.CopiesOwnMeshes = c.chooser, to.IsOnlyCopy && !c.options.Compact
	return &run{c, surveyed, lossy.NewEncoder(surveyed, options), to}, nil
}

// code codes the fields, and then the exact variables if they are to be compact.
func (r *run) code(ctx context.Context, aim lossy.Aim) (outcome *lossy.Outcome, file assemble.File, err error) {
	if outcome, err = r.fields.Run(ctx, aim); err != nil {
		return nil, file, err
	}

	file = assemble.File{Source: r.survey.File, Layout: r.options.Layout, Place: r.to}
	file.Fields, file.Meshes, file.ExactFor = outcome.Fields, outcome.Meshes, outcome.ExactFor
	file.SingleSteps = r.options.SingleSteps
	if r.options.Compact {
		file, err = r.withCompact(ctx, file)
	}

	return outcome, file, err
}

func (r *run) withCompact(ctx context.Context, file assemble.File) (assemble.File, error) {
	exact := compaction.Encoder{
		Survey: r.survey, Chooser: r.chooser, Spool: r.fields.Spool, Work: r.fields.Work,
		IsCoded:  func(path string) bool { return file.Fields[path] != nil },
		Meshes:   file.Meshes,
		Linkable: r.chooser.Linkable(session.IsNear(r.to.Target, r.session.Mesh)),
	}
	if len(exact.Linkable) > 0 {
		file.LinkedFile = r.session.Mesh
	}

	variables, meshes, err := exact.Run(ctx)
	file.Compact, file.Meshes = variables, append(file.Meshes, meshes...)
	return file, err
}
