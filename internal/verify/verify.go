// Package verify checks compressed files: alone for damage, and against their originals for errors.
package verify

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/file/hdf5"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/memory"
	"meshz/internal/parallel"
	"meshz/internal/survey"
)

// Work is how a check may run.
type Work struct {
	Threads int
	// Memory is how many bytes of values to hold at once. One chunk is always allowed.
	Memory  int64
	Buffers *memory.Pool
	// Advance is told of each number of bytes done.
	Advance func(bytes int64)
}

// Slots returns how many pieces of some size to work on at once.
func (w Work) Slots(bytes int64) int {
	return int(min(max(w.Memory/max(bytes, 1), 1), int64(parallel.Workers(w.Threads))))
}

// HasValues reports whether there is anything to read in a dataset.
func HasValues(o *tree.Object) bool {
	return o.Stored > 0 && o.Space.Len() > 0 && o.Storage.Layout != tree.Elsewhere
}

// Damage reads all of a file, and returns a message for each part that fails its checksum or cannot be decoded.
func Damage(ctx context.Context, file *archive.File, work Work) (damage []string, err error) {
	if file.ManifestDamaged {
		damage = append(damage, "one of the two copies of the manifest is damaged")
	}
	for _, m := range file.Manifest.Meshes {
		// A plan from an earlier file would hide this file's own copy.
		if m.Holding != archive.Linked && file.Uses(m) {
			if _, err := file.LoadMesh(m); err != nil {
				damage = append(damage, err.Error())
			}
		}
	}
	for _, o := range file.Root.Datasets() {
		if !HasValues(o) && !file.IsPacked(o) || store.Sealed(o) != "" {
			continue
		}
		if err := file.Ready(o); err != nil {
			damage = append(damage, fmt.Sprintf("%s: %v", o.Variable(), err))
			continue
		}
		blocks := file.Blocks(o)
		grid, size := tree.NewGrid(tree.Whole(o.Space.Dims), blocks), tree.Product(blocks)*int64(o.Type.Size)
		failures := make([]error, grid.Len())
		err := parallel.Try(grid.Len(), work.Slots(size), func(i int) error {
			data, failure := read(file, o, grid.Cell(i), work)
			work.Advance(int64(len(data)))
			work.release(o, data)
			failures[i] = failure
			return ctx.Err()
		})
		if err != nil {
			return nil, err
		}
		for i, failure := range failures {
			if failure != nil {
				damage = append(damage, fmt.Sprintf("%s: %v", survey.Place(o, grid.Cell(i)), failure))
			}
		}
	}
	return damage, nil
}

func read(file *archive.File, o *tree.Object, cell tree.Box, work Work) ([]byte, error) {
	box := cell.Intersect(tree.Whole(o.Space.Dims))
	if o.Type.Indirect {
		return file.ReadAny(o, box)
	}
	return file.ReadBlock(o, box, work.Buffers.Get(int(cell.Len())*o.Type.Size))
}

func (w Work) release(o *tree.Object, data []byte) {
	if !o.Type.Indirect {
		w.Buffers.Put(data)
	}
}

var errDiffers = errors.New("its values differ")

// Same fails unless two datasets of one type and shape hold the same bits.
func Same(ctx context.Context, a, b *archive.File, inA, inB *tree.Object, work Work) error {
	if !HasValues(inA) && (!HasValues(inB) || !inA.IsVariable()) {
		return nil
	}
	if store.Sealed(inA) != "" && slices.Equal(inA.Storage.Chunk, inB.Storage.Chunk) {
		return a.EachChunk(inA, func(start []int64, chunk hdf5.Chunk) error {
			other, err := b.ReadChunk(inB, start)
			if err == nil && (!bytes.Equal(chunk.Data, other.Data) || chunk.Skipped != other.Skipped) {
				return errDiffers
			}
			return err
		})
	}
	blocks := b.Blocks(inB)
	if a.IsPacked(inA) {
		blocks = a.Blocks(inA)
	}
	grid := tree.NewGrid(tree.Whole(inA.Space.Dims), blocks)
	return parallel.Try(grid.Len(), work.Slots(2*tree.Product(blocks)*int64(inA.Type.Size)), func(i int) error {
		box := grid.Cell(i)
		first, errA := read(a, inA, box, work)
		defer work.release(inA, first)
		second, errB := read(b, inB, box, work)
		defer work.release(inB, second)
		if err := errors.Join(errA, errB, ctx.Err()); err != nil {
			return err
		}
		if inA.Type.BigEndian != inB.Type.BigEndian {
			inA.Type.Swap(first)
			inB.Type.Swap(second)
		}
		if work.Advance(int64(len(first))); !bytes.Equal(first, second) {
			return errDiffers
		}
		return nil
	})
}
