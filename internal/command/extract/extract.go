// Package extract writes some variables and steps of compressed files as one new file, with no more error.
// Joining is extracting from several.
package extract

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/decide/subset"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/splice"
	"meshz/internal/file/paths"
	"meshz/internal/file/tree"
)

// Run takes the job's input, and then any others in order.
func Run(
	ctx context.Context, s *session.Session, choice subset.Choice, job session.Job, more []string,
) (*session.Result, error) {
	others, err := observe(s, more)
	if err != nil {
		return nil, err
	}

	result, err := s.Convert(job, session.Conversion{
		IsPartial: true,
		Done:      func(*archive.File) string { return "" },
		Write: func(first *archive.File, out *session.Output) (*session.Result, error) {
			others.out = out
			inputs := splice.Inputs{First: first, Others: len(more), Open: others.open}
			result, err := write(ctx, s, inputs, choice, out)
			return result, cmp.Or(others.checkUnchanged(), err) // a change can cause any other failure
		},
	})
	if err != nil {
		return nil, cmp.Or(others.failure, err)
	}

	result.Sized(result.BytesBefore+others.bytes(), result.BytesAfter)
	return result, nil
}

func checkCompressed(file *archive.File) error {
	if file.Manifest.Version == 0 {
		return errors.New("it is not a file that meshz has compressed; compress it first")
	}

	return nil
}

func write(
	ctx context.Context, s *session.Session, inputs splice.Inputs, choice subset.Choice, out *session.Output,
) (*session.Result, error) {
	if err := checkCompressed(inputs.First); err != nil {
		return nil, err
	}

	surveyed, err := s.Survey(inputs.First, survey.Options{NamesOnly: true})
	if err != nil {
		return nil, err
	}
	defer surveyed.Close()

	plan, err := splice.New(ctx, inputs, surveyed, choice)
	if err != nil {
		return nil, err
	}

	to := splice.Output{Path: out.Path(), Target: out.Target, Scratch: out.Scratch, Work: out.Work}
	if err := plan.Write(ctx, to); err != nil {
		return nil, err
	}

	warnings := append(plan.Warnings, strandedLinks(plan.Root, inputs.First.Path, out.Target)...)
	return &session.Result{Status: session.Extracted, Warnings: warnings}, checkWritten(s, out)
}

// strandedLinks warns of the external links that lead to their files only from the input's folder.
func strandedLinks(root *tree.Object, input, target string) (warnings []string) {
	for o := range root.All() {
		was, now := paths.Beside(input, o.TargetFile), paths.Beside(target, o.TargetFile)
		if o.Kind == tree.ExternalLink && !paths.Same(was, now) {
			warnings = append(warnings, fmt.Sprintf("the link %s now looks for %s; put a copy of %s there",
				o.Variable(), now, was))
		}
	}

	return warnings
}

// checkWritten makes sure that anyone will find what the new file's streams need.
func checkWritten(s *session.Session, out *session.Output) error {
	written, err := s.OpenWritten(out)
	if err != nil {
		return err
	}
	defer written.Close()

	if err := written.CheckNeeds(); err != nil {
		return fmt.Errorf("the new file could not be read (%s), so it is not written; "+
			"restore the input, and cut or join it with another tool", err.Error())
	}

	return nil
}
