// Package export turns a compressed file into a deflated one that any program reads, and that is still small.
package export

import (
	"context"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/command/restore"
	"meshz/internal/command/session"
	"meshz/internal/decide/chunking"
	"meshz/internal/decide/subset"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/words"
)

// Run exports some or all of one file. The job must have an output.
func Run(ctx context.Context, s *session.Session, choice subset.Choice, job session.Job) (*session.Result, error) {
	return s.Convert(job, session.Conversion{
		Done:      restore.NotCompressed,
		IsPartial: true, // it has more error than its input
		Write: func(input *archive.File, out *session.Output) (*session.Result, error) {
			outline, err := restore.NewOutline(s, input, restore.Options{Choice: choice})
			if err != nil {
				return nil, err
			}

			deflate(outline, input)
			if err := round(ctx, s, outline, input, out); err != nil {
				return nil, err
			}

			result, err := outline.Write(ctx, out)
			if err != nil {
				return nil, err
			}

			result.Status = session.Exported
			return result, nil
		},
	})
}

// deflate gives a file a container and filters that every netCDF-4 or HDF5 library has.
func deflate(outline *restore.Outline, input *archive.File) {
	outline.Format.Container.KeepModel(outline.Root)
	outline.Format = store.Format{Container: store.HDF5, UserBlock: outline.Format.UserBlock, Lean: true}
	var foreign []string
	for _, o := range outline.Root.Datasets() {
		o.Storage, _ = chunking.ForExact(o)
		if len(o.Storage.WithoutPlugins().Filters) == len(o.Storage.Filters) {
			continue
		}

		if source := input.At(o.Path); source.HasValues() {
			foreign = append(foreign, o.Variable())
		} else {
			o.Storage = o.Storage.WithoutPlugins()
		}
	}

	warn(outline, foreign, "%s stayed under another program's filter, which a reader needs too; "+
		"to avoid that, leave it out with --variables")
}

// round arranges for each lossy field to be rounded, and records its new bound.
func round(
	ctx context.Context, s *session.Session, outline *restore.Outline, input *archive.File, out *session.Output,
) error {
	surveyed, err := s.Survey(input, survey.Options{NamesOnly: true})
	if err != nil {
		return err
	}
	defer surveyed.Close()

	targets := outline.Root.Index()
	fields := map[string]*field{}
	var unrounded, summed, ordered, meshless []string
	for _, surveyedField := range surveyed.Fields {
		target := targets[surveyedField.Path]
		if target.Attribute(archive.BoundAttribute) == nil {
			continue
		}

		if surveyedField.Site == nil && archive.Describe(surveyedField.Object).Hash != "none" {
			meshless = append(meshless, surveyedField.Name)
		}

		f, err := newField(ctx, input, surveyedField, outline.Taken(surveyedField.Object), out.Work)
		if err != nil {
			return err
		} else if f == nil {
			unrounded = append(unrounded, surveyedField.Name)
			continue
		}

		if facts := input.Entry(f.Object).KeptOf(0).Facts; facts.Sum != nil {
			summed = append(summed, f.Name)
		} else if len(facts.AtMost)+len(facts.AtLeast) > 0 {
			ordered = append(ordered, f.Name)
		}

		fields[target.Path] = f
		total := archive.TotalBounds(f.addedErrors(), target.Floats(archive.BoundAttribute))
		target.Set(tree.FloatAttribute(archive.BoundAttribute, total...))
	}

	outline.Edit = func(source *tree.Object, box tree.Box, data []byte) {
		if f := fields[source.Path]; f != nil {
			f.round(box, data)
		}
	}
	warn(outline, unrounded, "%s stayed unrounded, and so large, since rounding could break a conserved mean, "+
		"or the file no longer says what must stay exact")
	warn(outline, summed, "the sums of %s now hold only to within the bound of each value; `meshz restore` keeps them")
	warn(outline, ordered, "the order among %s now holds only to within their bounds; `meshz restore` keeps it")
	warn(outline, meshless, "the mesh of %s is in another file, as it was for the original; send that file too")
	return nil
}

func warn(outline *restore.Outline, names []string, format string) {
	if names != nil {
		outline.Warnings = append(outline.Warnings, fmt.Sprintf(format, words.Some(names)))
	}
}
