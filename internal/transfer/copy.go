package transfer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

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
		if err := t.ready(d); err != nil {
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

func (t *Transfer) ready(d dataCopy) error {
	if err := t.From.CheckChunks(d.source); err != nil {
		// No read may notice, so this is the place to say it.
		damage, err := t.damageOf(d, tree.Whole(d.source.Space.Dims), err)
		if err == nil && !slices.Contains(t.Damage, damage) {
			t.Damage = append(t.Damage, damage)
		}

		return err
	}

	if err := t.From.Ready(d.source); !t.salvages(err) {
		return err
	}

	return nil
}

// salvages reports whether a failure is one to write fill for: the values are gone, and not just out of reach.
func (t *Transfer) salvages(err error) bool {
	return t.Salvage && (errors.Is(err, problem.ErrCorrupt) || errors.Is(err, problem.ErrLinkChanged))
}

func (t *Transfer) prepare(d dataCopy, number int) (block, error) {
	if t.goesByChunks(d) {
		return block{write: func() error { return t.copyChunks(d) }}, nil
	}

	cell := d.grid.Cell(number)
	box := cell.Intersect(d.part)
	if d.made != nil {
		data := t.Buffers.Get(int(box.Len()) * d.target.Type.Size)
		d.made(box, data)
		return block{write: t.To.Prepare(d.target, box, data), buffer: data}, nil
	}

	if !t.From.IsCoded(d.source) && d.run.IsAll() {
		if write := t.To.PrepareCopy(d.target, t.From.File, t.From.At(d.source.Path), box); write != nil {
			t.Advance(box.Len() * int64(d.source.Type.Size))
			return block{write: write}, nil
		}
	}

	if moves := d.run.Moves(box); d.source.Type.Indirect || moves == nil {
		return t.prepareEach(d, moves)
	}

	return t.prepareFlat(d, cell)
}

// prepareFlat reads a block once, however many of its steps are taken.
func (t *Transfer) prepareFlat(d dataCopy, cell tree.Box) (b block, err error) {
	box, size := cell.Intersect(d.part), d.source.Type.Size
	b.buffer = t.Buffers.Get(int(cell.Len()) * size)
	data, err := t.From.ReadBlock(d.source, box, b.buffer)
	if err != nil {
		if b.damage, err = t.damageOf(d, box, err); err != nil {
			return b, err
		}

		tree.Repeat(data, lostValue(d.source))
	} else if !t.From.IsCoded(d.source) {
		t.From.Tally(d.source, box, data)
	} else if t.Edit != nil {
		t.Edit(d.source, box, data)
	}

	var writes []func() error
	for _, move := range d.run.Moves(box) {
		writes = append(writes, t.To.Prepare(d.target, move.Target(), move.From(data, box, size)))
	}

	b.write = inTurn(writes)
	return b, nil
}

// prepareEach is for values that differ in size, and so cannot be picked out of a block.
func (t *Transfer) prepareEach(d dataCopy, moves []tree.Move) (b block, err error) {
	var writes []func() error
	for _, move := range moves {
		data, err := t.From.ReadAny(d.source, move.Box)
		if err == nil {
			writes = append(writes, t.To.Prepare(d.target, move.Target(), data))
		} else if b.damage, err = t.damageOf(d, move.Box, err); err != nil {
			return b, err
		}
	}

	b.write = inTurn(writes)
	return b, nil
}

// damageOf describes a failure to read that is salvaged, and returns any other.
func (t *Transfer) damageOf(d dataCopy, box tree.Box, err error) (string, error) {
	if !t.salvages(err) {
		return "", survey.Unreadable(t.From, d.source, box, err)
	}

	return fmt.Sprintf("%s: %v", survey.Place(d.source, box), err), nil
}

func inTurn(writes []func() error) func() error {
	return func() error {
		for _, write := range writes {
			if err := write(); err != nil {
				return err
			}
		}

		return nil
	}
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
