package check

import (
	"math"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/fieldio"
)

// Science is what errors do to the things that scientists compute. Its values are in the units that a reader sees.
type Science struct {
	// MeanShift is the most by which the weighted mean of a level in a step has moved.
	MeanShift float64
	// SignChanges is the share of differences between neighbours that have turned round. They are between levels,
	// or with only one level between points that follow each other in space.
	SignChanges float64
	// LevelErrors has each level's RMS error over its standard deviation, or zero where it has none.
	LevelErrors []float64
}

// sums describes the errors of a level, or of a part of one.
type sums struct {
	weight, shift  float64 // weighted, with zeros
	count, squares float64 // of errors, without zeros
	mean, scatter  float64 // of the originals, and the sum of their squares about that
	largest        float64 // error
	extent         quantize.Extent
}

func noSums() sums { return sums{extent: quantize.Nothing()} }

func (s *sums) add(other sums) {
	if other.count > 0 {
		apart, share := other.mean-s.mean, other.count/(s.count+other.count)
		s.scatter += other.scatter + apart*apart*s.count*share
		s.mean += apart * share
	}
	s.weight += other.weight
	s.shift += other.shift
	s.count += other.count
	s.squares += other.squares
	s.largest = max(s.largest, other.largest)
	s.extent = s.extent.Union(other.extent)
}

// layerSums is those of each layer of a chunk, and its counts of differences.
type layerSums struct {
	layers              []sums
	slices              []fieldio.Slice
	differences, turned int64
}

// pair is a chunk in both files.
type pair[T wire.Float] struct {
	original, restored []T
	*fieldio.Chunks
	fills *quantize.Fills[T]
}

// sum takes the weights that fieldio.Weights gives.
func (p pair[T]) sum(weights []float64) []sums {
	all := slices.Repeat([]sums{noSums()}, p.Outer*p.Inner)
	origins := make([]float64, len(all))
	for row := range p.Outer * p.Points {
		first := row / p.Points * p.Inner
		for l := range p.Inner {
			at, s, weight := row*p.Inner+l, &all[first+l], 1.0
			if len(weights) == len(p.original) {
				weight = weights[at]
			} else if weights != nil {
				weight = weights[row%p.Points]
			}
			if p.original[at] == 0 {
				s.weight += weight
			}
			if !p.fills.Ordinary(p.original[at]) {
				continue
			}
			x := float64(p.original[at])
			if s.count == 0 {
				origins[first+l] = x
			}
			s.take(x, float64(p.restored[at])-x, weight, origins[first+l])
		}
	}
	for l := range all {
		all[l].centre(origins[l])
	}
	return all
}

// take sums the originals about an origin, until centre is called.
func (s *sums) take(x, wrong, weight, origin float64) {
	s.weight += weight
	s.shift += weight * wrong
	s.count++
	s.squares += wrong * wrong
	s.mean += x - origin
	s.scatter += (x - origin) * (x - origin)
	if size := math.Abs(wrong); size > s.largest {
		s.largest = size
	}
	if x < s.extent.Min || x > s.extent.Max {
		s.extent = s.extent.Union(quantize.Extent{Min: x, Max: x})
	}
}

func (s *sums) centre(origin float64) {
	if s.count > 0 {
		s.scatter = max(s.scatter-s.mean*s.mean/s.count, 0)
		s.mean = origin + s.mean/s.count
	}
}

func (p pair[T]) isData(at int) bool { return p.original[at] == 0 || p.fills.Ordinary(p.original[at]) }

// turns counts the differences between levels, or else along a curve through the points, which may be nil.
func (p pair[T]) turns(r *layerSums, curve []int32) {
	compare := func(a, b int) {
		if p.original[a] == p.original[b] || !p.isData(a) || !p.isData(b) {
			return
		}
		r.differences++
		if p.restored[a] != p.restored[b] && (p.original[a] < p.original[b]) != (p.restored[a] < p.restored[b]) {
			r.turned++
		}
	}
	start := func(layer int) int { return layer/p.Inner*p.Points*p.Inner + layer%p.Inner }
	var above, below []int
	for l := 1; l < len(r.slices); l++ {
		if r.slices[l] == (fieldio.Slice{Step: r.slices[l-1].Step, Level: r.slices[l-1].Level + 1}) {
			above, below = append(above, start(l-1)), append(below, start(l))
		}
	}
	for point := range p.Points {
		for i := range above {
			compare(above[i]+point*p.Inner, below[i]+point*p.Inner)
		}
	}
	for l := 0; l < len(r.slices) && above == nil; l++ {
		for i := 1; i < p.Points; i++ {
			a, b := i-1, i
			if len(curve) == p.Points {
				a, b = int(curve[a]), int(curve[b])
			}
			compare(start(l)+a*p.Inner, start(l)+b*p.Inner)
		}
	}
}

// study adds up the chunks of a part.
type study struct {
	slices              map[fieldio.Slice]*sums
	levels              []sums
	differences, turned int64
}

func newStudy(levels int) *study {
	return &study{slices: map[fieldio.Slice]*sums{}, levels: slices.Repeat([]sums{noSums()}, levels)}
}

func (s *study) add(r layerSums) {
	for l, layer := range r.layers {
		slice := r.slices[l]
		if s.slices[slice] == nil {
			s.slices[slice] = new(noSums())
		}
		s.slices[slice].add(layer)
		s.levels[slice.Level].add(layer)
	}
	s.differences += r.differences
	s.turned += r.turned
}

func (s *study) science(unit float64) *Science {
	result := &Science{SignChanges: float64(s.turned) / float64(max(s.differences, 1))}
	for _, slice := range s.slices {
		if slice.weight > 0 {
			result.MeanShift = max(result.MeanShift, unit*math.Abs(slice.shift)/slice.weight)
		}
	}
	for _, level := range s.levels {
		ratio := math.Sqrt(level.squares / level.scatter)
		if math.IsNaN(ratio) || math.IsInf(ratio, 0) {
			ratio = 0
		}
		result.LevelErrors = append(result.LevelErrors, ratio)
	}
	return result
}
