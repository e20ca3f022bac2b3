package quantize

import (
	"math"

	"meshz/internal/coding/wire"
)

// Nothing in this file is part of the format.

// Lattice is cells of one width, with zero at an edge. Moving every value to the middle of its cell keeps their order.
type Lattice struct {
	Pitch float64
	// Extent is that of all the streams that share the cells.
	Extent
}

// NewLattice returns the widest cells that keep a bound, for values of some size in bytes.
func NewLattice(size int, bound float64, pointwise bool, extent Extent) *Lattice {
	if size == 4 {
		return newLattice[float32](bound, pointwise, extent)
	}
	return newLattice[float64](bound, pointwise, extent)
}

func newLattice[T wire.Float](bound float64, pointwise bool, extent Extent) *Lattice {
	// Here no patch can mend a value that misses, so there is room for the worst rounding.
	const belowRounding = 1 - 0x1p-10
	s := &Scales[T]{logarithmic: pointwise}
	return &Lattice{shortened(2 * belowRounding * s.reach(bound, 2*(extent.Largest()+bound))), extent}
}

func (s *Scales[T]) onLattice(values []T, limits Limits) {
	const mostCells = 1 << 20
	pitch := limits.Lattice.Pitch
	s.lattice = true
	s.each = []scale{{pitch: pitch, bound: limits.Bound}}
	if pitch == 0 {
		return
	}
	low, median, high := s.typical(values)
	if s.logarithmic || s.extent.Largest() > 2*s.extent.Width() || s.extent.Largest() > mostCells*pitch {
		s.each[0].origin = min(max(math.Floor(median/pitch), -mostExactCell), mostExactCell)
	}
	for (high-low)/pitch/s.stride() > mostCells && s.fineBits <= mostFineBits {
		s.fineBits++
	}
}

// mostExactCell is the farthest cell whose number and middle a float64 has to spare.
const mostExactCell = 1 << 40

// target returns what a value must become. Whole cells stay as they are, which keeps the order too:
// those whose middle is a fill, and those too far out or too near zero to be rounded safely.
func (s *Scales[T]) target(x T) T {
	r := s.each[0]
	if !s.fills.Ordinary(x) || r.pitch == 0 {
		return x
	}
	cell := math.Floor(s.measure(x) / r.pitch)
	middle := s.unmeasure(float64((cell+0.5)*r.pitch), s.logarithmic && x < 0)
	for _, fixed := range s.fixed {
		if float64(x) <= fixed {
			middle = min(middle, T(fixed))
		}

		if float64(x) >= fixed {
			middle = max(middle, T(fixed))
		}
	}

	faintest := 0x1p-1000
	if wire.Size[T]() == 4 {
		faintest = 0x1p-120
	}
	tooFine := r.bound < faintest || s.logarithmic && (r.bound < 0x1p-30 || math.Abs(float64(middle)) < faintest)
	if tooFine || !(math.Abs(cell) < mostExactCell) || !s.accepts(x, middle, r.bound) {
		return x
	}
	return middle
}

// Targets returns what some values become on a lattice.
func Targets[T wire.Float](values []T, fills *Fills[T], limits Limits) []T {
	extent := limits.Lattice.Extent
	s := &Scales[T]{min: T(extent.Min), max: T(extent.Max), logarithmic: limits.Pointwise, fills: *fills}
	s.each = []scale{{pitch: limits.Lattice.Pitch, bound: limits.Bound}}
	s.fixed = limits.Fixed
	targets := make([]T, len(values))
	for i, x := range values {
		targets[i] = s.target(x)
	}
	return targets
}
