package role

import (
	"iter"
	"math"
	"slices"

	"meshz/internal/file/tree"
)

// box returns all of the variable, which is one part of its dataset.
func (v *Variable) box() tree.Box {
	box := tree.Whole(slices.Clone(v.Space.Dims))
	if v.Axes.Part >= 0 {
		box.Start[v.Axes.Part] = int64(v.Part)
		box.Count[v.Axes.Part] = 1
	}
	return box
}

func (v *Variable) step(step int64) tree.Box {
	box := v.box()
	box.Start[v.Axes.Time] = step
	box.Count[v.Axes.Time] = 1
	return box
}

// read returns the values of a box, with NaN for those that are missing.
// It returns none where they are compressed or unreadable: whatever works on them next will say so.
func (v *Variable) read(box tree.Box) []float64 {
	if v.file.source.IsCoded(v.Object) {
		return nil
	}
	data, err := v.file.source.ReadAny(v.Object, box)
	if err != nil {
		return nil
	}
	values := make([]float64, box.Len())
	tree.Numbers(v.Type, data, values)
	isOrdinary := v.Missing.Test(v.Type.Size)
	for i, x := range values {
		if x != 0 && !isOrdinary(x) {
			values[i] = math.NaN()
		}
	}
	return values
}

// pieces cuts a box up. A little of its start comes first, since that is mostly enough to tell.
func pieces(box tree.Box) iter.Seq[tree.Box] {
	const glance, piece = 1 << 10, 1 << 19
	return func(yield func(tree.Box) bool) {
		whole := tree.Whole(box.Count)
		start := tree.Whole(tree.Blocks(box.Count, nil, glance)).Intersect(whole)
		if !yield(start.Moved(box.Start)) || start.Len() == whole.Len() {
			return
		}
		grid := tree.NewGrid(whole, tree.Blocks(box.Count, nil, piece))
		for i := range grid.Len() {
			if !yield(grid.Cell(i).Intersect(whole).Moved(box.Start)) {
				return
			}
		}
	}
}

// holdsWholeNumbers is false for a constant, which stays exact under any bound, and takes less room there.
func (v *Variable) holdsWholeNumbers() bool {
	var w wholeness
	for piece := range pieces(v.box()) {
		values := v.read(piece)
		if values == nil || !w.add(values) {
			return false
		}
	}
	return w.varies && w.isNoAccident()
}

// wholeness is what some whole numbers show.
type wholeness struct {
	last   float64
	seen   bool
	varies bool
	// large is set once a value is too large to have a fraction, and zeroBits counts the bits of those that are not.
	large    bool
	zeroBits int
}

// add reports whether some more values are all whole.
func (w *wholeness) add(values []float64) bool {
	for _, x := range values {
		if math.IsNaN(x) || w.seen && x == w.last {
			continue
		}
		if x != math.Trunc(x) {
			return false
		}
		w.varies = w.seen
		w.seen, w.last = true, x
		if x != 0 {
			bits := fractionBits(x)
			w.large = w.large || bits <= 0
			w.zeroBits += max(bits, 0)
		}
	}
	return true
}

func (w *wholeness) isNoAccident() bool {
	const beyondChance = 40
	return !w.large || w.zeroBits >= beyondChance
}

// fractionBits returns how many bits a value has after the point. A double may be a float32 that was widened.
func fractionBits(x float64) int {
	_, exponent := math.Frexp(x)
	if float64(float32(x)) == x {
		return 24 - exponent
	}
	return 53 - exponent
}

// changes reports whether it has several steps, and the second or the last is not as the first.
func (v *Variable) changes() bool {
	if v.change == nil {
		steps := v.steps()
		v.change = new(steps > 1 && (v.differsAt(steps-1) || steps > 2 && v.differsAt(1)))
	}
	return *v.change
}

func (v *Variable) differsAt(step int64) bool {
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	for piece := range pieces(v.step(0)) {
		first := v.read(piece)
		piece.Start[v.Axes.Time] = step
		if first == nil || !slices.EqualFunc(first, v.read(piece), same) {
			return true
		}
	}
	return false
}

func (v *Variable) isConstant() bool { return v.excerpt().extent().Width() == 0 }

// excerpt returns the middle of the last step. An axis with no name that is short may not be time, and stays whole.
func (v *Variable) excerpt() array {
	const mostValues, shortAxis = 1 << 20, 8
	if v.middle != nil {
		return *v.middle
	}
	box := v.box()
	if steps := v.steps(); steps > shortAxis || steps > 0 && v.AxisNames()[v.Axes.Time] != "" {
		box = v.step(steps - 1)
	}
	for box.Len() > mostValues {
		longest := slices.Index(box.Count, slices.Max(box.Count))
		box.Start[longest] += box.Count[longest] / 4
		box.Count[longest] /= 2
	}
	values := array{v.read(box), box.Count}
	if v.file.judged == v {
		v.middle = &values
	}

	return values
}
