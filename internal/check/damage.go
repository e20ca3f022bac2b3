// Package check checks compressed files: alone for damage, and against their originals for errors.
package check

import (
	"context"
	"fmt"
	"io"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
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

// Damage reads all of a file, and returns a message for each part that fails its checksum or cannot be decoded.
func Damage(ctx context.Context, file *archive.File, work Work) (damage []string, err error) {
	if file.ManifestDamaged {
		damage = append(damage, "one of the two copies of the manifest is damaged")
	}
	if _, err := io.Copy(io.Discard, file.OriginalTail()); err != nil {
		damage = append(damage, err.Error())
	}
	for _, m := range file.Manifest.Meshes {
		// A plan from an earlier file would hide this file's own copy.
		if m.Holding != archive.Linked && file.Uses(m) {
			if err := file.CheckMesh(m); err != nil {
				damage = append(damage, err.Error())
			}
		}
	}
	for _, o := range file.Root.Datasets() {
		found, err := damageIn(ctx, file, o, work)
		if err != nil {
			return nil, err
		}
		damage = append(damage, found...)
	}
	return damage, nil
}

func damageIn(ctx context.Context, file *archive.File, o *tree.Object, work Work) (damage []string, err error) {
	if !o.HasValues() && !file.IsPacked(o) {
		return nil, nil
	}
	if o.IndexDamaged {
		damage = append(damage, o.Variable()+": the index of its chunks is damaged")
	}
	failure := file.Ready(o)
	if !file.IsPacked(o) && (store.Sealed(o) != "" || store.IsSparse(o)) {
		failure = readStored(ctx, file, o, work)
	} else if failure == nil {
		found, err := damagedBlocks(ctx, file, o, work)
		return append(damage, found...), err
	}
	if failure != nil {
		damage = append(damage, fmt.Sprintf("%s: %v", o.Variable(), failure))
	}
	return damage, ctx.Err()
}

// readStored finds every stored chunk of a dataset, and reads its values if the filters are there.
func readStored(ctx context.Context, file *archive.File, o *tree.Object, work Work) error {
	readable := store.MissingFilter(o.Storage) == 0
	return file.EachChunk(o, func(start []int64, _ store.Chunk) error {
		if !readable || ctx.Err() != nil {
			return ctx.Err()
		}
		data, err := read(file, o, tree.Box{Start: start, Count: o.Storage.Chunk}, work)
		work.release(o, data)
		return err
	})
}

func damagedBlocks(ctx context.Context, file *archive.File, o *tree.Object, work Work) (damage []string, err error) {
	blocks := file.Blocks(o)
	grid := tree.NewGrid(tree.Whole(o.Space.Dims), blocks)
	failures := make([]error, grid.Len())
	err = parallel.Try(grid.Len(), work.Slots(tree.Product(blocks)*int64(o.Type.Size)), func(i int) error {
		data, failure := read(file, o, grid.Cell(i), work)
		work.Advance(int64(len(data)))
		work.release(o, data)
		failures[i] = failure
		return ctx.Err()
	})
	for i, failure := range failures {
		if failure != nil {
			damage = append(damage, fmt.Sprintf("%s: %v", survey.Place(o, grid.Cell(i)), failure))
		}
	}
	return damage, err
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
