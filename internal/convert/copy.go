package convert

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"syscall"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// copier moves values from one file to another. Blocks are read, decoded and deflated in parallel, and written in order.
type copier struct {
	from *archive.File
	to   *store.File
	check.Work
	// salvage replaces what cannot be read with fill, and lists it in damage.
	salvage bool
	damage  []string

	copies []dataCopy
	blocks int
}

// dataCopy is one dataset, or the part of it that starts at origin.
type dataCopy struct {
	source, target *tree.Object
	origin         []int64
	grid           tree.Grid
	first          int // the number of its first block among all
}

func (c *copier) add(source, target *tree.Object, origin []int64) {
	needed := source.HasValues() || c.from.IsPacked(source)
	if c.to.NeedsAllValues() {
		needed = source.IsVariable()
	}
	if !needed || target.Space.Len() == 0 {
		return
	}
	if origin == nil {
		origin = make([]int64, len(source.Space.Dims))
	}
	blocks := c.from.Blocks(source)
	switch {
	case c.salvage && !c.from.IsPacked(source) && source.Storage.Chunk != nil:
		blocks = source.Storage.Chunk
	case !c.from.IsPacked(source) && target.Storage.Chunk != nil && !source.Type.Indirect && !c.to.NeedsAllValues():
		blocks = tree.Blocks(target.Space.Dims, target.Storage.Chunk, max(2<<20/int64(source.Type.Size), 1))
	}
	entry := dataCopy{source, target, origin, tree.NewGrid(tree.Box{Start: origin, Count: target.Space.Dims}, blocks), c.blocks}
	if c.goesByChunks(source) {
		entry.grid = tree.NewGrid(tree.Whole(nil), nil)
	}
	c.copies, c.blocks = append(c.copies, entry), c.blocks+entry.grid.Len()
}

// block is one box on its way.
type block struct {
	write  func() error
	buffer []byte
	damage string
}

func (c *copier) run(ctx context.Context) error {
	largest := int64(1)
	for _, entry := range c.copies {
		if err := c.from.Ready(entry.source); err != nil && (!c.salvage || c.from.MeshIsElsewhere(entry.source)) {
			return err
		}
		if entry.grid.Len() > 0 {
			largest = max(largest, entry.grid.Cell(0).Len()*int64(entry.source.Type.Size))
		}
	}
	slots := c.Slots(largest)
	if slots > 1 && int64(slots+1)*largest <= c.Memory {
		slots++ // one is being written while the others are decoded
	}
	err := parallel.Ordered(c.blocks, slots, func(i int) (block, error) {
		if ctx.Err() != nil {
			return block{}, ctx.Err()
		}
		at, _ := slices.BinarySearchFunc(c.copies, i+1, func(d dataCopy, n int) int { return cmp.Compare(d.first, n) })
		return c.prepare(c.copies[at-1], i-c.copies[at-1].first)
	}, func(_ int, b block) error {
		if b.damage != "" && !slices.Contains(c.damage[max(len(c.damage)-1, 0):], b.damage) {
			c.damage = append(c.damage, b.damage)
		}
		err := b.write()
		if c.Advance(int64(len(b.buffer))); b.buffer != nil {
			c.Buffers.Put(b.buffer)
		}
		return err
	})
	if err != nil {
		return err
	}
	return c.from.Uncopyable()
}

// goesByChunks reports whether only the stored chunks of a dataset are copied, and not its whole extent.
func (c *copier) goesByChunks(o *tree.Object) bool {
	return !c.from.IsPacked(o) && !c.to.NeedsAllValues() && (store.Sealed(o) != "" || store.IsSparse(o))
}

func (c *copier) prepare(d dataCopy, number int) (b block, err error) {
	if c.goesByChunks(d.source) {
		return block{write: func() error { return c.copyChunks(d) }}, nil
	}
	box := d.grid.Cell(number).Intersect(tree.Box{Start: d.origin, Count: d.target.Space.Dims})
	var data []byte
	if d.source.Type.Indirect {
		data, err = c.from.ReadAny(d.source, box)
	} else {
		b.buffer = c.Buffers.Get(int(d.grid.Cell(number).Len()) * d.source.Type.Size)
		data, err = c.from.ReadBlock(d.source, box, b.buffer)
	}
	if errors.Is(err, problem.ErrUnsupported) {
		return b, fmt.Errorf("cannot read %s: %w", d.source.Variable(), err)
	}
	if err != nil && !c.salvage {
		if c.from.Compressed && !errors.As(err, new(syscall.Errno)) {
			return b, fmt.Errorf("%s: %w; get another copy, or recover the rest with `meshz restore --salvage -o OUT`", survey.Place(d.source, box), err)
		}
		return b, errUnreadable(d.source, box, err)
	}
	if err != nil {
		if b.damage = fmt.Sprintf("%s: %v", survey.Place(d.source, box), err); d.source.Type.Indirect {
			b.write = func() error { return nil }
			return b, nil
		}
		tree.Repeat(data, lostValue(d.source))
	}
	for axis := range box.Start {
		box.Start[axis] -= d.origin[axis]
	}
	b.write = c.to.Prepare(d.target, box, data)
	return b, nil
}

func (c *copier) copyChunks(d dataCopy) error {
	if !slices.Equal(d.source.Space.Dims, d.target.Space.Dims) {
		return fmt.Errorf("%s cannot be cut, since its chunks are copied as they are; leave it out with --variables",
			d.source.Variable())
	}
	raw := store.Sealed(d.source) != ""
	err := c.from.EachChunk(d.source, func(start []int64, chunk store.Chunk) error {
		if raw {
			return c.to.WriteChunk(d.target, start, chunk)
		}
		box := tree.Box{Start: start, Count: d.source.Storage.Chunk}.Intersect(tree.Whole(d.source.Space.Dims))
		values, err := c.from.ReadAny(d.source, box)
		if err != nil {
			return err
		}
		return c.to.Write(d.target, box, values)
	})
	switch {
	case !errors.Is(err, problem.ErrCorrupt):
		return err
	case c.salvage:
		c.damage = append(c.damage, fmt.Sprintf("%s: %v", d.source.Variable(), err))
		return nil
	}
	return errUnreadable(d.source, tree.Whole(d.source.Space.Dims), err)
}

// lostValue returns what stands for a value that is lost: the declared fill, or else NaN, which no reader takes for data.
func lostValue(o *tree.Object) []byte {
	if o.Type.Class != tree.Float {
		return o.Storage.Fill
	}
	return o.Type.PackFloat(o.Float("_FillValue", o.Float("missing_value", math.NaN())))
}

// errUnreadable hides a system error, so that it is not taken for a failure to write.
func errUnreadable(o *tree.Object, box tree.Box, err error) error {
	return fmt.Errorf("cannot read %s (%s); the file or its disk is damaged, so get it again from its source", survey.Place(o, box), err.Error())
}

// some lists a few names for a message.
func some(names []string) string {
	const most = 3
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
