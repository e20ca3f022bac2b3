package splice

import (
	"context"
	"fmt"
	"os"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/chunking"
	"meshz/internal/decide/subset"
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
	spool    *archive.Spool
	contents archive.Contents
	fields   map[*variable]*field
	uncoded  map[*variable][]values
	held     held
	// linkedFile is the one that linked variables are in.
	linkedFile string
}

// Write writes the file.
func (p *Plan) Write(ctx context.Context, to Output) error {
	w := p.newWriter(to)
	defer w.spool.Close()
	if err := w.gatherCoded(ctx); err != nil {
		return err
	}

	out, err := archive.Create(to.Path, p.inputs.First, w.layout(), w.contents)
	if err != nil {
		return err
	}
	defer out.Close()

	if w.inputs.Others > 0 {
		out.GatherChunks()
	}

	if err := p.inputs.each(ctx, func(in input) error { return w.copyExact(ctx, in, out) }); err != nil {
		return err
	}

	return out.Finish(w.record(out))
}

func (p *Plan) newWriter(to Output) *writer {
	w := &writer{Plan: p, Output: to, spool: &archive.Spool{Create: to.Scratch}}
	w.fields, w.uncoded, w.held.hashes = map[*variable]*field{}, map[*variable][]values{}, map[string]bool{}
	w.contents = archive.Contents{
		Outline:   p.Root,
		Changed:   map[string]bool{},
		Fields:    map[string]*archive.CodedField{},
		Compact:   map[string]*archive.CodedCompact{},
		ExactFor:  map[string]string{},
		StorageOf: w.storageOf,
	}
	for _, v := range p.variables {
		w.contents.Changed[v.Path] = !v.isUnchanged() || p.inputs.First.IsCoded(v.Object)
		if v.model != nil {
			w.fields[v] = p.newField(v)
			w.contents.Fields[v.Path] = w.fields[v].CodedField
		} else if v.exactFor != "" {
			w.contents.ExactFor[v.Path] = v.exactFor
		}
	}

	return w
}

func (w *writer) layout() archive.Layout {
	if first := w.inputs.First; slices.ContainsFunc(first.Root.Datasets(), first.IsOpaque) {
		return archive.Opaque
	}

	return archive.Filter
}

func (w *writer) gatherCoded(ctx context.Context) error {
	err := w.inputs.each(ctx, func(in input) error {
		return w.eachShare(in, func(v *variable, share subset.Share) error {
			switch {
			case v.model != nil:
				return w.addToField(ctx, w.fields[v], in, share)
			case v.staysCompact():
				return w.addToCompact(v, in, share)
			}

			return nil
		})
	})
	if err != nil {
		return err
	}

	for _, v := range w.variables {
		if v.model != nil {
			err = w.fields[v].checkComplete()
		} else if w.uncoded[v] != nil {
			err = w.codeCompact(v)
		}

		if err != nil {
			return fmt.Errorf("%s: %w", v.Variable(), err)
		}
	}

	return nil
}

// storageOf keeps an exact variable as the first input has it, as far as that suits its new shape.
func (w *writer) storageOf(o *tree.Object) (tree.Storage, bool) {
	first, v := w.inputs.First, w.byPath[o.Path]
	now := first.At(o.Path).Clone()
	if first.IsCoded(now) || now.Storage.HasFilter(store.MeshzFilter) {
		now.Storage = o.Storage.WithoutPlugins()
	} else if v.isUnchanged() {
		return now.Storage, true
	}

	now.Stored = o.Stored
	if !v.isUnchanged() {
		subset.Resize(now, v.axis, o.Space.Dims[v.axis])
	}

	if !v.isUnchanged() && now.HasValues() && !now.Type.Indirect {
		return chunking.ForSteps(now, v.axis), true
	}

	storage, _ := chunking.ForExact(now)
	return storage, true
}

func (w *writer) copyExact(ctx context.Context, in input, out *archive.Writer) error {
	exact := &transfer.Transfer{From: in.File, To: out.File, Work: w.Work}
	_ = w.eachShare(in, func(v *variable, share subset.Share) error {
		if v.model == nil && !v.staysCompact() {
			exact.AddShare(share, out.At(v.Path))
		}

		return nil
	})
	return exact.Run(ctx)
}
