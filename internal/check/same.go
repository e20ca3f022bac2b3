package check

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

var (
	errDiffers     = errors.New("its values differ")
	errRawPointers = errors.New("it cannot be read, and its chunks mean nothing outside their own file")
)

// side is a dataset and the file that it is in.
type side struct {
	file *archive.File
	*tree.Object
}

// written does not go by the stored size, which is what the copy went by.
func (s side) written() (bool, error) {
	if s.file.IsCoded(s.Object) {
		return true, nil
	}
	chunks, err := s.file.CountChunks(s.Object)
	return chunks > 0, err
}

// Same fails unless two datasets of one type and shape hold the same bits.
func Same(ctx context.Context, a, b *archive.File, inA, inB *tree.Object, work parallel.Work) error {
	if inA.Space.Len() == 0 || inA.Storage.Layout == tree.Elsewhere {
		return nil
	}
	c := sameness{side{a, inA}, side{b, inB}, work}
	writtenA, errA := c.a.written()
	writtenB, errB := c.b.written()
	if err := errors.Join(errA, errB); err != nil {
		return err
	}
	switch {
	case !writtenA && !writtenB:
		return nil
	case store.Sealed(inA) != "" && (store.MissingFilter(inA.Storage) != 0 || c.shareLossyFilter()):
		return c.asStored()
	case store.IsSparse(inA) && !a.IsCoded(inA) && inB.Storage.Layout == tree.Chunked:
		return errors.Join(c.whereStored(ctx, c.a), c.whereStored(ctx, c.b))
	}
	return c.everywhere(ctx)
}

type sameness struct {
	a, b side
	parallel.Work
}

// shareLossyFilter spares running a filter that meshz knows nothing of, where the chunks were only copied.
func (c sameness) shareLossyFilter() bool {
	x, y := c.a.Storage, c.b.Storage
	isAlike := slices.Equal(x.Chunk, y.Chunk) && slices.EqualFunc(x.Filters, y.Filters, tree.Filter.Equal)
	return store.LossyFilter(x) != 0 && isAlike && c.a.Stored == c.b.Stored
}

// asStored compares datasets that cannot be read. Their values are the same only if all that gives them is.
func (c sameness) asStored() error {
	x, y := c.a.Storage, c.b.Storage
	switch {
	case c.a.Type.Indirect:
		return errRawPointers
	case !slices.Equal(x.Chunk, y.Chunk) || x.RawEdges != y.RawEdges:
		return c.incomparable("its chunks have another shape")
	case !slices.EqualFunc(x.Filters, y.Filters, tree.Filter.Equal):
		return c.incomparable("it has other filters")
	case c.a.Stored != c.b.Stored:
		return errDiffers
	}
	return c.a.file.EachChunk(c.a.Object, func(start []int64, chunk store.Chunk) error {
		other, err := c.b.file.ReadChunk(c.b.Object, start)
		if err == nil && (!bytes.Equal(chunk.Data, other.Data) || chunk.Skipped != other.Skipped) {
			return errDiffers
		}
		return err
	})
}

// incomparable says nothing about whether the values are the same.
func (c sameness) incomparable(difference string) error {
	return problem.Unsupported("%s cannot be compared, since %s, and in the other file %s; %s",
		c.a.Variable(), store.Sealed(c.a.Object), difference, store.FilterAdvice)
}

// whereStored compares the values in every stored chunk of one side, where the rest are far too many to read.
func (c sameness) whereStored(ctx context.Context, s side) error {
	unseen := s.Stored
	err := s.file.EachChunk(s.Object, func(start []int64, chunk store.Chunk) error {
		unseen -= int64(len(chunk.Data))
		return c.within(ctx, tree.Box{Start: start, Count: s.Storage.Chunk})
	})
	if err == nil && unseen != 0 {
		return errors.New("some of its chunks cannot be found")
	}
	return err
}

func (c sameness) everywhere(ctx context.Context) error {
	blocks := c.b.file.Blocks(c.b.Object)
	if c.a.file.IsCoded(c.a.Object) {
		blocks = c.a.file.Blocks(c.a.Object)
	}
	grid := tree.NewGrid(tree.Whole(c.a.Space.Dims), blocks)
	slots := c.Slots(2 * tree.Product(blocks) * int64(c.a.Type.Size))
	return parallel.Try(grid.Len(), slots, func(i int) error { return c.within(ctx, grid.Cell(i)) })
}

func (c sameness) within(ctx context.Context, cell tree.Box) error {
	first, errA := read(c.a.file, c.a.Object, cell, c.Work)
	defer release(c.a.Object, first, c.Work)
	second, errB := read(c.b.file, c.b.Object, cell, c.Work)
	defer release(c.b.Object, second, c.Work)
	if err := errors.Join(errA, errB, ctx.Err()); err != nil {
		return err
	}
	if c.b.file.Compressed {
		tallyExact(c.b.file, c.b.Object, cell, second)
	}
	if c.a.Type.BigEndian != c.b.Type.BigEndian {
		c.a.Type.Swap(first)
		c.b.Type.Swap(second)
	}
	c.Advance(int64(len(first)))
	if !bytes.Equal(first, second) {
		return errDiffers
	}
	return nil
}
