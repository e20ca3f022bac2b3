package kriging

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
	layers  int
	spans   []span
	lattice bool
	// lo and hi are the limits of a state.
	lo, hi float32
}

// span is the range of a layer's positions, that of zero, and how far apart its decoded positions may be.
type span struct{ lo, hi, zero, spacing float32 }

func frameOf[T wire.Float](field *quantize.Field[T]) frame {
	f := frame{layers: field.Layers(), spans: make([]span, field.Layers()), lattice: field.Scales.IsLattice()}
	for l := range f.spans {
		own := &f.spans[l]
		own.lo, own.hi, own.zero = field.Scales.Span(l)
		own.spacing = field.Scales.Spacing(l)
	}

	// With layer terms, the state is what those leave unexplained, which has a wider range.
	f.lo, f.hi = f.spans[0].lo, f.spans[0].hi
	for l := 0; l < f.layers && f.layers > 1; l++ {
		reach := 4 * max(-f.spans[l].lo, f.spans[l].hi)
		f.lo, f.hi = min(f.lo, -reach), max(f.hi, reach)
	}

	return f
}

// firstLayer returns the frame for a walk that leaves out all other layers.
func (f frame) firstLayer() frame {
	f.layers, f.spans = 1, f.spans[:1]
	return f
}

// walker goes along a route a batch at a time, and holds all that the encoder and the decoder must do alike.
//
// It is large enough to start on a page. Its vectors come first, so that none straddles two lines of the cache.
type walker struct {
	around    [route.Neighbours]group
	reasoning reasoning
	solver    route.Solver

	frame
	route    *route.Route
	model    *Model
	settings settings
	roundEnd int

	// With one layer each point has a cell, and with more a row of groups.
	cells  []cell
	rows   []group
	groups int
	zeros  []group // the row of a point that is all zero

	stack        stack
	guesses      []guess
	batchWeights *route.Weights
	corrector    corrector

	// Scratch space for a tile.
	classes            []quantize.Class
	originals, decoded []float32
	codes              []int32
	histogram          entropy.Histogram
	room               [sections]sectionRoom
}

type cell struct{ state, activity float32 }

// firstCell is what the first batch has for its neighbours, which are all the first place.
var firstCell = cell{activity: 16}

var walkers = sync.Pool{New: func() any { return new(walker) }}

func (w *walker) release() {
	w.route, w.batchWeights = nil, nil
	w.solver.Start(nil, route.Weighting{}) // or the pool would keep the plan alive
	walkers.Put(w)
}

// newWalker prepares a walk, in the memory of an earlier one. Release it afterwards.
func newWalker(r *route.Route, f frame, m *Model) *walker {
	w, _ := walkers.Get().(*walker)
	w.frame, w.route, w.model, w.roundEnd = f, r, m, 0
	w.solver.Start(r, m.Weighting)
	w.groups = (f.layers + lanes - 1) / lanes
	w.guesses = memory.Resize(w.guesses, lanes*w.groups)
	w.startStack()
	w.startSettings()
	if w.isCorrected() {
		w.startCorrector()
	}
	if f.layers == 1 {
		w.cells = memory.Resize(w.cells, len(r.Neighbours))
		w.cells[0] = firstCell
		return w
	}
	w.rows = memory.Resize(w.rows, len(r.Neighbours)*w.groups)
	for g := range w.groups {
		w.rows[g] = group{activity: floats(slices.Repeat([]float32{firstCell.activity}, lanes))}
	}
	return w
}

// carriedLayers is how many later layers a code's surprise is carried to.
const carriedLayers = 2

func (w *walker) startStack() {
	lag := w.model.lag()
	w.stack = stack{memory.Resize(w.stack.all, lag+lanes*w.groups+carriedLayers), lag}
	w.zeros = memory.Resize(w.zeros, w.groups)
	clear(w.stack.all)
	clear(w.zeros)
	for l, s := range w.spans {
		own := w.stack.at(l)
		own.lo, own.hi, own.zero = s.lo, s.hi, s.zero
		state := s.zero
		for t, back := range [Terms]int{1, 2, lag} {
			own.factors[t] = float32(w.model.LayerTerms[l][t]) / TermUnit
			state -= float32(own.factors[t] * w.stack.at(l-back).zero)
		}
		w.zeros[l/lanes].state[l%lanes] = state
	}
}

func (w *walker) startSettings() {
	const bothShares, groupBytes = 61.0 / 64, 2 * 4 * lanes
	m := w.model
	w.settings = settings{
		rowBytes:    w.groups * groupBytes,
		lo:          w.lo,
		hi:          w.hi,
		blend:       blends[m.Blend],
		byBusy:      (bothShares - scatters[m.Scatter]) * 0x1p-16,
		byScatter:   scatters[m.Scatter] * 0x1p-16,
		pull:        pulls[m.Pull],
		zeroLogSize: noLogSize,
	}
	if m.ZeroIsValue == 1 {
		w.settings.zeroLogSize = -int32(quantize.Zero)
	}
}

// startRound sets the spacing, and what follows from it, for the batches from a place to the end of its round.
func (w *walker) startRound(place int) {
	const (
		leastSpacing, countedRounds = 0.25, 4
		// start is the log size where the variance, the activity and the scatter are all 1, less their logOf.
		start = logSizeOfOne - 127*128*(61.0/64+0.3125)
	)
	var later int
	later, w.roundEnd = w.route.Round(place)
	spacing := float32(1)
	for i := 0; i < later && !w.lattice; i++ {
		spacing = max(spacing*fines[w.model.Fine], leastSpacing)
	}
	set := &w.settings
	set.base = start + float32(128*rounds[w.model.Rounds]*float32(min(later, countedRounds)))
	set.base += float32((logOf(1/spacing) - logOf(1)) * 0x1p-16)
	for l, s := range w.spans {
		own := w.stack.at(l)
		own.spacing, own.inverse = spacing*s.spacing, 0
		if own.spacing > 0 {
			own.inverse = 1 / own.spacing
		}
		// A prediction half a spacing from an end of the range is still close enough to any value there.
		own.lo, own.hi = s.lo, s.hi
		if edge := float32(own.spacing / 2); !w.lattice && s.hi-s.lo >= own.spacing {
			own.lo, own.hi = s.lo+edge, s.hi-edge
		}
	}
}

// depthOf returns how many layers of a batch there are to its last predicted value.
func (w *walker) depthOf(classes []quantize.Class) (depth int) {
	if w.layers == 1 {
		if quantize.AllHoles(classes) {
			return 0
		}

		return 1
	}
	for lane := 0; lane < lanes && depth < w.layers; lane++ {
		column := classes[lane*w.layers:][:w.layers]
		for len(column) > depth && column[len(column)-1] >= quantize.Verbatim {
			column = column[:quantize.LastRun(column)]
		}
		depth = max(depth, len(column))
	}
	return depth
}

// enter fills the stack with what the neighbours suggest for the batch at a place. It returns how many layers it has
// filled, which are those to the last predicted value and the rest of their group.
func (w *walker) enter(place int, classes []quantize.Class) (count int) {
	if place >= w.roundEnd {
		w.startRound(place)
	}
	groups := (w.depthOf(classes) + lanes - 1) / lanes
	if groups == 0 {
		return 0
	}
	weights := w.weights(place)
	w.batchWeights = weights
	if w.layers == 1 {
		gatherCells(&w.around, w.cells, w.route.Neighbours[place:][:lanes])
		w.blendLanes(weights, classes)
	} else {
		for lane := range lanes {
			quantize.Prefetch(w.rows[(place+lane)*w.groups:][:w.groups]) // which leave will write
			w.blendRows(w.guesses[lane*w.groups:][:groups], place+lane, weights, classes[lane*w.layers:])
		}
		w.stackGuesses(groups)
	}
	count = min(groups*lanes, w.layers)
	expect(w.stack, count)
	return count
}

// leave keeps the states of the batch at a place for later ones, and gives the positions of the layers that it has.
// A deeper layer is all holes: it stands as zero, or as it is at the nearest neighbour.
func (w *walker) leave(place, count int, classes []quantize.Class, positions []float32) {
	if w.layers == 1 {
		w.leaveCells(place, count, classes, positions)
		return
	}
	groups := (count + lanes - 1) / lanes
	for lane := 0; lane < lanes && groups < w.groups; lane++ {
		source := w.rows[int(w.route.Neighbours[place+lane][0])*w.groups:]
		if w.standsAsZero(classes[(lane+1)*w.layers-1]) {
			source = w.zeros
		}
		copy(w.rows[(place+lane)*w.groups:][groups:w.groups], source[groups:])
	}
	if groups > 0 {
		w.unstack(groups, w.rows[place*w.groups:], positions)
	}

	if w.isCorrected() {
		w.leaveTraces(place, groups)
	}

	if w.model.FirstApart && w.firstIsAllHoles(classes) {
		w.leaveFirstHoles(place, classes)
	}
}

func (w *walker) firstIsAllHoles(classes []quantize.Class) bool {
	for lane := range lanes {
		if classes[lane*w.layers] < quantize.Verbatim {
			return false
		}
	}

	return true
}

// leaveFirstHoles gives the first layer of a batch the states that a walk of that layer alone gives it.
func (w *walker) leaveFirstHoles(place int, classes []quantize.Class) {
	for lane := range lanes {
		nearest := &w.rows[int(w.route.Neighbours[place+lane][0])*w.groups]
		left := cell{nearest.state[0], nearest.activity[0]}
		switch {
		case w.standsAsZero(classes[lane*w.layers]):
			left = cell{w.spans[0].zero, 0}
		case place+lane == 0:
			left = firstCell
		}

		own := &w.rows[(place+lane)*w.groups]
		own.state[0], own.activity[0] = left.state, left.activity
	}
}

func (w *walker) leaveCells(place, count int, classes []quantize.Class, positions []float32) {
	own, cells := w.stack.at(0), w.cells[place:][:lanes]
	for lane := range cells {
		switch {
		case count > 0:
			cells[lane] = cell{own.state[lane], own.activity[lane]}
		case w.standsAsZero(classes[lane]):
			cells[lane] = cell{own.zero, 0}
		default:
			cells[lane] = w.cells[w.route.Neighbours[place+lane][0]]
		}
	}
	*(*floats)(positions) = own.position
}

func (w *walker) standsAsZero(class quantize.Class) bool {
	return -int32(class) == w.settings.zeroLogSize
}
