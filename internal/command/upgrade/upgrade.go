// Package upgrade rewrites a compressed file in today's format, with the bytes of every chunk as they are.
package upgrade

import (
	"context"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/command/session"
	"meshz/internal/transfer"
)

// Run upgrades one file. Variables in the opaque layout stay there only if that is the one asked for.
func Run(ctx context.Context, s *session.Session, layout archive.Layout, job session.Job) (*session.Result, error) {
	return s.Convert(job, session.Conversion{
		Done: whyNot,
		Write: func(input *archive.File, out *session.Output) (*session.Result, error) {
			if err := write(ctx, input, layout, out); err != nil {
				return nil, err
			}
			if out.InPlace() {
				if err := checkWritten(ctx, s, input, out); err != nil {
					return nil, session.FailedCheck(err)
				}
			}
			result := &session.Result{Status: session.Upgraded, Warnings: input.Changes(nil)}
			if layout == archive.Filter && slices.ContainsFunc(input.Root.Datasets(), input.IsOpaque) {
				result.Warnings = append(result.Warnings, "its opaque variables are now in the filter layout, "+
					"so other programs need the plugin to copy it")
			}
			return result, nil
		},
	})
}

func whyNot(input *archive.File) string {
	switch {
	case input.IsOutdated():
		return ""
	case !input.Compressed:
		return "it is not compressed"
	case input.Manifest.Version == 0:
		return "it is another tool's copy of a compressed file, which has no format to upgrade"
	}
	return fmt.Sprintf("it is in format %d already", archive.Version)
}

func write(ctx context.Context, input *archive.File, layout archive.Layout, out *session.Output) error {
	stored, err := archive.OpenAsStored(input.Path)
	if err != nil {
		return err
	}
	defer stored.Close()
	file, err := archive.CreateUpgraded(out.Path(), input, layout)
	if err != nil {
		return err
	}
	defer file.Close()
	values := &transfer.Transfer{From: stored, To: file.File, Work: out.Work, KeepsChunks: true}
	for _, o := range file.Root.Datasets() {
		if layout == archive.Opaque || !input.IsOpaque(o) {
			values.Add(stored.At(o.Path), o)
		}
	}
	if err := values.Run(ctx); err != nil {
		return err
	}
	return file.FinishUpgrade()
}

func checkWritten(ctx context.Context, s *session.Session, input *archive.File, out *session.Output) error {
	written, err := s.OpenWritten(out)
	if err != nil {
		return err
	}
	defer written.Close()
	return check.Upgraded(ctx, input, written, out.Work)
}
