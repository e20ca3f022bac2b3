package convert

import (
	"context"
	"errors"

	"meshz/internal/archive"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/verify"
)

// Restore turns a compressed file back into its original container. A salvaged file is a result, not an error.
func (s *Session) Restore(ctx context.Context, job Job) (*Result, error) {
	if job.Output == "" && (s.Salvage || s.Variables != nil || s.Steps != nil) {
		return nil, errors.New("restoring a part in place would lose the rest; use -o")
	}
	return s.convert(job, conversion{
		done: func(input *archive.File) string {
			if input.Compressed {
				return ""
			}
			return "it is not compressed"
		},
		write: func(input *archive.File, out *output) (*Result, error) { return s.restore(ctx, input, out) },
	})
}

func (s *Session) restore(ctx context.Context, input *archive.File, out *output) (*Result, error) {
	root, format := input.Restored(!s.NoProvenance)
	if err := s.keepVariables(input, root); err != nil {
		return nil, err
	}
	origins, err := s.Steps.cut(root)
	if err != nil {
		return nil, err
	}
	file, err := store.Create(out.file.Name(), root, format)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	c := &copier{from: input, to: file, Work: s.work(out.job, input, passes(out)), salvage: s.Salvage}
	for _, o := range root.Datasets() {
		if o.IsVariable() {
			c.add(input.At(o.Path), o, origins[o.Path])
		}
	}
	if err := c.run(ctx); err != nil {
		return nil, err
	}
	if err := file.Close(); err != nil {
		return nil, err
	}
	if out.inPlace() {
		if err := s.readBackRestored(ctx, input, root, out.file.Name(), c.Work); err != nil {
			return nil, errReadBack(err)
		}
	}
	result := &Result{Status: Restored, Damage: c.damage}
	if c.damage != nil {
		result.Status = Salvaged
	}
	if input.ManifestDamaged {
		result.Warnings = append(result.Warnings, "one of the two copies of its manifest is damaged; the other was used")
	}
	return result, nil
}

func (s *Session) readBackRestored(ctx context.Context, input *archive.File, root *tree.Object, path string, work verify.Work) error {
	written, err := s.Open(path)
	if err != nil {
		return err
	}
	defer written.Close()
	if err := verify.Structure(root, written.Root); err != nil {
		return err
	}
	for _, o := range input.Root.Datasets() {
		if err := verify.Same(ctx, input, written, o, written.At(o.Path), work); err != nil {
			return errors.New(o.Variable() + ": " + err.Error())
		}
	}
	return nil
}
