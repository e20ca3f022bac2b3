package kriging1

import (
	"slices"
	"sync"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/frame1"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
)

// shape is what a walk needs to know of a field.
type shape struct {
	layers       int
	lag          int // how far back the third layer term looks
	lo, hi, zero float32
}

func shapeOf[T wire.Float](frame *frame1.Frame[T], layers, lag int) shape {
	lo, hi := frame.Span()
	return shape{layers, lag, float32(lo), float32(hi), float32(frame.Zero())}
}

// walker goes along a route.
type walker struct {
	shape
	rows          rows
	route         *route.Route
	model         *model
	sharp, smooth route.Solver
	column        column
	classes       []quantize.Class
	tables        entropy.Tables
}

var walkers = sync.Pool{New: func() any { return new(walker) }}

func (w *walker) release() {
	w.route = nil
	w.sharp, w.smooth = route.Solver{}, route.Solver{} // or the pool would keep the plan alive
	walkers.Put(w)
}

// newWalker prepares a walk, in the memory of an earlier one. Release it afterwards.
func newWalker(r *route.Route, f shape, m *model) *walker {
	w, _ := walkers.Get().(*walker)
	w.shape, w.route, w.model = f, r, m
	size := len(r.Points) * f.layers
	w.rows = rows{
		state: memory.Resize(w.rows.state, size), activity: memory.Resize(w.rows.activity, size),
		scale: memory.Resize(w.rows.scale, f.layers+2), layers: f.layers, stride: f.layers,
		lo: f.lo, hi: f.hi, spread: spreads[m.spread] * scaleUnit, calm: calms[m.calm],
	}
	// With layer terms, the state is what those leave unexplained, which has a wider range.
	if slices.ContainsFunc(m.layerTerms, func(t [terms]int8) bool { return t != [terms]int8{} }) {
		reach := 4 * max(-f.lo, f.hi)
		w.rows.lo, w.rows.hi = -reach, reach
	}
	for l := range f.layers {
		w.rows.state[l], w.rows.activity[l] = 0, 16 // the first point is its own neighbour
	}
	w.column.start(f, m, w.rows.scale)
	w.sharp.Start(r, m.sharp)
	w.smooth.Start(r, m.smooth)
	return w
}

// enter fills the rows of the point at a place on the route with its neighbours' predictions, and returns its column.
func (w *walker) enter(place int) *column {
	gather(&w.rows, place, &w.route.Neighbours[place], w.sharp.At(place), w.smooth.At(place))
	c := &w.column
	from := place * w.rows.stride
	to := place*w.rows.stride + w.layers
	c.state = w.rows.state[from:to]
	c.activity = w.rows.activity[from:to]
	return c
}

// depth returns how many layers of a column there are to its last value.
func (w *walker) depth(classes []quantize.Class) int {
	depth := len(classes)
	for depth > 0 && classes[depth-1] >= quantize.Verbatim && !w.standsAsZero(classes[depth-1]) {
		depth--
	}

	return depth
}

func (w *walker) standsAsZero(class quantize.Class) bool {
	return class == quantize.Zero && w.model.zeroIsValue == 1
}

// pass goes over a hole, which stands in as zero or as its own prediction.
func (w *walker) pass(l int, class quantize.Class) {
	c := &w.column
	x := c.predict(l)
	if w.standsAsZero(class) {
		c.state[l] = c.state[l] + (w.zero - x)
		x = w.zero
	} else if !(x > w.lo) {
		x = w.lo
	}
	c.values[l] = min(x, w.hi)
}

// decodeColumn leaves the positions of the point at a place in its column.
func (w *walker) decodeColumn(place int, classes []quantize.Class, in *entropy.Decoder, raw *entropy.BitReader) {
	c := w.enter(place)
	for l := range w.depth(classes) {
		if classes[l] >= quantize.Verbatim {
			w.pass(l, classes[l])
			continue
		}
		x := c.predict(l)
		context := c.context(l)
		code := int64(0)
		if symbol := in.Symbol(&w.tables[context]); symbol > 0 {
			least, extra := entropy.Join(symbol)
			bits := raw.Read(extra + 1)
			code = int64(least + bits>>1)
			if bits&1 == 1 {
				code = -code
			}
		}
		c.settle(l, x, context, code)
	}
}
