package report

import (
	"cmp"
	"context"
	"math"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
)

const histogramBins = 61

// layout says how a field's axes make steps and levels. Levels count over every axis that is not something else.
type layout struct {
	*survey.Field
	part          int
	points        int64 // in one slice
	steps, levels int
}

func newLayout(f *survey.Field, part int) layout {
	l := layout{Field: f, part: part, points: int64(f.Axes.Points), steps: 1, levels: 1}
	along := tree.Product(f.Space.Dims[f.Axes.Point : f.Axes.Point+f.Axes.Span])
	l.points = cmp.Or(l.points, along)
	l.steps = int(along / l.points)
	if f.Axes.Time >= 0 {
		l.steps = int(f.Space.Dims[f.Axes.Time])
	}
	for axis, length := range f.Space.Dims {
		if l.isLevel(axis) {
			l.levels *= int(length)
		}
	}
	return l
}

func (l layout) isLevel(axis int) bool {
	return axis != l.Axes.Time && axis != l.Axes.Part && (axis < l.Axes.Point || axis >= l.Axes.Point+l.Axes.Span)
}

// step returns the box of one step, with every level.
func (l layout) step(step int) tree.Box {
	box := tree.Whole(slices.Clone(l.Space.Dims))
	if l.Axes.Part >= 0 {
		box.Start[l.Axes.Part] = int64(l.part)
		box.Count[l.Axes.Part] = 1
	}
	if l.Axes.Time >= 0 {
		box.Start[l.Axes.Time] = int64(step)
		box.Count[l.Axes.Time] = 1
	} else if l.steps > 1 {
		box.Start[l.Axes.Point] = int64(step) * l.points
		box.Count[l.Axes.Point] = l.points
	}
	return box
}

// slice returns the box of one level of one step.
func (l layout) slice(step, level int) tree.Box {
	box := l.step(step)
	for axis, rest := len(box.Start)-1, int64(level); axis >= 0; axis-- {
		if l.isLevel(axis) {
			box.Start[axis] = rest % l.Space.Dims[axis]
			box.Count[axis] = 1
			rest /= l.Space.Dims[axis]
		}
	}
	return box
}

// reader reads one field from both files, as a reader sees it, with NaN where the original is masked.
type reader struct {
	layout
	files   [2]*archive.File
	objects [2]*tree.Object
	missing quantize.Missing
}

// visit passes the original and restored values of each level of a box of one step to a function.
func (r *reader) visit(box tree.Box, each func(level int, original, restored []float64)) error {
	var raw [2][]byte
	for i, file := range r.files {
		var err error
		raw[i], err = file.ReadAny(r.objects[i], box)
		if err != nil {
			return err
		}
	}
	inner := int(tree.Product(box.Count[r.Axes.Point+r.Axes.Span:]))
	size := r.Type.Size
	points := int(r.points)
	values := [2][]float64{make([]float64, points), make([]float64, points)}
	gathered := make([]byte, points*size)
	for level := range int(box.Len()) / points {
		for i := range raw {
			for point := range points {
				copy(gathered[point*size:][:size], raw[i][((level/inner*points+point)*inner+level%inner)*size:])
			}
			tree.Numbers(r.objects[i].Type, gathered, values[i])
		}
		r.unpack(values[0], values[1])
		each(level, values[0], values[1])
	}
	return nil
}

func (r *reader) unpack(original, restored []float64) {
	scale, offset := r.Float("scale_factor", 1), r.Float("add_offset", 0)
	isOrdinary := r.missing.Test(r.Type.Size)
	for i, x := range original {
		if isOrdinary(x) {
			original[i] = x*scale + offset
			restored[i] = restored[i]*scale + offset
		} else {
			original[i], restored[i] = math.NaN(), math.NaN()
		}
	}
}

// spread sums up the errors of some values.
type spread struct{ count, squares, largest float64 }

func (s *spread) add(other spread) {
	s.count += other.count
	s.squares += other.squares
	s.largest = max(s.largest, other.largest)
}

func (s spread) rms() float64 { return math.Sqrt(s.squares / s.count) }

// statistics is what one pass over a field finds.
type statistics struct {
	bySteps, byLevels []spread
	histogram         [histogramBins]float64 // of errors from -reach to reach
	reach             float64
	// weight, mean and shift are weighted sums over all values.
	weight, mean, shift float64
	step, level         int // of the slice to show
}

// gather measures a field. Of the slices that the options allow, it picks the one with the greatest RMS error.
// Weights may be nil. With relative, the histogram is of each error as a fraction of its value.
func (r *reader) gather(
	ctx context.Context,
	weights []float64,
	reach float64,
	relative bool,
	options Options,
) (*statistics, error) {
	s := &statistics{bySteps: make([]spread, r.steps), byLevels: make([]spread, r.levels), reach: reach}
	allows := func(wanted *int, index, count int) bool { return wanted == nil || index == min(*wanted, count-1) }
	worst := -2.0
	for step := range r.steps {
		err := r.visit(r.step(step), func(level int, original, restored []float64) {
			slice := s.add(original, restored, weights, relative)
			s.bySteps[step].add(slice)
			s.byLevels[level].add(slice)
			// A slice with few values has a large RMS by chance, so it is counted as if it had some more with no error.
			score := slice.squares / (slice.count + float64(r.points)/8)
			if score > worst && allows(options.Step, step, r.steps) && allows(options.Level, level, r.levels) {
				worst = score
				s.step = step
				s.level = level
			}
		})
		if err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *statistics) add(original, restored, weights []float64, relative bool) (slice spread) {
	for i, x := range original {
		d, weight := restored[i]-x, 1.0
		if math.IsNaN(d) || math.IsInf(d, 0) {
			continue
		}
		if weights != nil {
			weight = weights[i]
		}
		slice.add(spread{1, d * d, math.Abs(d)})
		s.weight += weight
		s.mean += weight * x
		s.shift += weight * d
		if relative {
			d /= math.Abs(x)
		}
		s.histogram[min(max(int((d/s.reach+1)/2*histogramBins), 0), histogramBins-1)]++
	}
	return slice
}
