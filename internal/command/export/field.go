package export

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/related"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

// field is a lossy variable, and how each of its values is rounded.
type field struct {
	*survey.Field
	// roundings has one for each level of each part, or else one for each part.
	roundings []rounding
	// strides says how far a step along each axis goes among the roundings, and baseStrides in the base.
	strides, baseStrides []int64
	base                 *related.Base // nil for none
}

// newField reads a box of a field to find its range. It returns nil for one that is not safe to round.
func newField(
	ctx context.Context, input *archive.File, surveyed *survey.Field, taken tree.Box, work parallel.Work,
) (*field, error) {
	entry := input.Entry(surveyed.Object)
	conserves := func(k archive.Kept) bool { return k.Conserve }
	if entry == nil || len(entry.Bounds) != len(surveyed.Parts) || slices.ContainsFunc(entry.Kept, conserves) {
		return nil, nil
	}

	if err := input.Ready(surveyed.Object); err != nil {
		return nil, survey.Unreadable(input, surveyed.Object, taken, err)
	}

	f := &field{Field: surveyed, baseStrides: make([]int64, len(surveyed.Space.Dims))}
	f.chooseBounds(entry)
	if base := entry.KeptOf(0).Facts.Base; base != nil {
		if isFound, err := f.findBase(input, *base); !isFound || err != nil {
			return nil, err
		}
	}

	return f, f.findExtents(ctx, input, taken, work)
}

func (f *field) chooseBounds(entry *archive.Variable) {
	levels := 1
	f.strides = make([]int64, len(f.Space.Dims))
	if slices.ContainsFunc(entry.Kept, func(k archive.Kept) bool { return k.Levels != nil }) {
		for axis, length := range slices.Backward(f.Space.Dims) {
			if f.IsLevel(axis) {
				f.strides[axis] = int64(levels)
				levels *= int(length)
			}
		}
	}

	if f.Axes.Part >= 0 {
		f.strides[f.Axes.Part] = int64(levels)
	}

	for part := range f.Parts {
		kept := entry.KeptOf(part)
		for level := range levels {
			f.roundings = append(f.roundings, rounding{
				bound:      boundOf(entry.Bounds[part], kept.Levels, level, levels) / f.Unit(),
				pointwise:  entry.Pointwise[part],
				isOrdinary: f.RecordedMissing(part, entry).Test(f.wideSize()),
				extent:     quantize.Extent{Min: math.Inf(1), Max: math.Inf(-1)},
			})
		}
	}
}

// boundOf takes the tightest of a part's levels where they are not those that the field has now.
func boundOf(whole float64, ofLevels []float64, level, levels int) float64 {
	switch len(ofLevels) {
	case 0:
		return whole
	case levels:
		return min(whole, ofLevels[level])
	}

	return min(whole, slices.Min(ofLevels))
}

// wideSize returns the size of the floats that can hold its values.
func (f *field) wideSize() int {
	if f.Type.Class == tree.Float {
		return f.Type.Size
	}

	return 8
}

// findBase reports whether the file still has the base, which has the field's last axes.
func (f *field) findBase(input *archive.File, known archive.OnBase) (bool, error) {
	o, dims := input.At(known.Path), f.Space.Dims
	if o == nil || o.Kind != tree.Dataset || o.Type.Class != tree.Float {
		return false, nil
	}

	first := len(dims) - len(o.Space.Dims)
	if first < 0 || !slices.Equal(o.Space.Dims, dims[first:]) {
		return false, nil
	}

	for axis := first; axis < len(dims); axis++ {
		f.baseStrides[axis] = tree.Product(dims[axis+1:])
	}

	values, err := input.Numbers(known.Path)
	f.base = &related.Base{Values: values, Size: o.Type.Size, Negated: known.Negated}
	return true, err
}

func (f *field) findExtents(ctx context.Context, input *archive.File, taken tree.Box, work parallel.Work) error {
	blocks := input.Blocks(f.Object)
	grid := tree.NewGrid(taken, blocks)
	read := func(i int) ([]byte, error) {
		box := grid.Cell(i).Intersect(taken)
		data, err := input.ReadAny(f.Object, box)
		if err != nil {
			return nil, survey.Unreadable(input, f.Object, box, err)
		}

		return data, ctx.Err()
	}
	slots := work.Slots(tree.Product(blocks) * int64(f.Type.Size))
	return parallel.Ordered(grid.Len(), slots, read, func(i int, data []byte) error {
		f.each(grid.Cell(i).Intersect(taken), data, func(_ int, x float64, r *rounding, _ int64) {
			if r.isOrdinary(x) {
				r.extent = quantize.Extent{Min: min(r.extent.Min, x), Max: max(r.extent.Max, x)}
			}
		})
		return nil
	})
}

// each visits the values of a box in order, with their roundings and their places in the base.
func (f *field) each(box tree.Box, data []byte, visit func(i int, x float64, r *rounding, inBase int64)) {
	if box.Len() == 0 {
		return
	}

	size, last := f.Type.Size, len(box.Count)-1
	row := make([]float64, box.Count[last])
	rows := tree.NewGrid(tree.Box{Start: box.Start[:last], Count: box.Count[:last]}, slices.Repeat([]int64{1}, last))
	for number := range rows.Len() {
		var chosen, inBase int64
		for axis, index := range append(rows.Cell(number).Start, box.Start[last]) {
			chosen += index * f.strides[axis]
			inBase += index * f.baseStrides[axis]
		}

		first := number * len(row)
		tree.Numbers(f.Type, bytes.Clone(data[first*size:][:len(row)*size]), row)
		for i, x := range row {
			visit(first+i, x, &f.roundings[chosen], inBase)
			chosen += f.strides[last]
			inBase += f.baseStrides[last]
		}
	}
}

// round changes the values of a box.
func (f *field) round(box tree.Box, data []byte) {
	f.each(box, data, func(i int, x float64, r *rounding, inBase int64) {
		if near := r.of(x, f.baseAt(inBase)); near != x && !math.IsNaN(x) {
			f.put(data[i*f.Type.Size:][:f.Type.Size], near)
		}
	})
}

// baseAt is zero where there is no base, since no value may cross that either.
func (f *field) baseAt(place int64) float64 {
	switch {
	case f.base == nil:
		return 0
	case f.Type.Size == 4:
		return float64(related.At[float32](f.base, int(place)))
	}

	return related.At[float64](f.base, int(place))
}

func (f *field) put(value []byte, x float64) {
	bits := uint64(int64(x))
	if f.Type.Class == tree.Float && f.Type.Size == 4 {
		bits = uint64(math.Float32bits(float32(x)))
	} else if f.Type.Class == tree.Float {
		bits = math.Float64bits(x)
	}

	var word [8]byte
	binary.LittleEndian.PutUint64(word[:], bits)
	copy(value, word[:])
	f.Type.Swap(value)
}

// addedErrors returns the most that rounding adds to the error of each part, in the units that a reader sees.
func (f *field) addedErrors() []float64 {
	added := make([]float64, len(f.Parts))
	for i, r := range f.roundings {
		part := i / (len(f.roundings) / len(f.Parts))
		added[part] = max(added[part], stepFor(r.bound)/2*f.Unit())
	}

	return added
}
