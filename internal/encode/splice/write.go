package splice

import (
	"context"
	"fmt"
	"os"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/chunking"
	"meshz/internal/decide/subset"
	"meshz/internal/encode/spool"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/transfer"
)

// Output is where and how a plan is written.
type Output struct {
	// Path is the temporary name, and Target the one that the file will have, which its links start from.
	Path, Target string
	// Scratch creates a temporary file.
	Scratch func() (*os.File, error)
	Work    parallel.Work
}

type writer struct {
	*Plan
	Output
	byPath   map[string]*variable
	spool    *spool.Spool
	contents archive.Contents
	needs    []need
	// linkedFile is the one that linked variables are in.
	linkedFile string
}

// Write writes the file.
func (p *Plan) Write(ctx context.Context, to Output) error {
	w := &writer{Plan: p, Output: to, byPath: map[string]*variable{}, spool: &spool.Spool{Create: to.Scratch}}
	defer w.spool.Close()
	for _, v := range p.variables {
		w.byPath[v.Path] = v
	}

	if err := w.gatherCoded(ctx); err != nil {
		return err
	}

	out, err := archive.Create(to.Path, p.inputs[0], w.layout(), w.contents)
	if err != nil {
		return err
	}
	defer out.Close()

	if err := w.copyExact(ctx, out); err != nil {
		return err
	}

	needed, err := w.hold(out)
	if err != nil {
		return err
	}

	return out.Finish(needed)
}

func (w *writer) layout() archive.Layout {
	if first := w.inputs[0]; slices.ContainsFunc(first.Root.Datasets(), first.IsOpaque) {
		return archive.Opaque
	}

	return archive.Filter
}

func (w *writer) gatherCoded(ctx context.Context) error {
	w.contents = archive.Contents{
		Outline:   w.root,
		Changed:   map[string]bool{},
		Fields:    map[string]*archive.CodedField{},
		Compact:   map[string]*archive.CodedCompact{},
		ExactFor:  map[string]string{},
		StorageOf: w.storageOf,
	}
	for _, v := range w.variables {
		w.contents.Changed[v.Path] = !v.isUnchanged() || v.parts[0].file != w.inputs[0] ||
			w.inputs[0].IsCoded(v.parts[0].source)
		if model, isLossy := v.model(); isLossy {
			f, err := w.newField(ctx, v, model, w.spool)
			if err != nil {
				return err
			}

			w.contents.Fields[v.Path], w.needs = f.CodedField, append(w.needs, f.needs...)
		} else if v.isCompact() {
			if err := w.addCompact(v); err != nil {
				return err
			}
		}

		if fact := w.inputs[0].Manifest.FactThatKeeps(v.Path); fact != "" && w.contents.Fields[v.Path] == nil {
			w.contents.ExactFor[v.Path] = fact
		}
	}

	return nil
}

// storageOf keeps an exact variable as the first input has it, as far as that suits its new shape.
func (w *writer) storageOf(o *tree.Object) (tree.Storage, bool) {
	first := w.inputs[0]
	now := first.At(o.Path).Clone()
	if first.IsCoded(now) || now.Storage.HasFilter(store.MeshzFilter) {
		now.Storage = o.Storage.WithoutPlugins()
	} else if w.byPath[o.Path].isUnchanged() {
		return now.Storage, true
	}

	now.Stored = o.Stored
	if axis := w.byPath[o.Path].axis; axis >= 0 {
		subset.Resize(now, axis, o.Space.Dims[axis])
	}

	storage, _ := chunking.ForExact(now)
	return storage, true
}

func (w *writer) copyExact(ctx context.Context, out *archive.Writer) error {
	for _, input := range w.inputs {
		values := &transfer.Transfer{From: input, To: out.File, Work: w.Work}
		for _, v := range w.variables {
			for _, p := range v.parts {
				if p.file == input && w.contents.Fields[v.Path] == nil && w.contents.Compact[v.Path] == nil {
					values.AddPart(p.source, out.At(v.Path), p.box, p.shift)
				}
			}
		}

		if err := values.Run(ctx); err != nil {
			return fmt.Errorf("copying from %s: %w", input.Path, err)
		}
	}

	return nil
}
