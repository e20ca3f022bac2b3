package kriging

import (
	"math"
	"slices"
	"sync"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
)

// frame is what a walk needs to know of a field.
type frame struct {
	layers       int
	lag          int // how far back the third layer term looks
	lo, hi, zero float32
}

func frameOf[T wire.Float](f *quantize.Field[T], cycle int) frame {
	lo, hi := f.Scale.Span()
	return frame{f.Layers(), lagOf(cycle, f.Layers()), float32(lo), float32(hi), float32(f.Scale.Zero())}
}

// walker goes along a route, and holds all that the encoder and the decoder must do alike.
type walker struct {
	frame
	rows          rows
	route         *route
	model         *Model
	sharp, smooth weightSource
	batch         batch
	column        column
	misses        []miss

	// Scratch space for a tile.
	classes   []quantize.Class
	tokens    []entropy.Token
	histogram entropy.Histogram
	tables    entropy.Tables
}

var walkers = sync.Pool{New: func() any { return new(walker) }}

func (w *walker) release() {
	w.route = nil
	w.sharp = weightSource{}
	w.smooth = weightSource{} // or the pool would keep the plan alive
	walkers.Put(w)
}

// newWalker prepares a walk, in the memory of an earlier one. Release it afterwards.
func newWalker(r *route, f frame, m *Model) *walker {
	w, _ := walkers.Get().(*walker)
	w.frame, w.route, w.model = f, r, m
	stride := f.layers
	if stride > 2*lanes {
		stride = (stride + lanes - 1) &^ (lanes - 1) // so that no load straddles two cache lines
	}
	size := len(r.points)*stride + lanes
	w.rows = rows{
		state: memory.Resize(w.rows.state, size), activity: memory.Resize(w.rows.activity, size),
		scale: memory.Resize(w.rows.scale, f.layers+lanes), layers: f.layers, stride: stride,
		lo: f.lo, hi: f.hi, spread: spreads[m.Spread] * scaleUnit, calm: calms[m.Calm],
	}
	// With layer terms, the state is what those leave unexplained, which has a wider range.
	if slices.ContainsFunc(m.LayerTerms, func(t [Terms]int8) bool { return t != [Terms]int8{} }) {
		reach := 4 * max(-f.lo, f.hi)
		w.rows.lo, w.rows.hi = -reach, reach
	}
	for l := range f.layers {
		w.rows.state[l], w.rows.activity[l] = 0, 16 // the first point is its own neighbour
	}
	w.column.start(f, m, w.rows.scale)
	w.misses = memory.Resize(w.misses, f.layers)
	w.batch = batch{}
	w.sharp.start(r, m.sharpWeights())
	w.smooth.start(r, m.smoothWeights())
	return w
}

// enter fills the rows of the point at a place on the route with its neighbours' predictions, and returns its column.
func (w *walker) enter(place int) *column {
	gather(&w.rows, place, &w.route.neighbours[place], w.sharp.at(place, &w.batch), w.smooth.at(place, &w.batch))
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
	return class == quantize.Zero && w.model.ZeroIsValue == 1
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

// miss is a code other than zero. The assembly depends on this layout.
type miss struct{ index, code int64 }

// encodeColumn codes the point at a place, and replaces the positions in its column with the decoded ones.
func (w *walker) encodeColumn(place int, classes []quantize.Class, raw *entropy.BitWriter) {
	c := w.enter(place)
	plain, depth := w.extent(classes)
	n := len(w.tokens)
	tokens := w.tokens[n : n+depth]
	coded, missed := encodeRun(c, plain, tokens, w.misses)
	for l := coded; l < depth; l++ {
		if classes[l] >= quantize.Verbatim {
			w.pass(l, classes[l])
			continue
		}
		x, context := c.predict(l), c.context(l)
		code := int64(math.RoundToEven(c.positions[l] - float64(x)))
		if code != 0 {
			w.misses[missed] = miss{int64(coded), code}
			missed++
		}
		c.settle(l, x, context, code)
		tokens[coded] = entropy.NewToken(context)
		coded++
	}
	for _, m := range w.misses[:missed] {
		magnitude := uint64(max(m.code, -m.code))
		symbol, extra := entropy.Split(magnitude)
		tokens[m.index] += entropy.Token(symbol)
		raw.Write(magnitude&(1<<(extra&63)-1)<<1|uint64(m.code)>>63, extra+1)
	}
	w.tokens = w.tokens[:n+coded]
}

// decodeColumn mirrors encodeColumn.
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
