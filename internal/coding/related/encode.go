package related

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
)

// Nothing in this file is part of the format.

// Encode compresses values so that they keep some relations. It takes no Conserve, and no Totals with a Lattice.
func Encode[T wire.Float](
	values []T, shape stream.Shape, plan *stream.Plan, options stream.Options, r Relations,
) (stream.Encoded, error) {
	if options.Bound == 0 || r == (Relations{}) {
		return stream.Encode(values, shape, plan, options)
	}

	e := encoder[T]{original: values, shape: shape, plan: plan, options: options, Relations: r}
	e.fills = quantize.NewFills[T](options.Missing)
	e.setBase(r.Base)
	isOneBound := !options.Pointwise && options.Layers == nil && options.Lattice == nil
	if r.Base == nil || !isOneBound {
		return e.encode(false)
	}

	if earlier := options.Tuning.Earlier; earlier != nil {
		return e.encode(earlier.AsDistances)
	}

	best, err := e.encode(false)
	// A sheet of rain is smoother as a depth, and a lake as a level.
	asDistances, failure := e.encode(true)
	if len(asDistances.Stream) < len(best.Stream) {
		best = asDistances
	}

	return best, errors.Join(err, failure)
}

type encoder[T wire.Float] struct {
	original []T
	shape    stream.Shape
	plan     *stream.Plan
	options  stream.Options
	fills    *quantize.Fills[T]
	Relations

	body[T]
	inner []T // as it decodes
}

// encode codes the inner stream, decodes it, and patches whatever would then break a promise.
func (e encoder[T]) encode(subtracts bool) (stream.Encoded, error) {
	e.start(subtracts)
	options := e.innerOptions()
	restored := memory.Make[T](len(e.inner))
	encoded, err := stream.EncodeAndDecode(restored, e.inner, e.shape, e.plan, options)
	if err != nil {
		return encoded, err
	}

	if e.inner = restored; encoded.Choice != nil {
		encoded.Choice.AsDistances = subtracts
	}

	for column := range len(e.original) / e.columns.length {
		e.settle(column)
	}

	slices.SortFunc(e.patches, func(a, b patch[T]) int { return a.place - b.place })
	encoded.Stream = e.write(encoded.Stream, e.inner)
	e.restore(e.inner)
	encoded.Sum = quantize.Sum(e.inner)
	return encoded, nil
}

// start sets what follows from the values alone, and the numbers of the inner stream.
func (e *encoder[T]) start(subtracts bool) {
	e.subtracts = subtracts
	extent := e.fills.Extent(e.original)
	if e.options.Lattice != nil {
		extent = e.options.Lattice.Extent
	}

	if extent.Min <= extent.Max {
		e.min, e.max = T(extent.Min), T(extent.Max)
	}

	e.columns = columns{length: 1, stride: 1}
	if t := e.Totals; t != nil {
		const ticksInTolerance = 0.6 // so that the nearest tick is within it, with room for rounding
		e.columns = columns{length: t.Length, stride: t.Stride, tick: t.Tolerance / ticksInTolerance}
		e.columns.proportional = e.options.Pointwise || e.options.Layers != nil
		e.columns.ticks = make([]int, len(e.original)/t.Length)
	}

	e.inner = make([]T, len(e.original))
	for place, x := range e.original {
		e.inner[place] = e.innerNumber(place, x)
	}
}

func (e *encoder[T]) innerNumber(place int, x T) T {
	base := e.baseAt(place)
	switch {
	case wire.Bits(x) == wire.Bits(base):
		return 0
	case !e.fills.Ordinary(x):
		return e.standInFor(x)
	case x < base:
		if e.below == nil {
			e.below = make([]bool, len(e.original))
		}

		e.below[place] = true
	}

	if e.subtracts {
		return max(x-base, base-x)
	}

	return x
}

func (e *encoder[T]) standInFor(special T) T {
	i := slices.IndexFunc(e.specials, func(known T) bool { return wire.Bits(known) == wire.Bits(special) })
	if i < 0 && len(e.specials) < mostSpecials {
		i = len(e.specials)
		e.specials = append(e.specials, special)
	}

	return standIn[T](max(i, 0))
}

// innerOptions leaves room within the bound for the shifts, and for rounding the sum of a base and a distance.
func (e *encoder[T]) innerOptions() stream.Options {
	o := e.options
	if e.Totals != nil {
		o.Bound /= 2
		o.Layers = slices.Clone(o.Layers)
		for l := range o.Layers {
			o.Layers[l].Bound /= 2
		}
	}

	if e.subtracts {
		largest := max(-e.min, e.max)
		o.Bound = max(o.Bound-float64(next(largest)-largest), o.Bound/2)
		o.Missing = quantize.Missing{}
	}

	if o.Lattice == nil {
		o.Fixed = nil
	}

	return o
}

// settle finds the ticks of a column, and its patches. One that no shift can mend is patched whole.
func (e *encoder[T]) settle(column int) {
	const mostTries = 12
	if e.Totals == nil {
		e.patch(column, shift{})
		return
	}

	before, ticks := len(e.patches), 0
	for try := range mostTries {
		e.patches = e.patches[:before]
		excess := e.patch(column, e.shiftOf(e.inner, column, ticks))
		if math.Abs(excess) <= e.Totals.Tolerance {
			e.columns.ticks[column] = ticks
			return
		}

		// Values that are held at an end of the range take no part, so later tries go further.
		move := math.Round(-excess / e.columns.tick * (1 + float64(try/4)/2))
		ticks = int(min(max(float64(ticks)+move, -mostTicks), mostTicks))
	}

	e.patches = e.patches[:before]
	for i := range e.columns.length {
		place := e.columns.place(column, i)
		if x := e.original[place]; wire.Bits(e.value(place, e.inner[place], shift{})) != wire.Bits(x) {
			e.patches = append(e.patches, patch[T]{place, x})
		}
	}
}

// patch adds the patches that a column needs with some shift, and returns the sum of the errors that are left.
func (e *encoder[T]) patch(column int, s shift) (excess float64) {
	for i := range e.columns.length {
		place := e.columns.place(column, i)
		x, restored := e.original[place], e.value(place, e.inner[place], s)
		switch {
		case wire.Bits(x) == wire.Bits(restored):
		case e.accepts(place, x, restored):
			excess += float64(restored) - float64(x)
		default:
			e.patches = append(e.patches, patch[T]{place, x})
		}
	}

	return excess
}

// accepts reports whether one value may stand for another that differs.
func (e *encoder[T]) accepts(place int, x, restored T) bool {
	layer := place/(e.shape.Points*e.shape.Inner)*e.shape.Inner + place%e.shape.Inner
	base := e.baseAt(place)
	return e.fills.Ordinary(x) && e.fills.Ordinary(restored) &&
		cmp.Compare(x, base) == cmp.Compare(restored, base) &&
		!slices.Contains(e.options.Fixed, float64(x)) &&
		quantize.Near(float64(x), float64(restored), e.options.BoundOf(layer), e.options.Pointwise)
}
