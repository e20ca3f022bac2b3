package beside

import (
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

// helps codes a sample of a few fields with a mesh and without. Another mesh of the same size does no good.
func helps(file *survey.MeshFile, s *survey.Survey, fields []*survey.Field) bool {
	const mostFields, clearly = 4, 0.95
	var with, without, tried int
	for _, f := range fields {
		site, axis := file.Fits(f.Object)
		if site == nil || tried == mostFields {
			continue
		}

		all, err := survey.Once(file, site, "positions", func() (*mesh.Mesh, error) {
			return site.Positions(site.Source(parallel.One))
		})
		if err != nil {
			continue
		}

		sample := sampleOf(s, f, axis)
		if sample.bound == 0 {
			continue
		}

		line := make([][3]float64, sample.shape.Points)
		for i := range line {
			line[i][0] = float64(i)
		}

		with += sample.bytesOn(all.Points[sample.first:][:sample.shape.Points])
		without += sample.bytesOn(line)
		tried++
	}

	return float64(with) < clearly*float64(without)
}

// sample is a run of points from the middle of a field's last step.
type sample struct {
	values  []float64
	shape   stream.Shape
	first   int
	missing quantize.Missing
	// bound is zero where there is nothing to learn from.
	bound float64
}

func sampleOf(s *survey.Survey, f *survey.Field, axis int) sample {
	const mostPoints, mostLayers, rel = 1 << 14, 8, 1e-3
	box := tree.Whole(slices.Clone(f.Space.Dims))
	room := int64(mostLayers)
	for a := len(box.Count) - 1; a >= 0; a-- {
		length := box.Count[a]
		switch a {
		case axis:
			box.Count[a] = min(length, mostPoints)
			box.Start[a] = (length - box.Count[a]) / 2
		case f.Axes.Time:
			box.Start[a], box.Count[a] = length-1, 1
		default:
			box.Count[a] = min(length, room)
			box.Start[a] = (length - box.Count[a]) / 2
			room /= box.Count[a]
		}
	}

	data, err := s.File.ReadAny(f.Object, box)
	if err != nil {
		return sample{} // coding it will say so
	}

	x := sample{values: make([]float64, box.Len()), first: int(box.Start[axis]), missing: f.Declared}
	tree.Numbers(f.Type, data, x.values)
	x.shape.Outer, x.shape.Inner = int(tree.Product(box.Count[:axis])), int(tree.Product(box.Count[axis+1:]))
	x.shape.Points = int(box.Count[axis])
	x.missing = x.missing.With(survey.Markers(quantize.NewFills[float64](x.missing).Census(x.values))...)
	x.bound = rel * quantize.NewFills[float64](x.missing).Extent(x.values).Width()
	return x
}

// bytesOn returns the size of the sample on some points, or that of its values where it cannot be coded.
func (x sample) bytesOn(points [][3]float64) int {
	plan, err := stream.NewPlan(&mesh.Mesh{Points: points})
	options := stream.Options{Limits: quantize.Limits{Bound: x.bound}, Missing: x.missing, Method: stream.Kriging}
	options.Threads = parallel.One
	encoded, failure := stream.Encode(x.values, x.shape, plan, options)
	if err != nil || failure != nil {
		return 8 * len(x.values)
	}

	return len(encoded.Stream)
}
