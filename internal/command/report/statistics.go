package report

import (
	"context"
	"math"

	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/fieldio"
	"meshz/internal/file/tree"
)

const histogramBins = 61

// reader reads one field from both files, as a reader sees it, with NaN where the original is masked.
type reader struct {
	fieldio.Layers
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
	points := int(r.Points)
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
	s := &statistics{bySteps: make([]spread, r.Steps), byLevels: make([]spread, r.Levels), reach: reach}
	allows := func(wanted *int, index, count int) bool { return wanted == nil || index == min(*wanted, count-1) }
	worst := -2.0
	for step := range r.Steps {
		err := r.visit(r.Step(step), func(level int, original, restored []float64) {
			slice := s.add(original, restored, weights, relative)
			s.bySteps[step].add(slice)
			s.byLevels[level].add(slice)
			// A slice with few values has a large RMS by chance, so it is counted as if it had some more with no error.
			score := slice.squares / (slice.count + float64(r.Points)/8)
			if score > worst && allows(options.Step, step, r.Steps) && allows(options.Level, level, r.Levels) {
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
