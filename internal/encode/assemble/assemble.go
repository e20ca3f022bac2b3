// Package assemble writes a compressed file from what has been coded, and from the exact variables of its original.
package assemble

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/decide/chunking"
	"meshz/internal/encode/lossy"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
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
	// Target is the path that the file will have, which its links start from.
	Target string
	// IsOnlyCopy is set where there will be no original to go back to.
	IsOnlyCopy bool
}

// Write writes the file under a temporary name.
func (f File) Write(ctx context.Context, path string, work parallel.Work) (err error) {
	contents := archive.Contents{Fields: map[string]*archive.CodedField{}, Compact: f.Compact}
	contents.StorageOf, contents.ExactFor = chunking.ForExact, f.ExactFor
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

	h := holder{File: f, writer: w, room: int64(mostForCopies * float64(written))}
	if err := h.holdMeshes(); err != nil {
		return err
	}

	h.holdBases()
	slices.Sort(h.needed)
	return w.Finish(slices.Compact(h.needed))
}

// mostForCopies is how much a file that has an original may grow so that what its fields need can be edited safely.
const mostForCopies = 0.03

// holder decides which meshes and bases get a copy.
type holder struct {
	File
	writer *archive.Writer
	room   int64
	// needed lists the variables that the others cannot do without.
	needed []string
}

func (h *holder) holdBases() {
	bases := map[string]*facts.Base{}
	for _, field := range h.Fields {
		if base := field.Parts[0].Facts.Needs(); base != nil && h.Compact[base.Path] == nil {
			bases[base.Path] = base
		}
	}

	for _, path := range slices.Sorted(maps.Keys(bases)) {
		base := bases[path]
		var ownCopy []byte
		if h.IsOnlyCopy || base.LeastBytes(base.Values) < h.room {
			ownCopy = base.Encode(base.Values)
		}

		if ownCopy == nil || !h.IsOnlyCopy && int64(len(ownCopy)) > h.room {
			ownCopy = nil
			h.needed = append(h.needed, path[1:])
		}

		h.room -= int64(len(ownCopy))
		h.writer.HoldBase(path, base.Variable, ownCopy)
	}
}

// holdMeshes takes the smallest first.
func (h *holder) holdMeshes() (err error) {
	for _, m := range h.distinctMeshes() {
		record, ownCopy := m.Record, []byte(nil)
		switch {
		case record.Holding == archive.Linked:
			if record.Links, err = archive.LinksTo(m.Path, h.Target); err != nil {
				return err
			}
		case record.Holding == archive.InFile && h.isAllCompact(record.Recipe.Paths()):
			// No user can edit the annex, so a mesh that is built from there is its own copy.
		case record.Holding == archive.Embedded || h.IsOnlyCopy || fits(m, h.room):
			ownCopy = m.Copy()
			h.room -= int64(len(ownCopy))
		default:
			for _, path := range record.Recipe.Paths() {
				h.needed = append(h.needed, strings.TrimPrefix(path, "/"))
			}
		}

		h.writer.Hold(record, ownCopy)
	}

	return nil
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
