// Package tuning chooses the model with which kriging codes a field.
// A stream says which model it has, so any of this may change from one release to the next.
package tuning

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync"

	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
)

// Choice is the settings for a field, the damping with which its layer terms are fitted, and its layers' steps.
type Choice struct {
	kriging.Settings
	damping           uint8
	firstShrink, fade uint8
	// AsDistances is for package related: the stream had the distances from a base, and not the values.
	AsDistances bool
}

// Options says how to tune.
type Options struct {
	Effort Effort
	// Cycle, if not zero, hints that layers this far apart are alike, as one level is in successive steps.
	Cycle int
	// Earlier, if not nil, is what suited another chunk of the same variable.
	Earlier *Choice
	// KeepsSpacing leaves the steps of the layers to the caller.
	KeepsSpacing bool
	// Layout, if not nil, takes the place of the one that suits the field's size.
	Layout *kriging.Layout
}

// tuner looks for the model that codes a part of a field in the fewest bits. It really codes that part,
// since at loose bounds the feedback of quantization noise decides, and no formula predicts it.
type tuner struct {
	Options
	habits         Habits
	plan           *route.Plan
	layers, points int
	isLattice      bool
	mayShrink      bool
	reachesZero    bool // or else zeros can only be gaps
	newTrial       func(size int, order route.Order) *kriging.Trial
	trials         [route.Orders]func() *kriging.Trial // by order
	fits           map[kriging.Settings]*layerFit

	size   int // of the sample
	best   Choice
	bits   float64
	values int
	tried  []Choice
}

// Choose returns a model for a field, and may shrink its scales.
// It also returns what to start from in other chunks, or nil if this told little.
func Choose[T wire.Float](plan *route.Plan, field *quantize.Field[T], options Options) (*kriging.Model, *Choice) {
	m, choice := tune(plan, field, options)
	m.Layout = *cmp.Or(options.Layout, new(layoutFor(field.Points, field.Layers())))
	if options.Effort.Habits().fitsNetwork && field.Layers() > 1 && !field.Scales.IsLattice() {
		m.Network = fitNetwork(*m, plan, field)
	}

	return m, choice
}

func tune[T wire.Float](plan *route.Plan, field *quantize.Field[T], options Options) (*kriging.Model, *Choice) {
	t := &tuner{Options: options, habits: options.Effort.Habits(), plan: plan}
	t.layers, t.points = field.Layers(), field.Points
	t.isLattice = field.Scales.IsLattice()
	lo, hi := field.Scales.Ends()
	t.reachesZero = max(lo, -hi) < (hi-lo)/4
	t.mayShrink = t.layers > 2 && !t.isLattice && !options.KeepsSpacing && field.Scales.ShrinksSpacing()
	t.fits = map[kriging.Settings]*layerFit{}
	mayFlow := plan.IsDirected() && field.Scales.IsCentred()
	t.newTrial = func(size int, order route.Order) *kriging.Trial {
		// Many small patches meet more of a field, but vectors need room to show their shape.
		const fewest, most = 2, 32
		patch := 64
		if mayFlow {
			patch = 512
		}
		sample := route.Sample{Points: size, Patches: min(max(size/patch, fewest), most)}
		return kriging.NewTrial(plan.Sample(sample).Route(order), field)
	}
	t.takeSample(t.sampleSize(mayFlow))
	switch {
	case options.Earlier != nil && (mayFlow || options.Earlier.Flow == 0):
		t.best = *options.Earlier
	case t.habits.search == guessed:
		t.best = t.firstGuess()
	case !t.search(mayFlow):
		return t.model(t.best), nil
	}
	m := t.model(t.best)
	if shrinks := t.shrinks(t.best); shrinks != nil {
		field.Scales = field.Scales.Shrunk(shrinks)
	}
	return m, new(t.best)
}

// sampleSize keeps the trials a small part of the work.
// It is a power of two, so that a few routes serve all fields on a mesh.
func (t *tuner) sampleSize(mayFlow bool) int {
	share, leastValues, leastPoints := 64, 1<<10, 1<<9
	switch {
	case t.habits.search == full && t.layers > 1:
		share, leastValues, leastPoints = 16, 1<<16, 1<<12
	case t.habits.search == full:
		share, leastPoints = 3, 1<<13
	case mayFlow:
		leastValues, leastPoints = 1<<14, 1<<10
	case t.layers > 1:
		leastValues = 1 << 13
	case !t.plan.IsFlat() && !t.plan.IsSpherical(): // in a volume, more of a patch is its edge
		leastValues = 1 << 11
	}
	const mostPoints, mostValues = 1 << 15, 1 << 21
	size := max(t.points/share, min(leastValues/t.layers, 1<<13), leastPoints)
	return powerOfTwo(min(size, mostPoints, max(mostValues/t.layers, 16)))
}

// takeSample forgets all trials.
func (t *tuner) takeSample(size int) {
	t.size, t.bits, t.tried = size, math.Inf(1), nil
	for order := range t.trials {
		t.trials[order] = sync.OnceValue(func() *kriging.Trial { return t.newTrial(size, route.Order(order)) })
	}
}

func powerOfTwo(atMost int) int { return 1 << (bits.Len(uint(atMost)) - 1) }

func (t *tuner) model(c Choice) *kriging.Model {
	m := &kriging.Model{Settings: c.Settings, Cycle: t.Cycle}
	if t.layers == 1 {
		m.LayerTerms = make([][terms]int8, 1)
	} else {
		m.LayerTerms = t.fit(c.Settings).terms(c.damping)
	}
	return m
}

// fit returns the regression of the layers on each other, for the few settings that change it much.
func (t *tuner) fit(s kriging.Settings) *layerFit {
	key := kriging.Settings{ZeroIsValue: s.ZeroIsValue, Weighting: middling}
	if t.habits.search == full {
		key.Order = s.Order
	}
	if s.Flow > 0 {
		key.Weighting = directed
	}
	if t.fits[key] == nil {
		// Every layer has terms of its own, so they need more points than the trials do.
		size := powerOfTwo(min(max(t.points/64, 1<<11), 1<<12))
		if t.habits.search == full {
			size = 1 << 13
		}
		if 2*size > t.points { // the whole is little more, and has its route already
			size *= 2
		}
		size = min(size, powerOfTwo(max(1<<21/t.layers, 16)))
		t.fits[key] = newLayerFit(t.newTrial(size, key.Order), key, t.Cycle, t.layers, t.points)
	}
	return t.fits[key]
}

// try codes the trial with a choice, and keeps it if it saves some share of the bits of the best so far.
func (t *tuner) try(c Choice, share float64) bool {
	if slices.Contains(t.tried, c) {
		return false
	}
	t.tried = append(t.tried, c)
	size, values := t.trials[c.Order]().Bits(t.model(c), t.shrinks(c))
	if size >= t.bits*(1-share) {
		return false
	}
	t.best, t.bits, t.values = c, size, values
	return true
}
