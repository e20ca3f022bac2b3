package kriging

import (
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
)

// Rehearsal is a part of a field in one order, ready to be coded again and again so that models can be compared.
// Nothing in this file is part of the format.
type Rehearsal struct {
	route     *route.Route
	frame     frame
	positions []float32
	classes   []quantize.Class
}

// NewRehearsal takes some points of a field.
func NewRehearsal[T wire.Float](along *route.Route, field *quantize.Field[T]) *Rehearsal {
	r := &Rehearsal{route: along, frame: frameOf(field)}
	layers := field.Layers()
	r.positions = make([]float32, len(r.route.Neighbours)*layers+lanes)
	r.classes = make([]quantize.Class, len(r.positions))
	blocks := quantize.NewBlocks(field)
	for place := 0; place < r.Points(); place += blocks.Points {
		points, _ := blockAt(r.route, place, blocks.Points)
		blocks.Load(points, r.positions[place*layers:], r.classes[place*layers:])
	}
	return r
}

// Points returns how many points it has.
func (r *Rehearsal) Points() int { return len(r.route.Points) }

// HasZeros reports whether any of its values is zero.
func (r *Rehearsal) HasZeros() bool {
	return slices.Contains(r.classes[:r.Points()*r.frame.layers], quantize.Zero)
}

// Bits estimates its size under a model, without its mask, and returns how many values that is for.
// Each layer gives up some parts of its step, unless shrinks is nil.
func (r *Rehearsal) Bits(m *Model, shrinks []uint8) (bits float64, values int) {
	f := r.frame
	f.spans = slices.Clone(f.spans)
	for l, parts := range shrinks {
		f.spans[l].step = 1 - float32(parts)/quantize.Shrinks
	}
	e := newEncoder(r.route, f, m)
	defer e.release()
	e.startBlocks(lanes)
	for place := 0; place < r.Points(); place += lanes {
		at := place * e.layers
		e.encodeBatch(place, r.classes[at:], r.positions[at:], e.decoded)
	}
	e.histogram.Count(e.tokens)
	return e.histogram.Bits() + float64(e.raw.Len()+8*len(e.signCoder.Finish())), len(e.tokens)
}

// Residual is what the neighbours leave of one layer of a batch, before quantization.
type Residual struct {
	Values [lanes]float32
	// Counts is 1 in the lanes that are predicted, and otherwise 0.
	Counts [lanes]float32
}

// Residuals visits the layers of each batch, with the earlier residuals that the layer terms would multiply.
func (r *Rehearsal) Residuals(s Settings, cycle int, visit func(layer int, own *Residual, earlier [Terms]*Residual)) {
	m := &Model{Settings: s, Cycle: cycle, LayerTerms: make([][Terms]int8, r.frame.layers)}
	w := newWalker(r.route, r.frame, m)
	defer w.release()
	w.startBlocks(lanes)
	lag := m.lag()
	residuals := make([]Residual, lag+w.layers)
	for place := 0; place < r.Points(); place += lanes {
		at := place * w.layers
		count := w.enter(place, r.classes[at:])
		if count > 0 {
			w.stackPositions(count, r.positions[at:])
		}
		hasNeighbours := place >= 2*lanes || r.Points() < 8*lanes
		for l := range count {
			own := &residuals[lag+l]
			w.stack.at(l).learn(own, &residuals[lag+l-1], w.settings.zeroLevel)
			if hasNeighbours && l > 0 {
				visit(l, own, [Terms]*Residual{&residuals[lag+l-1], &residuals[lag+l-2], &residuals[l]})
			}
		}
		w.leave(place, count, r.classes[at:], w.decoded)
	}
}

// learn sets the states to the true positions. A hole has the residual of the layer before.
func (own *layer) learn(out, before *Residual, zeroLevel int32) {
	for lane, level := range &own.level {
		residual, counts := own.position[lane]-own.state[lane], float32(1)
		if level == zeroLevel {
			residual, counts = own.zero-own.state[lane], 0
		} else if level < 0 {
			residual, counts = before.Values[lane], 0
		}
		out.Values[lane], out.Counts[lane] = residual, counts
		own.state[lane] += residual
	}
}
