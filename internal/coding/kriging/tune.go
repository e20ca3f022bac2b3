package kriging

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// sample is a field on a probe's route, ready to be coded again and again.
type sample struct {
	route    *route
	steps    []float64
	classes  []quantize.Class
	maskBits func() float64
}

func newSample[T wire.Float](r *route, field *quantize.Field[T], f frame) *sample {
	size := len(r.points) * f.layers
	s := &sample{route: r, steps: make([]float64, size), classes: make([]quantize.Class, size)}
	columns := quantize.NewColumns(field)
	for place, point := range r.points {
		columns.Load(int(point), s.steps[place*f.layers:], s.classes[place*f.layers:])
	}
	s.maskBits = sync.OnceValue(func() float64 {
		coder := entropy.NewEncoder()
		floor := newMask(r, f, s.classes).encode(coder)
		return 8 * float64(len(floor)+len(coder.Finish()))
	})
	return s
}

// tuner looks for the model that codes a sample in the fewest bits. It really codes the sample,
// since at loose bounds the feedback of quantization noise decides, and no formula predicts it.
type tuner struct {
	walker  *walker
	frame   frame
	samples [orders]*sample
	fits    [orders][2]func() *layerFit
	// inertia is the least gain worth a change. On a small share of a field less is noise, and
	// fields that keep to the same settings share solved weights.
	inertia float64
	best    trial
	bits    float64
}

// trial is a model, and the damping with which its layer terms are fitted.
type trial struct {
	model
	damping uint8
}

// firstGuess suits a smooth field at a moderate bound.
var firstGuess = trial{model{sharp: variogram{2, 1}, smooth: variogram{0, 4}, calm: 2, spread: 3, pull: 2}, 1}

// probeSize keeps the trials a small part of the work on a large field.
// It is a power of two, so that a few probes serve all fields on a mesh.
func probeSize(points, layers int) int {
	size := max(points/128, min(1<<15/layers, 1<<13), 64)
	return 1 << (bits.Len(uint(min(size, 1<<15, max(1<<19/layers, 16)))) - 1)
}

func tune[T wire.Float](plan *Plan, field *quantize.Field[T], f frame) *model {
	t := tuner{walker: walkers.Get().(*walker), frame: f, bits: math.Inf(1)}
	defer t.walker.release()
	size := probeSize(field.Points, f.layers)
	t.inertia = 0.03 * max(1-32*float64(size)/float64(field.Points), 0)
	for o := range orders {
		t.samples[o] = newSample(plan.probe(size).routes[o](), field, f)
		for zero := range t.fits[o] {
			// Every layer has coefficients of its own, so they need more points than the trials do.
			t.fits[o][zero] = sync.OnceValue(func() *layerFit {
				if f.layers == 1 {
					return &layerFit{layers: make([]moments, 1)}
				}
				wide := newSample(plan.probe(min(4*size, 1<<13)).routes[o](), field, f)
				return newLayerFit(t.walker, wide, f, uint8(zero), float64(field.Points))
			})
		}
	}
	const leastBits = 256 // below which there is nothing to gain
	if t.try(firstGuess); t.bits < leastBits && size >= field.Points {
		return &t.best.model
	}

	var next trial
	knobs := next.knobs()
	if f.layers > 1 {
		knobs = slices.Insert(knobs, 2, knob{&next.damping, len(dampings)})
	}
	if !slices.Contains(t.samples[0].classes, quantize.Zero) {
		knobs = slices.Delete(knobs, 1, 2)
	}
	// The order interacts with every other knob, so the others are turned again whenever it changes.
	for round := range 3 {
		before := t.best.order
		if t.turn(&next, knobs[0]); round > 0 && t.best.order == before {
			break
		}
		for _, k := range knobs[1:] {
			t.turn(&next, k)
		}
	}
	return &t.best.model
}

// turn moves one knob of next, up or else down, for as long as that helps.
func (t *tuner) turn(next *trial, k knob) {
	for _, step := range [...]int{1, -1} {
		helped := false
		for {
			*next = t.best
			value := int(*k.setting) + step
			if value < 0 || value >= k.values {
				break
			}
			if *k.setting = uint8(value); !t.try(*next) {
				break
			}
			helped = true
		}
		if helped {
			return
		}
	}
}

// try codes the sample with a model, and keeps the model if it is the best so far.
func (t *tuner) try(candidate trial) bool {
	w, s, layers := t.walker, t.samples[candidate.order], t.frame.layers
	candidate.layerTerms = t.fits[candidate.order][candidate.zeroIsValue]().terms(candidate.damping)
	w.start(s.route, t.frame, &candidate.model)
	w.startTokens()
	var raw entropy.BitWriter
	for place := range s.route.points {
		copy(w.column.steps, s.steps[place*layers:])
		w.encodeColumn(place, s.classes[place*layers:(place+1)*layers], &raw)
	}
	_, size := w.fitCode()
	if size += s.maskBits() + float64(8*len(raw.Finish())); size >= t.bits*(1-t.inertia) {
		return false
	}
	t.best, t.bits = candidate, size
	return true
}
