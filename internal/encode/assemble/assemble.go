// Package assemble writes a compressed file from what has been coded, and from the exact variables of its original.
package assemble

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/decide/chunking"
	"meshz/internal/encode/lossy"
	"meshz/internal/encode/method"
	"meshz/internal/support/parallel"
	"meshz/internal/transfer"
)

// File is a compressed file to write.
type File struct {
	Source  *archive.File
	Layout  archive.Layout
	Fields  map[string]*lossy.Field
	Compact map[string]*archive.CodedCompact
	// Meshes has those that the coded variables need, perhaps more than once.
	Meshes []*method.Mesh
	// LinkedFile is the path of the file that linked variables are in, if there may be any.
	LinkedFile string
	// Target is the path that the file will have, which its links start from.
	Target string
	// IsOnlyCopy is set where there will be no original to go back to.
	IsOnlyCopy bool
}

// Write writes the file under a temporary name.
func (f File) Write(ctx context.Context, path string, work parallel.Work) (err error) {
	contents := archive.Contents{Fields: map[string]*archive.CodedField{}, Compact: f.Compact}
	contents.StorageOf = chunking.ForExact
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
			exact.Add(o, w.At(o.Path), nil)
		}
	}
	if err := exact.Run(ctx); err != nil {
		return err
	}
	needed, err := f.holdMeshes(w)
	if err != nil {
		return err
	}
	return w.Finish(needed)
}

// mostForCopies is how much a file that has an original may grow so that its coordinates can be edited safely.
const mostForCopies = 0.03

// holdMeshes decides which meshes get a copy, the smallest first, and returns the variables that the others need.
func (f File) holdMeshes(w *archive.Writer) (needed []string, err error) {
	written, err := w.Written()
	if err != nil {
		return nil, err
	}
	room := int64(mostForCopies * float64(written))
	for _, m := range f.distinctMeshes() {
		record, ownCopy := m.Record, []byte(nil)
		switch {
		case record.Holding == archive.Linked:
			if record.Links, err = archive.LinksTo(m.Path, f.Target); err != nil {
				return nil, err
			}
		case record.Holding == archive.InFile && f.isAllCompact(record.Recipe.Paths()):
			// No user can edit the annex, so a mesh that is built from there is its own copy.
		case record.Holding == archive.Embedded || f.IsOnlyCopy || fits(m, room):
			ownCopy = m.Copy()
			room -= int64(len(ownCopy))
		default:
			for _, path := range record.Recipe.Paths() {
				needed = append(needed, strings.TrimPrefix(path, "/"))
			}
		}
		w.Hold(record, ownCopy)
	}
	slices.Sort(needed)
	return slices.Compact(needed), nil
}

// fits does not make a copy only to find that it is too large.
func fits(m *method.Mesh, room int64) bool {
	return m.LeastCopyBytes() < room && int64(len(m.Copy())) < room
}

func (f File) isAllCompact(paths []string) bool {
	return !slices.ContainsFunc(paths, func(path string) bool { return f.Compact[path] == nil })
}

func (f File) distinctMeshes() (distinct []*method.Mesh) {
	for _, m := range f.Meshes {
		if !slices.ContainsFunc(distinct, func(other *method.Mesh) bool { return other.Record.Hash == m.Record.Hash }) {
			distinct = append(distinct, m)
		}
	}
	bySize := func(a, b *method.Mesh) int { return cmp.Compare(a.Record.Recipe.Size, b.Record.Recipe.Size) }
	slices.SortStableFunc(distinct, bySize)
	return distinct
}
