// Package assemble writes a compressed file from what has been coded, and from the exact variables of its original.
package assemble

import (
	"context"

	"meshz/internal/archive"
	"meshz/internal/decide/chunking"
	"meshz/internal/encode/lossy"
	"meshz/internal/encode/method"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/parallel"
	"meshz/internal/transfer"
)

// File is a compressed file to write.
type File struct {
	Source  *archive.File
	Layout  archive.Layout
	Fields  map[string]*lossy.Field
	Compact map[string]*archive.CodedCompact
	// ExactFor has the fact for which each of some fields has stayed exact.
	ExactFor map[string]string
	// Meshes has those that the coded variables need, perhaps more than once.
	Meshes []*method.Mesh
	// LinkedFile is the path of the file that linked variables are in, if there may be any.
	LinkedFile string
	// SingleSteps gives each step of an exact variable its own chunks.
	SingleSteps bool
	Place
}

// Place is where a file goes.
type Place struct {
	// Target is the path that it will have, which its links start from.
	Target string
	// IsOnlyCopy is set where there will be no original to go back to.
	IsOnlyCopy bool
}

// Write writes the file under a temporary name.
func (f File) Write(ctx context.Context, path string, work parallel.Work) (err error) {
	contents := archive.Contents{Fields: map[string]*archive.CodedField{}, Compact: f.Compact}
	contents.StorageOf, contents.ExactFor = f.storageOf, f.ExactFor
	for path, field := range f.Fields {
		contents.Fields[path] = &field.CodedField
	}
	if f.LinkedFile != "" {
		if contents.Links, err = archive.LinksTo(f.LinkedFile, f.Target); err != nil {
			return err
		}
	}
	w, err := archive.Create(path, f.Source, f.Layout, contents)
	if err != nil {
		return err
	}
	defer w.Close()

	exact := &transfer.Transfer{From: f.Source, To: w.File, Work: work}
	for _, o := range f.Source.Root.Datasets() {
		if f.Fields[o.Path] == nil && f.Compact[o.Path] == nil {
			exact.Add(o, w.At(o.Path))
		}
	}
	if err := exact.Run(ctx); err != nil {
		return err
	}
	written, err := w.Written()
	if err != nil {
		return err
	}

	return f.finish(w, f.copies(written))
}

func (f File) storageOf(o *tree.Object) (tree.Storage, bool) {
	for axis := range o.Space.Dims {
		if f.SingleSteps && convention.IsTime(o, axis) {
			return chunking.ForSingleSteps(o, axis)
		}
	}

	return chunking.ForExact(o)
}

func (f File) finish(w *archive.Writer, c copies) (err error) {
	for _, m := range c.meshes {
		record := m.thing.Record
		if record.Holding == archive.Linked {
			if record.Links, err = archive.LinksTo(m.thing.Path, f.Target); err != nil {
				return err
			}
		}

		w.Hold(record, m.ownCopy)
	}

	for _, base := range c.bases {
		w.HoldBase(base.thing.Path, base.thing.Variable, base.ownCopy)
	}

	return w.Finish(c.needed)
}
