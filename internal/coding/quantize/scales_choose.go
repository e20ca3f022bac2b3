package quantize

import (
	"math"
	"slices"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
)

// The encoder's choice of scales. Nothing in this file is part of the format.

// Limits is what the values of a stream must keep to.
type Limits struct {
	// Bound is the greatest error, and with Pointwise a fraction of each value's magnitude.
	Bound     float64
	Pointwise bool
	// Layers, if not nil, has a bound for each layer in place of Bound.
	Layers []Layer
	// Lattice, if not nil, rounds values the same way in every stream that has it.
	Lattice *Lattice
	// Fixed lists, in order, some values that must come back exactly: those at the ends of the variable's range.
	// On a lattice it may have any others too, and no value crosses one.
	Fixed []float64
}

// Layer is a bound, and the range of the values that it is for. A bound of zero is exact.
type Layer struct {
	Bound float64
	Extent
}

// BoundOf returns that of a layer.
func (l Limits) BoundOf(layer int) float64 {
	if l.Layers != nil {
		return l.Layers[layer].Bound
	}
	return l.Bound
}

// mostPosition is how far from the origin most positions may be, so that rounding them costs 2% of the bound.
const mostPosition = 1 << 17

// epsilon is the greatest relative error of rounding to a type, with room for the arithmetic in float64.
func epsilon[T wire.Float]() float64 {
	if wire.Size[T]() == 8 {
		return 0x1p-50
	}
	return 0x1p-24
}

// spread says where most of some values are, as a scale measures them.
type spread struct {
	origin    float64
	distance  float64 // from the origin
	magnitude float64
}

// NewScales chooses the scales for some values. With centred, it keeps zero at the origin if that costs little.
// It returns nil where the bound is too fine to be of use.
func NewScales[T wire.Float](values []T, fills *Fills[T], limits Limits, centred bool) *Scales[T] {
	s := &Scales[T]{logarithmic: limits.Pointwise, fills: *fills, fixed: limits.Fixed}
	if limits.Lattice != nil {
		s.extent = limits.Lattice.Extent
	} else {
		s.extent = fills.Extent(values)
	}
	if s.extent.Min > s.extent.Max {
		return &Scales[T]{min: 1, max: 1, each: []scale{{origin: 1}}, fills: *fills, extent: s.extent}
	}
	s.min, s.max = T(s.extent.Min), T(s.extent.Max)
	switch {
	case limits.Lattice != nil:
		s.onLattice(values, limits)
	case limits.Layers != nil:
		s.byLayers(limits.Layers, centred)
	default:
		s.narrow(limits.Bound)
		s.chooseEach([]spread{s.spreadOf(values, limits.Bound, centred)}, []float64{limits.Bound})
	}
	if s.fineBits > mostFineBits {
		return nil
	}
	return s
}

// narrow moves the ends of the range inwards to float32s, which take less room, if that is a small part of a bound.
func (s *Scales[T]) narrow(bound float64) {
	lo, hi := float32(s.min), float32(s.max)
	if T(lo) < s.min {
		lo = math.Nextafter32(lo, math.MaxFloat32)
	}
	if T(hi) > s.max {
		hi = math.Nextafter32(hi, -math.MaxFloat32)
	}
	moved := float64(max(T(lo)-s.min, s.max-T(hi)))
	usable := lo < hi && s.fills.Ordinary(T(lo)) && s.fills.Ordinary(T(hi))
	if usable && moved < bound/2 && !s.logarithmic {
		s.min, s.max = T(lo), T(hi)
	}
}

// typical returns what a few hundred of the ordinary values measure: the least but a few, the median, and the greatest.
func (s *Scales[T]) typical(values []T) (low, median, high float64) {
	const looks, fewOutliers, manyOutliers, wild = 256, 64, 8, 1 << 16
	var sorted []float64
	for i := range min(len(values), looks) {
		if x := values[Scattered(i, len(values))]; s.fills.Ordinary(x) {
			sorted = append(sorted, s.measure(x))
		}
	}
	if len(sorted) < looks/8 {
		sorted = append(sorted, s.measure(s.min), s.measure(s.max))
	}
	slices.Sort(sorted)
	without := func(share int) (float64, float64) {
		return sorted[len(sorted)/share], sorted[len(sorted)-1-len(sorted)/share]
	}
	low, high = without(fewOutliers)
	if innerLow, innerHigh := without(manyOutliers); high-low > wild*(innerHigh-innerLow) && innerLow < innerHigh {
		low, high = innerLow, innerHigh
	}
	return low, sorted[len(sorted)/2], high
}

func (s *Scales[T]) spreadOf(values []T, bound float64, centred bool) spread {
	const tails = 4 // times as far as the typical values
	whole := s.spreadOver(s.extent, centred)
	if whole.origin != 0 {
		whole.origin, whole.distance = float64(s.min), s.extent.Width()
	}
	if !s.logarithmic && whole.distance+whole.magnitude/16 < bound*mostPosition/8 {
		return whole
	}
	low, median, high := s.typical(values)
	origin := float64(T(median))
	if whole.origin == 0 && !s.logarithmic {
		origin = 0
	}
	distance := tails * max(high-origin, origin-low)
	if !s.logarithmic {
		distance = min(distance, s.extent.Width())
	}
	return spread{origin, distance, max(-low, high)}
}

func (s *Scales[T]) spreadOver(e Extent, centred bool) spread {
	switch {
	case e.Min > e.Max:
		return spread{}
	case s.logarithmic:
		const octaves = 16
		return spread{origin: float64(T(s.measure(T(e.Largest())))), distance: octaves}
	case centred && e.Largest() <= 2*e.Width():
		return spread{0, e.Largest(), e.Largest()}
	}
	return spread{float64(T(e.Min + e.Width()/2)), e.Width() / 2, e.Largest()}
}

func (s *Scales[T]) byLayers(layers []Layer, centred bool) {
	period := 1
	for !slices.Equal(layers[period:], layers[:len(layers)-period]) {
		period++
	}
	spreads, bounds := make([]spread, period), make([]float64, period)
	for l, layer := range layers[:period] {
		spreads[l], bounds[l] = s.spreadOver(layer.Extent, centred), layer.Bound
	}
	s.chooseEach(spreads, bounds)
}

// reach returns how far a measure may be moved, so that rounding the result to its type keeps it within a bound.
// Half the bound is safe at any magnitude.
func (s *Scales[T]) reach(bound, magnitude float64) float64 {
	if s.logarithmic {
		return ieee.Log2(1 + max(min(bound, 1)-float64(2*epsilon[T]())-0x1p-34, bound/2))
	}
	return min(max(bound-float64(magnitude*epsilon[T]()), bound/2), 2*Huge)
}

func (s *Scales[T]) chooseEach(spreads []spread, bounds []float64) {
	for i, at := range spreads {
		pitch := 2 * s.reach(bounds[i], at.magnitude)
		for pitch > 0 && at.distance/pitch/s.stride() > mostPosition && s.fineBits <= mostFineBits {
			s.fineBits++
		}
	}
	for i, at := range spreads {
		reach := s.reach(bounds[i], at.magnitude)
		if s.fineBits == 0 {
			reach = max(reach-float64(at.distance*0x1p-23), 0)
		}
		s.each = append(s.each, scale{at.origin, shortened(2 * reach), bounds[i]})
	}
}

// shortened rounds a pitch down to the bits that a stream has for it.
func shortened(pitch float64) float64 {
	return math.Float64frombits(math.Float64bits(pitch) >> 32 << 32)
}

// Shrunk returns scales in which each layer has given up some parts of its bound.
func (s *Scales[T]) Shrunk(shrinks []uint8) *Scales[T] {
	shrunk := *s
	shrunk.shrinks = slices.Clone(shrinks)
	return &shrunk
}

// FixedEnds returns those ends of the stream's range that must come back exactly.
func (s *Scales[T]) FixedEnds() (ends []T) {
	for _, end := range []float64{s.extent.Min, s.extent.Max} {
		if slices.Contains(s.fixed, end) {
			ends = append(ends, T(end))
		}
	}

	return ends
}

// FillsWithin returns the fills that lie among the ordinary values.
func (s *Scales[T]) FillsWithin() []T {
	return slices.DeleteFunc(slices.Clone(s.fills.values), func(fill T) bool { return fill < s.min || fill > s.max })
}

// accepts reports whether restored may stand for the ordinary value x.
func (s *Scales[T]) accepts(x, restored T, bound float64) bool {
	if slices.Contains(s.fixed, float64(x)) {
		return restored == x
	}

	return Near(float64(x), float64(restored), bound, s.logarithmic) && s.fills.Ordinary(restored)
}

// fineTicks returns those that bring a decoded position nearest to a value.
func (s *Scales[T]) fineTicks(x T, position float32, r scale) uint64 {
	if r.pitch == 0 {
		return 0
	}
	ticks := math.Round((s.measure(x)-r.origin)/r.pitch + s.middleTick() - float64(float64(position)*s.stride()))
	if s.lattice {
		ticks = math.Floor(s.measure(x)/r.pitch) - r.origin - float64(float64(position)*s.stride())
	}
	return uint64(min(max(ticks, 0), 2*s.middleTick()))
}
