package role

import (
	"iter"
	"math"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/file/tree"
)

// array is some values with their extents, the last axis fastest. It may have no values. NaN marks a missing one.
type array struct {
	values []float64
	dims   []int64
}

// isData leaves out zeros too, which often stand for land.
func isData(x float64) bool { return x < 0 || x > 0 }

func extentOf(values []float64) quantize.Extent {
	extent := quantize.Nothing()
	for _, x := range values {
		if isData(x) {
			extent.Min = min(extent.Min, x)
			extent.Max = max(extent.Max, x)
		}
	}
	return extent
}

func (a array) extent() quantize.Extent { return extentOf(a.values) }

// lines yields each run of values along an axis, in memory that it uses again.
func (a array) lines(axis int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		stride := int(tree.Product(a.dims[axis+1:]))
		line := make([]float64, a.dims[axis])
		for n := range len(a.values) / len(line) {
			start := n/stride*stride*len(line) + n%stride
			for i := range line {
				line[i] = a.values[start+i*stride]
			}
			if !yield(line) {
				return
			}
		}
	}
}

// moves counts how often the data in a line rise and fall, and adds up how far.
func moves(line []float64) (rises, falls int, distance float64) {
	last := math.NaN()
	for _, x := range line {
		if !isData(x) {
			continue
		}
		if x > last {
			rises++
		}
		if x < last {
			falls++
		}
		if isData(last) {
			distance += math.Abs(x - last)
		}
		last = x
	}
	return rises, falls, distance
}

// isOrderedAlong reports whether nearly all lines only rise, or nearly all only fall.
func (a array) isOrderedAlong(axis int) bool {
	const nearlyAll = 0.99
	ordered, moving := a.orderAlong(axis)
	return moving > 0 && ordered >= nearlyAll*moving
}

// orderAlong counts the lines that move at all, and those that keep to the commoner direction.
func (a array) orderAlong(axis int) (ordered, moving float64) {
	var rising, falling float64
	for line := range a.lines(axis) {
		switch rises, falls, _ := moves(line); {
		case rises == 0 && falls == 0:
			continue
		case falls == 0:
			rising++
		case rises == 0:
			falling++
		}
		moving++
	}
	return max(rising, falling), moving
}

// isSawAlong reports whether the lines are many runs in one direction, with a single step back between each two.
func (a array) isSawAlong(axis int) bool { return a.isSaw(axis, 1) || a.isSaw(axis, -1) }

func (a array) isSaw(axis int, direction float64) bool {
	const leastRuns = 20
	var onwards, back int
	for line := range a.lines(axis) {
		wasBack := false
		for i := 1; i < len(line); i++ {
			move := direction * (line[i] - line[i-1])
			switch {
			case move < 0 && wasBack:
				return false
			case move < 0:
				back++
			case move > 0:
				onwards++
			}

			wasBack = move < 0
		}
	}

	return back >= leastRuns && 2*onwards >= back
}

// isFieldOnGrid looks for two long axes along which the values are smooth, and unlike coordinates go up and down.
func (a array) isFieldOnGrid() bool {
	const longAxis, roughest, leastTurns = 16, 0.1, 0.05
	width, smoothAxes := a.extent().Width(), 0
	for axis, length := range a.dims {
		if length < longAxis {
			continue
		}
		var count, against, distance float64
		for line := range a.lines(axis) {
			rises, falls, moved := moves(line)
			count += float64(rises + falls)
			against += float64(min(rises, falls))
			distance += moved
		}
		if against <= leastTurns*count {
			return false
		}
		if distance < roughest*width*count {
			smoothAxes++
		}
	}
	return smoothAxes >= 2
}

// mixesAlong reports whether the slices along an axis hold different kinds of thing: they lie far apart,
// or some count and others measure.
func (a array) mixesAlong(axis int) bool {
	extents := slices.Repeat([]quantize.Extent{quantize.Nothing()}, int(a.dims[axis]))
	fractions := make([]bool, len(extents))
	for line := range a.lines(axis) {
		for i, x := range line {
			if isData(x) {
				extents[i] = extents[i].Union(quantize.Extent{Min: x, Max: x})
				fractions[i] = fractions[i] || x != math.Trunc(x) || fractionBits(x) <= 0
			}
		}
	}
	for i, low := range extents {
		for j, high := range extents {
			if low.Width() == 0 || high.Width() == 0 {
				continue
			}
			if fractions[i] != fractions[j] || isFarAbove(high, low) {
				return true
			}
		}
	}
	return false
}

func isFarAbove(high, low quantize.Extent) bool {
	const widths, magnitudes = 3, 100
	return high.Min-low.Max > widths*max(low.Width(), high.Width()) || high.Min > magnitudes*low.Largest()
}
