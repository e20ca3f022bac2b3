// Package tuning chooses the model with which kriging codes a field.
// A stream says which model it has, so any of this may change from one release to the next.
package tuning

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// tuner looks for the model that codes a part of a field in the fewest bits. It really codes that part,
// since at loose bounds the feedback of quantization noise decides, and no formula predicts it.
type tuner struct {
	rehearsals [kriging.Orders]*kriging.Rehearsal
	fits       [kriging.Orders][2]func() *layerFit // by ZeroIsValue too
	// inertia is the least gain worth a change. On a small share of a field less is noise, and
	// fields that keep to the same settings share solved weights.
	inertia float64
	best    trial
	bits    float64
}

// trial is a model, and the damping with which its layer terms are fitted.
type trial struct {
	kriging.Model
	damping uint8
}

// rehearsalSize keeps the trials a small part of the work on a large field.
// It is a power of two, so that a few routes serve all fields on a mesh.
func rehearsalSize(points, layers int) int {
	size := max(points/128, min(1<<15/layers, 1<<13), 64)
	return 1 << (bits.Len(uint(min(size, 1<<15, max(1<<19/layers, 16)))) - 1)
}

// Choose returns a model for a field. Cycle is the number of layers after which they repeat in kind, or zero.
func Choose[T wire.Float](plan *kriging.Plan, field *quantize.Field[T], cycle int) *kriging.Model {
	size := rehearsalSize(field.Points, field.Layers())
	t := tuner{bits: math.Inf(1), inertia: 0.03 * max(1-32*float64(size)/float64(field.Points), 0)}
	for order := range kriging.Orders {
		t.rehearsals[order] = kriging.NewRehearsal(plan, field, cycle, size, order)
		for zero := range t.fits[order] {
			t.fits[order][zero] = sync.OnceValue(func() *layerFit {
				if field.Layers() == 1 {
					return &layerFit{layers: make([]moments, 1)}
				}
				// Every layer has coefficients of its own, so they need more points than the trials do.
				wide := kriging.NewRehearsal(plan, field, cycle, min(4*size, 1<<13), order)
				return newLayerFit(wide, field.Layers(), uint8(zero), field.Points)
			})
		}
	}
	first := trial{kriging.Usual, 1}
	first.Cycle = cycle
	t.try(first)
	const leastBits = 256 // below which there is nothing to gain
	if t.bits >= leastBits || size < field.Points {
		t.search(field.Layers())
	}
	return &t.best.Model
}

func (t *tuner) search(layers int) {
	var next trial
	knobs := next.Knobs()
	if layers > 1 {
		knobs = slices.Insert(knobs, 2, kriging.Knob{Setting: &next.damping, Values: len(dampings)})
	}
	if !t.rehearsals[0].HasZeros() {
		knobs = slices.Delete(knobs, 1, 2)
	}
	// The order interacts with every other knob, so the others are turned again whenever it changes.
	for round := range 3 {
		before := t.best.Order
		t.turn(&next, knobs[0])
		if round > 0 && t.best.Order == before {
			break
		}
		for _, k := range knobs[1:] {
			t.turn(&next, k)
		}
	}
}

// turn moves one knob of next, up or else down, for as long as that helps.
func (t *tuner) turn(next *trial, k kriging.Knob) {
	for _, step := range [...]int{1, -1} {
		helped := false
		for {
			*next = t.best
			value := int(*k.Setting) + step
			if value < 0 || value >= k.Values {
				break
			}
			*k.Setting = uint8(value)
			if !t.try(*next) {
				break
			}
			helped = true
		}
		if helped {
			return
		}
	}
}

// try rehearses a model, and keeps it if it is the best so far.
func (t *tuner) try(candidate trial) bool {
	candidate.LayerTerms = t.fits[candidate.Order][candidate.ZeroIsValue]().terms(candidate.damping)
	size := t.rehearsals[candidate.Order].Bits(&candidate.Model)
	if size >= t.bits*(1-t.inertia) {
		return false
	}
	t.best, t.bits = candidate, size
	return true
}
