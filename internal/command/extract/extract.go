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
	"meshz/internal/decide/survey"
	"meshz/internal/encode/splice"
	"meshz/internal/file/paths"
)

// Run takes the job's input, and then any others in order.
func Run(
	ctx context.Context, s *session.Session, choice splice.Choice, job session.Job, others []string,
) (*session.Result, error) {
	var inputs []*archive.File
	var bytes int64
	for _, path := range others {
		other, err := openOther(s, path, job.Output)
		if err != nil {
			return nil, fmt.Errorf("cannot join %s to it: %w", path, err)
		}
		defer other.Close()

		inputs, bytes = append(inputs, other), bytes+other.Size
	}

	result, err := s.Convert(job, session.Conversion{
		Done: func(*archive.File) string { return "" },
		Write: func(first *archive.File, out *session.Output) (*session.Result, error) {
			return write(ctx, s, append([]*archive.File{first}, inputs...), choice, out)
		},
	})
	if err == nil {
		result.Sized(result.BytesBefore+bytes, result.BytesAfter)
	}

	return result, err
}

func openOther(s *session.Session, path, output string) (*archive.File, error) {
	if paths.Same(path, output) {
		return nil, errors.New("it is the output too; choose another name for that")
	}

	file, err := s.Open(path)
	if err != nil {
		return nil, err
	}

	if _, err = session.Admit(file, true); err == nil {
		err = checkCompressed(file)
	}

	if err != nil {
		_ = file.Close() // only read
		return nil, err
	}

	return file, nil
}

func checkCompressed(file *archive.File) error {
	if file.Manifest.Version == 0 {
		return errors.New("it is not a file that meshz has compressed; compress it first")
	}

	return nil
}

func write(
	ctx context.Context, s *session.Session, inputs []*archive.File, choice splice.Choice, out *session.Output,
) (*session.Result, error) {
	if err := checkCompressed(inputs[0]); err != nil {
		return nil, err
	}

	surveyed, err := s.Survey(inputs[0], survey.Options{NamesOnly: true})
	if err != nil {
		return nil, err
	}
	defer surveyed.Close()

	plan, err := splice.New(inputs, surveyed, choice)
	if err != nil {
		return nil, err
	}

	to := splice.Output{Path: out.Path(), Target: out.Target, Scratch: out.Scratch, Work: out.Work}
	if err := plan.Write(ctx, to); err != nil {
		return nil, err
	}

	return &session.Result{Status: session.Extracted, Warnings: plan.Warnings}, checkWritten(s, out)
}

// checkWritten makes sure that anyone will find what the new file's streams need.
func checkWritten(s *session.Session, out *session.Output) error {
	written, err := s.OpenWritten(out)
	if err != nil {
		return err
	}
	defer written.Close()

	failures := append(written.CheckBases(), written.CheckLinks())
	for _, m := range written.Manifest.Meshes {
		failures = append(failures, written.CheckMesh(m))
	}

	if err := cmp.Or(failures...); err != nil {
		return fmt.Errorf("the new file could not be read (%s), so it is not written; "+
			"restore the input, and cut or join it with another tool", err.Error())
	}

	return nil
}
