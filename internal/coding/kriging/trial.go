package kriging

import (
	"math/rand/v2"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
)

// Trial is a part of a field in one order, ready to be coded again and again so that models can be compared.
// Nothing in this file is part of the format.
type Trial struct {
	route     *route.Route
	frame     frame
	positions []float32
	classes   []quantize.Class
}

// NewTrial takes some points of a field.
func NewTrial[T wire.Float](along *route.Route, field *quantize.Field[T]) *Trial {
	t := &Trial{route: along, frame: frameOf(field)}
	layers := field.Layers()
	t.positions = make([]float32, len(t.route.Neighbours)*layers+lanes)
	t.classes = make([]quantize.Class, len(t.positions))
	blocks := quantize.NewBlocks(field)
	for place := 0; place < t.Points(); place += blocks.Points {
		points, _ := blockAt(t.route.Points, place, blocks.Points)
		blocks.Load(points, t.positions[place*layers:], t.classes[place*layers:])
	}
	return t
}

// Points returns how many points it has.
func (t *Trial) Points() int { return len(t.route.Points) }

// HasZeros reports whether any of its values is zero.
func (t *Trial) HasZeros() bool {
	return slices.Contains(t.classes[:t.Points()*t.frame.layers], quantize.Zero)
}

// Bits estimates its size under a model, without its mask, and returns how many values that is for.
// Each layer gives up some parts of its spacing, unless shrinks is nil.
func (t *Trial) Bits(m *Model, shrinks []uint8) (bits float64, values int) {
	return t.code(m, shrinks, nil)
}

// Example is one layer of a batch, for a network to learn from. Distances are in spacings.
type Example struct {
	Evidence Evidence
	// Miss is how far each value is from its plain prediction, and Size what a shift of one would move that by.
	// Size is zero for a hole.
	Miss, Size [lanes]float32
}

// Examples codes it under a model with a network, and appends some share of the layers that the network sees.
func (t *Trial) Examples(examples []Example, m *Model, share float64) []Example {
	random := rand.NewPCG(uint64(len(examples)), 1)
	t.code(m, nil, func(r *reasoning, own *layer) {
		if float64(random.Uint64()>>32) > share*0x1p32 {
			return
		}

		example := Example{Evidence: r.evidence}
		for lane, logSize := range own.logSize {
			if logSize >= 0 {
				example.Miss[lane] = (own.position[lane] - r.basis.prediction[lane]) * own.inverse
				example.Size[lane] = r.basis.size[lane] * own.inverse
			}
		}

		examples = append(examples, example)
	})
	return examples
}

func (t *Trial) code(m *Model, shrinks []uint8, observe func(*reasoning, *layer)) (bits float64, values int) {
	f := t.frame
	f.spans = slices.Clone(f.spans)
	for l, parts := range shrinks {
		f.spans[l].spacing = 1 - float32(parts)/quantize.Shrinks
	}
	e := newEncoder(t.route, f, m)
	defer e.release()
	e.corrector.observe = observe
	e.startBlocks(lanes)
	for place := 0; place < t.Points(); place += lanes {
		at := place * e.layers
		e.encodeBatch(place, t.classes[at:], t.positions[at:], e.decoded)
	}
	all := e.rest
	e.histogram.Count(all.tokens)
	return e.histogram.Bits() + float64(all.raw.Len()+8*len(all.signCoder.Finish())), len(all.tokens)
}

// Residual is what the neighbours leave of one layer of a batch, before quantization.
type Residual struct {
	Values [lanes]float32
	// Counts is 1 in the lanes that are predicted, and otherwise 0.
	Counts [lanes]float32
}

// Residuals visits the layers of each batch, with the earlier residuals that the layer terms would multiply.
func (t *Trial) Residuals(s Settings, cycle int, visit func(layer int, own *Residual, earlier [Terms]*Residual)) {
	m := &Model{Settings: s, Cycle: cycle, LayerTerms: make([][Terms]int8, t.frame.layers)}
	w := newWalker(t.route, t.frame, m)
	defer w.release()
	w.startBlocks(lanes)
	lag := m.lag()
	residuals := make([]Residual, lag+w.layers)
	for place := 0; place < t.Points(); place += lanes {
		at := place * w.layers
		count := w.enter(place, t.classes[at:])
		if count > 0 {
			w.stackPositions(count, t.positions[at:])
		}
		hasNeighbours := place >= 2*lanes || t.Points() < 8*lanes
		for l := range count {
			own := &residuals[lag+l]
			w.stack.at(l).learn(own, &residuals[lag+l-1], w.settings.zeroLogSize)
			if hasNeighbours && l > 0 {
				visit(l, own, [Terms]*Residual{&residuals[lag+l-1], &residuals[lag+l-2], &residuals[l]})
			}
		}
		w.leave(place, count, t.classes[at:], w.decoded)
	}
}

// learn sets the states to the true positions. A hole has the residual of the layer before.
func (own *layer) learn(out, before *Residual, zeroLogSize int32) {
	for lane, logSize := range &own.logSize {
		residual, counts := own.position[lane]-own.state[lane], float32(1)
		if logSize == zeroLogSize {
			residual, counts = own.zero-own.state[lane], 0
		} else if logSize < 0 {
			residual, counts = before.Values[lane], 0
		}
		out.Values[lane], out.Counts[lane] = residual, counts
		own.state[lane] += residual
	}
}
