package convert

import (
	"context"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// The checks that come before a file is replaced. They take none of the shortcuts that the copy took.

func checkCompressed(ctx context.Context, original *survey.Survey, written *archive.File, work check.Work) error {
	source := original.File
	source.UseLibraryOnly()
	written.UseLibraryOnly()
	root, _ := written.Restored(true)
	if err := checkTree(source.Root, root, source.Container); err != nil {
		return err
	}
	if err := check.Bytes(source.File, written); err != nil {
		return err
	}
	for _, m := range written.Manifest.Meshes {
		// The plans are already built, so reading values would not touch the new file's own copy.
		if m.Holding != archive.Linked {
			if err := written.CheckMesh(m); err != nil {
				return err
			}
		}
	}
	for _, o := range source.Root.Datasets() {
		if !o.IsVariable() {
			if err := check.Same(ctx, source, written, o, written.At(o.Path), work); err != nil {
				return fmt.Errorf("%s: %w", o.Variable(), err)
			}
		}
	}
	comparison := &check.Comparison{Original: original, File: written, Work: work, Recorded: true}
	outcomes, err := comparison.Run(ctx)
	for _, outcome := range outcomes {
		if outcome.Problem != "" {
			return fmt.Errorf("%s: %s", outcome.Field.Name, outcome.Problem)
		}
	}
	return err
}

func checkTree(want, got *tree.Object, container store.Container) error {
	if err := check.Structure(want, got); err != nil || container.IsClassic() {
		return err
	}
	return check.Properties(want, got)
}

// checkRestored checks the file at a path against the compressed one, and against the tree that it should have.
func (s *Session) checkRestored(ctx context.Context, input *archive.File, path string, work check.Work) error {
	written, err := s.Open(path)
	if err != nil {
		return err
	}
	defer written.Close()
	input.UseLibraryOnly()
	written.UseLibraryOnly()
	want, err := s.restoration(input)
	if err != nil {
		return err
	}
	if err := written.Rebuilds(want.root, want.format); err != nil {
		return err
	}
	if err := checkTree(want.format.AsRead(want.root), written.Root, want.format.Container); err != nil {
		return err
	}
	for _, o := range input.Root.Datasets() {
		if o.IsVariable() || !written.Container.IsClassic() {
			if err := check.Same(ctx, input, written, o, written.Find(o.Path), work); err != nil {
				return fmt.Errorf("%s: %w", o.Variable(), err)
			}
		}
	}
	return nil
}
