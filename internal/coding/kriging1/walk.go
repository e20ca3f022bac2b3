package kriging1

import (
	"slices"
	"sync"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
)

// frame is what a walk needs to know of a field.
type frame struct {
	layers       int
	lag          int // how far back the third layer term looks
	lo, hi, zero float32
}

func frameOf[T wire.Float](f *quantize.Field[T], lag int) frame {
	lo, hi := f.Scale.Span()
	return frame{f.Layers(), lag, float32(lo), float32(hi), float32(f.Scale.Zero())}
}

// walker goes along a route.
type walker struct {
	frame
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
func newWalker(r *route.Route, f frame, m *model) *walker {
	w, _ := walkers.Get().(*walker)
	w.frame, w.route, w.model = f, r, m
	stride := f.layers
	if stride > 2*lanes {
		stride = (stride + lanes - 1) &^ (lanes - 1) // so that no load straddles two cache lines
	}
	size := len(r.Points)*stride + lanes
	w.rows = rows{
		state: memory.Resize(w.rows.state, size), activity: memory.Resize(w.rows.activity, size),
		scale: memory.Resize(w.rows.scale, f.layers+lanes), layers: f.layers, stride: stride,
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

// extent returns how many layers of a column are Plain from the start, and how many there are to its last value.
func (w *walker) extent(classes []quantize.Class) (plain, depth int) {
	plain = quantize.PlainRun(classes)
	depth = len(classes)
	for depth > plain && classes[depth-1] >= quantize.Verbatim && !w.standsAsZero(classes[depth-1]) {
		depth = quantize.LastRun(classes[:depth])
	}
	return plain, depth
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
	plain, depth := w.extent(classes)
	for l := decodeRun(c, plain, &w.tables, in, raw); l < depth; l++ {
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
