package kriging

import (
	"slices"
	"sync"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/spatial"
	"meshz/internal/coding/wire"
)

// Rehearsal is a part of a field in one order, ready to be coded again and again so that models can be compared.
// Nothing in this file is part of the format.
type Rehearsal struct {
	route     *route
	frame     frame
	positions []float64
	classes   []quantize.Class
	maskBits  func() float64
}

// NewRehearsal takes at most size points of a field, in patches spread over the mesh.
func NewRehearsal[T wire.Float](plan *Plan, field *quantize.Field[T], cycle, size int, order Order) *Rehearsal {
	r := &Rehearsal{route: plan.patches(size).routes[order](), frame: frameOf(field, cycle)}
	layers := r.frame.layers
	r.positions = make([]float64, r.Points()*layers)
	r.classes = make([]quantize.Class, r.Points()*layers)
	columns := quantize.NewColumns(field)
	for place, point := range r.route.points {
		columns.Load(int(point), r.positions[place*layers:], r.classes[place*layers:])
	}
	r.maskBits = sync.OnceValue(func() float64 {
		coder := entropy.NewEncoder()
		floor := newMask(r.route, r.frame, r.classes).encode(coder)
		return 8 * float64(len(floor)+len(coder.Finish()))
	})
	return r
}

// patches returns a tile of at most size points.
func (p *Plan) patches(size int) *tile {
	const pointsInPatch, fewest, most = 1024, 2, 16
	if size >= len(p.curve) {
		return p.tiles[0]
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.rehearsed[size] == nil {
		p.rehearsed[size] = p.newTile(spatial.Patches(p.curve, size, min(max(size/pointsInPatch, fewest), most)))
	}
	return p.rehearsed[size]
}

// Points returns how many points it has.
func (r *Rehearsal) Points() int { return len(r.route.points) }

// HasZeros reports whether any of its values is zero.
func (r *Rehearsal) HasZeros() bool { return slices.Contains(r.classes, quantize.Zero) }

// Bits returns its size under a model.
func (r *Rehearsal) Bits(m *Model) float64 {
	w := newWalker(r.route, r.frame, m)
	defer w.release()
	w.startTokens()
	var raw entropy.BitWriter
	layers := r.frame.layers
	for place := range r.route.points {
		copy(w.column.positions, r.positions[place*layers:])
		w.encodeColumn(place, r.classes[place*layers:(place+1)*layers], &raw)
	}
	_, size := w.fitCode()
	return size + (r.maskBits() + float64(8*len(raw.Finish())))
}

// Residuals visits what the neighbours leave of each value before quantization, after the earlier residuals that the
// layer terms would multiply.
func (r *Rehearsal) Residuals(m *Model, visit func(layer int, earlier [Terms]float32, residual float32)) {
	w := newWalker(r.route, r.frame, m)
	defer w.release()
	layers := r.frame.layers
	for place := range r.route.points {
		c := w.enter(place)
		hasAllNeighbours := place >= neighbours || r.Points() < 4*neighbours
		for l, centre := range c.state {
			earlier := c.earlier(l)
			residual := earlier[0]
			if class := r.classes[place*layers+l]; class < quantize.Verbatim {
				residual = float32(r.positions[place*layers+l]) - centre
				if hasAllNeighbours {
					visit(l, earlier, residual)
				}
			} else if w.standsAsZero(class) {
				residual = r.frame.zero - centre
			}
			c.state[l] = centre + residual
			c.values[l] = residual
		}
	}
}
