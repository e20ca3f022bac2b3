package kriging

import (
	"math"
	"unsafe"

	"meshz/internal/support/memory"
)

// trace is what a point leaves for the network, in one layer of a batch or in eight of its own layers.
// The assembly depends on this layout.
type trace struct {
	estimate floats
	miss     floats // its code times the spacing, or for a hole minus zero
}

var holeMiss = math.Float32frombits(1 << 31)

// view is one layer of a batch as the network sees it. The assembly depends on this layout.
type view struct {
	around [seenNeighbours]trace
	own    trace
	// depth runs from -1 to 1, through the levels of a step or else through all layers.
	depth float32
	_     [lanes - 1]float32
}

// reasoning is all that goes into and comes out of a network for one layer.
type reasoning struct {
	evidence Evidence
	basis    basis
	outputs  [MostUnits]Output
}

// corrector is the part of a walk that runs a network.
type corrector struct {
	rows     []trace // for each place, as many as it has groups
	gathered []trace // the rows of one neighbour of each point in a batch
	views    []view  // with as many of zeros before them as the stack has, and one after
	// observe, if not nil, is shown each layer before it is corrected.
	observe func(*reasoning, *layer)
}

func (w *walker) startCorrector() {
	c := &w.corrector
	c.rows = memory.Resize(c.rows, len(w.route.Neighbours)*w.groups)
	c.gathered = memory.Resize(c.gathered, lanes*w.groups)
	c.views = memory.Resize(c.views, w.stack.lag+lanes*w.groups+1)
	c.observe = nil
	clear(c.rows[:w.groups])
	clear(c.views)

	cycle := w.stack.lag
	if cycle == leastLag {
		cycle = w.layers
	}

	for l := range w.layers {
		w.viewOf(l).depth = float32(2*(l%cycle))/float32(cycle) - 1
	}
}

func (w *walker) isCorrected() bool { return w.model.Network != nil && w.layers > 1 }

func (w *walker) viewOf(l int) *view { return &w.corrector.views[w.stack.lag+l] }

func (w *walker) inViews(first *floats) squares {
	const viewBytes = int(unsafe.Sizeof(view{}))
	return squares{unsafe.Pointer(first), viewBytes, lanes * viewBytes}
}

func (w *walker) inTraces(first *floats) squares {
	return squares{unsafe.Pointer(first), w.settings.rowBytes, 2 * vectorBytes}
}

// lookAround puts the neighbours' traces in the views of a batch, for some layers and the one after them.
func (w *walker) lookAround(place, count int) {
	c, groups := &w.corrector, min(count/lanes+1, w.groups)
	for k := range seenNeighbours {
		for lane := range lanes {
			other := int(w.route.Neighbours[place+lane][k])
			copy(c.gathered[lane*w.groups:][:groups], c.rows[other*w.groups:])
		}

		to := &w.viewOf(0).around[k]
		transpose(groups, w.inViews(&to.estimate), w.inTraces(&c.gathered[0].estimate))
		transpose(groups, w.inViews(&to.miss), w.inTraces(&c.gathered[0].miss))
	}

	*w.viewOf(w.layers) = view{}
}

// walkCorrected takes the layers of a batch one by one. Code finds or reads the codes of one, and settles it.
func (w *walker) walkCorrected(place, count int, code func(l int)) {
	c, r := &w.corrector, &w.reasoning
	w.lookAround(place, count)
	for l := range count {
		own := w.stack.at(l)
		if l > 0 && !own.isAllHoles() {
			gatherEvidence(&r.evidence, &r.basis, w.stack.from(l), c.views[l:], w.batchWeights)
			if c.observe != nil {
				c.observe(r, own)
			}

			w.model.Network.Run(r.outputs[:], &r.evidence)
			correct(own, &r.outputs[0], &r.basis)
		}

		code(l)
		note(own, &w.viewOf(l).own)
	}
}

func (own *layer) isAllHoles() bool {
	s := &own.logSize
	return max(s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]) < 0
}

// correctGo is the twin of an assembly kernel. It applies the total of a network's outputs.
func correctGo(own *layer, total *Output, b *basis) {
	for lane, logSize := range own.logSize {
		own.expected[lane] = noLogSize
		if logSize >= 0 {
			own.state[lane] += float32(clamp(total.Shift[lane], -mostShift, mostShift) * b.size[lane])
			own.expected[lane] = b.logSize[lane] + int32(clamp(total.Gate[lane], -mostOctaves, mostOctaves)*octave)
		}
	}
}

const (
	// octave is what a doubling adds to a log size.
	octave                 = 2 << contextBits
	mostShift, mostOctaves = 64, 16
)

// noteGo is the twin of an assembly kernel. It takes the trace of a settled layer.
// It clears the surprises, since the network has taken their place.
func noteGo(own *layer, left *trace) {
	for lane, logSize := range own.logSize {
		left.miss[lane] = float32(own.code[lane]) * own.spacing
		if logSize < 0 {
			left.miss[lane] = holeMiss
		}
	}

	left.estimate, own.surprise = own.estimate, ints{}
}

// leaveTraces keeps those of a batch for later ones. A deeper layer is a hole, with the estimate of neighbour 0.
func (w *walker) leaveTraces(place, groups int) {
	rows := w.corrector.rows
	holes := floats{holeMiss, holeMiss, holeMiss, holeMiss, holeMiss, holeMiss, holeMiss, holeMiss}
	for lane := 0; lane < lanes && groups < w.groups; lane++ {
		nearest := rows[int(w.route.Neighbours[place+lane][0])*w.groups:]
		for g := groups; g < w.groups; g++ {
			rows[(place+lane)*w.groups+g] = trace{nearest[g].estimate, holes}
		}
	}

	if groups > 0 {
		from, to := &w.viewOf(0).own, &rows[place*w.groups:][:lanes*w.groups][0]
		transpose(groups, w.inTraces(&to.estimate), w.inViews(&from.estimate))
		transpose(groups, w.inTraces(&to.miss), w.inViews(&from.miss))
	}
}
