// Package check checks compressed files: alone for damage, and against their originals for errors.
package check

import (
	"context"
	"errors"
	"fmt"
	"io"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// Damage reads all of a file, and returns an error for each part that fails its checksum, cannot be decoded, or
// lacks its mesh. Any other failure ends it, since that says nothing about the file.
func Damage(ctx context.Context, file *archive.File, work parallel.Work) ([]error, error) {
	s := &search{file: file, Work: work}
	if file.ManifestDamaged {
		s.note(problem.Corrupt("one of the two copies of the manifest is damaged"))
	}
	_, err := io.Copy(io.Discard, file.OriginalTail())
	s.note(err)
	for _, m := range file.Manifest.Meshes {
		// A plan from an earlier file would hide this file's own copy.
		if file.Uses(m) {
			s.note(file.CheckMesh(m))
		}
	}
	for _, failure := range file.CheckBases() {
		s.note(failure)
	}

	for _, o := range file.Root.Datasets() {
		if s.failure == nil && (o.HasValues() || file.IsCoded(o)) {
			s.dataset(ctx, o)
		}
	}
	return s.damage, s.failure
}

type search struct {
	file *archive.File
	parallel.Work
	damage  []error
	failure error
}

// note takes the outcome of reading something, which may be nil.
func (s *search) note(err error) {
	switch {
	case errors.Is(err, problem.ErrCorrupt) || errors.Is(err, problem.ErrMeshMissing):
		s.damage = append(s.damage, err)
	case s.failure == nil:
		s.failure = problem.Reading(err)
	}
}

func (s *search) noteAt(place string, err error) {
	if err != nil {
		s.note(fmt.Errorf("%s: %w", place, problem.Plain(err)))
	}
}

func (s *search) dataset(ctx context.Context, o *tree.Object) {
	if o.IndexDamaged && s.file.CheckChunks(o) == nil {
		s.noteAt(o.Variable(), problem.Corrupt("the index of its chunks is damaged"))
	}
	if err := s.file.Ready(o); err != nil {
		s.noteAt(o.Variable(), err)
	} else if !s.file.IsCoded(o) && (store.Sealed(o) != "" || store.IsSparse(o)) {
		s.noteAt(o.Variable(), s.storedChunks(ctx, o))
	} else {
		s.blocks(ctx, o)
	}
}

// storedChunks finds every stored chunk of a dataset, and reads its values if the filters are there.
func (s *search) storedChunks(ctx context.Context, o *tree.Object) error {
	readable := store.MissingFilter(o.Storage) == 0
	return s.file.EachChunk(o, func(start []int64, _ store.Chunk) error {
		if !readable || ctx.Err() != nil {
			return ctx.Err()
		}
		data, err := read(s.file, o, tree.Box{Start: start, Count: o.Storage.Chunk}, s.Work)
		release(o, data, s.Work)
		return err
	})
}

func (s *search) blocks(ctx context.Context, o *tree.Object) {
	blocks := s.file.Blocks(o)
	grid := tree.NewGrid(tree.Whole(o.Space.Dims), blocks)
	failures := make([]error, grid.Len())
	s.note(parallel.Try(grid.Len(), s.Slots(tree.Product(blocks)*int64(o.Type.Size)), func(i int) error {
		var data []byte
		data, failures[i] = read(s.file, o, grid.Cell(i), s.Work)
		if failures[i] == nil {
			tallyExact(s.file, o, grid.Cell(i), data)
		}
		s.Advance(int64(len(data)))
		release(o, data, s.Work)
		return ctx.Err()
	}))
	for i, failure := range failures {
		if failure != nil {
			s.noteAt(survey.Place(o, grid.Cell(i)), failure)
		}
	}
}

// read returns the values in the part of a cell that lies within a dataset. Give them to release.
func read(file *archive.File, o *tree.Object, cell tree.Box, work parallel.Work) ([]byte, error) {
	box := cell.Intersect(tree.Whole(o.Space.Dims))
	if o.Type.Indirect {
		return file.ReadAny(o, box)
	}
	return file.ReadBlock(o, box, work.Buffers.Get(int(cell.Len())*o.Type.Size))
}

// tallyExact hands what read has returned to the variable's checksum.
func tallyExact(file *archive.File, o *tree.Object, cell tree.Box, data []byte) {
	if !file.IsCoded(o) {
		file.Tally(o, cell.Intersect(tree.Whole(o.Space.Dims)), data)
	}
}

func release(o *tree.Object, data []byte, w parallel.Work) {
	if !o.Type.Indirect {
		w.Buffers.Put(data)
	}
}
