// Package transfer moves values from one file to another.
// Blocks are read, decoded and deflated in parallel, and written in order.
package transfer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// Transfer is the datasets to copy between two files.
type Transfer struct {
	From *archive.File
	To   *store.File
	parallel.Work
	// Salvage replaces what is damaged with fill, and lists it in Damage.
	Salvage bool
	Damage  []string
	// KeepsChunks copies every chunk as it is stored, but for those that hold addresses.
	KeepsChunks bool

	copies []dataCopy
	blocks int
}

// dataCopy is a part of one dataset, and how much further along each axis it lies in the target.
type dataCopy struct {
	source, target *tree.Object
	part           tree.Box
	shift          []int64
	grid           tree.Grid
	first          int // the number of its first block among all
}

// isWhole reports whether it is all of both datasets.
func (d dataCopy) isWhole() bool {
	return slices.Equal(d.part.Count, d.source.Space.Dims) && slices.Equal(d.part.Count, d.target.Space.Dims)
}

// Add lists a dataset. The target takes the part of it that starts at origin, which may be nil.
func (t *Transfer) Add(source, target *tree.Object, origin []int64) {
	part, shift := tree.Whole(target.Space.Dims), make([]int64, len(target.Space.Dims))
	for axis, start := range origin {
		part.Start[axis], shift[axis] = start, -start
	}

	t.AddPart(source, target, part, shift)
}

// AddPart lists a part of a dataset, which lies in the target further along each axis by a shift.
func (t *Transfer) AddPart(source, target *tree.Object, part tree.Box, shift []int64) {
	needed := source.HasValues() || t.From.IsCoded(source)
	if t.To.NeedsAllValues() {
		needed = source.IsVariable()
	}
	if !needed || target.Space.Len() == 0 || part.Len() == 0 {
		return
	}

	d := dataCopy{source: source, target: target, part: part, shift: shift, first: t.blocks}
	if t.goesByChunks(source) {
		d.grid = tree.NewGrid(tree.Whole(nil), nil) // one block
	} else {
		d.grid = tree.NewGrid(part, t.blockShape(source, target))
	}
	t.copies = append(t.copies, d)
	t.blocks += d.grid.Len()
}

// goesByChunks reports whether only the stored chunks of a dataset are copied, and not its whole extent.
func (t *Transfer) goesByChunks(o *tree.Object) bool {
	return !t.From.IsCoded(o) && !t.To.NeedsAllValues() && (t.copiesRaw(o) || store.IsSparse(o))
}

func (t *Transfer) copiesRaw(o *tree.Object) bool {
	return store.Sealed(o) != "" || t.KeepsChunks && o.Storage.Layout == tree.Chunked && !o.Type.Indirect
}

func (t *Transfer) blockShape(source, target *tree.Object) []int64 {
	const blockBytes = 2 << 20
	switch {
	case t.From.IsCoded(source):
	case t.Salvage && source.Storage.Chunk != nil:
		return source.Storage.Chunk // so that damage costs one chunk
	case target.Storage.Chunk != nil && !source.Type.Indirect && !t.To.NeedsAllValues():
		return tree.Blocks(target.Space.Dims, target.Storage.Chunk, max(blockBytes/int64(source.Type.Size), 1))
	}
	return t.From.Blocks(source)
}

// block is one box on its way.
type block struct {
	write  func() error
	buffer []byte
	damage string
}

// Run copies everything, and fails if the source has anything that a copy must lose.
func (t *Transfer) Run(ctx context.Context) error {
	if err := t.Copy(ctx); err != nil {
		return err
	}

	return t.From.Uncopyable()
}

// Copy copies all that it can.
func (t *Transfer) Copy(ctx context.Context) error {
	largest := int64(1)
	for _, d := range t.copies {
		if err := t.From.Ready(d.source); err != nil && !t.salvages(err) {
			return err
		}
		largest = max(largest, d.grid.Cell(0).Len()*int64(d.source.Type.Size))
	}
	slots := t.Slots(largest)
	if count := slots.Count(); count > 1 && int64(count+1)*largest <= t.Memory {
		slots = slots.WithCount(count + 1) // one is being written while the others are decoded
	}
	produce := func(i int) (block, error) {
		if err := ctx.Err(); err != nil {
			return block{}, err
		}
		after, _ := slices.BinarySearchFunc(t.copies, i+1,
			func(d dataCopy, n int) int { return cmp.Compare(d.first, n) })
		d := t.copies[after-1]
		return t.prepare(d, i-d.first)
	}
	return parallel.Ordered(t.blocks, slots, produce, t.finish)
}

// salvages reports whether a failure is one to write fill for: the values are gone, and not just out of reach.
func (t *Transfer) salvages(err error) bool {
	return t.Salvage && (errors.Is(err, problem.ErrCorrupt) || errors.Is(err, problem.ErrLinkChanged))
}

func (t *Transfer) prepare(d dataCopy, number int) (b block, err error) {
	if t.goesByChunks(d.source) {
		return block{write: func() error { return t.copyChunks(d) }}, nil
	}
	cell := d.grid.Cell(number)
	box := cell.Intersect(d.part)
	if !t.From.IsCoded(d.source) && d.isWhole() {
		if b.write = t.To.PrepareCopy(d.target, t.From.File, t.From.At(d.source.Path), box); b.write != nil {
			t.Advance(box.Len() * int64(d.source.Type.Size))
			return b, nil
		}
	}
	var data []byte
	if d.source.Type.Indirect {
		data, err = t.From.ReadAny(d.source, box)
	} else {
		b.buffer = t.Buffers.Get(int(cell.Len()) * d.source.Type.Size)
		data, err = t.From.ReadBlock(d.source, box, b.buffer)
	}
	if err == nil && !t.From.IsCoded(d.source) {
		t.From.Tally(d.source, box, data)
	}
	if err != nil {
		if !t.salvages(err) {
			return b, survey.Unreadable(t.From, d.source, box, err)
		}
		b.damage = fmt.Sprintf("%s: %v", survey.Place(d.source, box), err)
		if d.source.Type.Indirect {
			b.write = func() error { return nil }
			return b, nil
		}
		tree.Repeat(data, lostValue(d.source))
	}
	b.write = t.To.Prepare(d.target, box.Moved(d.shift), data)
	return b, nil
}

func (t *Transfer) finish(_ int, b block) error {
	repeated := len(t.Damage) > 0 && t.Damage[len(t.Damage)-1] == b.damage
	if b.damage != "" && !repeated {
		t.Damage = append(t.Damage, b.damage)
	}
	err := b.write()
	if b.buffer != nil {
		t.Advance(int64(len(b.buffer)))
		t.Buffers.Put(b.buffer)
	}
	return err
}

func (t *Transfer) copyChunks(d dataCopy) error {
	whole := tree.Whole(d.source.Space.Dims)
	if !d.isWhole() {
		err := fmt.Errorf("%s cannot be cut or joined, since its chunks are copied as they are", d.source.Variable())
		return problem.With(problem.LeaveOutVariable, err)
	}
	raw := t.copiesRaw(d.source)
	var writeFailure error
	err := t.From.EachChunk(d.source, func(start []int64, chunk store.Chunk) error {
		if raw {
			writeFailure = t.To.WriteChunk(d.target, start, chunk)
			return writeFailure
		}
		box := tree.Box{Start: start, Count: d.source.Storage.Chunk}.Intersect(whole)
		values, err := t.From.ReadAny(d.source, box)
		if err != nil {
			return err
		}
		writeFailure = t.To.Write(d.target, box, values)
		return writeFailure
	})
	switch {
	case err == nil || writeFailure != nil:
		return err
	case t.salvages(err):
		t.Damage = append(t.Damage, fmt.Sprintf("%s: %v", d.source.Variable(), err))
		return nil
	}
	return survey.Unreadable(t.From, d.source, whole, err)
}

// lostValue returns what stands for a value that is lost: the declared fill, or else NaN,
// which no reader takes for data.
func lostValue(o *tree.Object) []byte {
	if o.Type.Class != tree.Float {
		return o.Storage.Fill
	}
	return o.Type.FloatBytes(o.Float("_FillValue", o.Float("missing_value", math.NaN())))
}
