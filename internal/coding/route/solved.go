package route

import (
	"sync/atomic"
	"unsafe"

	"meshz/internal/support/memory"
)

// mostKeptBytes is how much of its solved weights a plan keeps. Past that they are solved again for each field.
const mostKeptBytes = 320 << 20

// LargeMesh is how many points a mesh has before its plan is slow to keep weights.
const LargeMesh = 1 << 19

// table keeps the weights of a route's batches, each from when a walk first needs it.
type table struct {
	weights []Weights
	states  []atomic.Uint32
}

// The states of a batch in a table.
const (
	unsolved = iota
	beingSolved
	solved
)

// table returns nil where weights are not worth keeping.
func (r *Route) table(how Weighting, willRepeat bool) *table {
	const smallRoute = 1 << 12
	r.mutex.Lock()
	defer r.mutex.Unlock()
	t := r.tables[how]
	r.wanted[how]++
	batches := len(r.at) / Lanes
	size := int64(batches) * int64(unsafe.Sizeof(Weights{}))
	// New memory costs about as much as solving, so weights are kept only once they have been wanted again.
	isWorthIt := len(r.at) <= smallRoute || r.wanted[how] > 1
	if len(r.at) > smallRoute && len(r.plan.points) >= LargeMesh {
		isWorthIt = how.count() > Near && r.wanted[how] > 2
	}
	if t == nil && (isWorthIt || willRepeat) && r.plan.keptBytes.Load()+size <= mostKeptBytes {
		r.plan.keptBytes.Add(size)
		t = &table{memory.Make[Weights](batches), make([]atomic.Uint32, batches)}
	}
	r.tables[how] = t
	return t
}

// Solver gives one walk the weights of one weighting: those that the plan keeps, or else solved as it goes.
type Solver struct {
	// The vectors come first, and so are aligned if it is.
	own        Weights
	offsets    Offsets
	directions directions
	// WillRepeat says that the same walk is likely to be made again, as by a reader that goes through a run.
	WillRepeat bool
	route      *Route
	how        Weighting
	numbers    numbers
	looked     bool
	kept       *table

	batch int // that own has
}

// Start prepares for a walk. A nil route lets go of the last.
func (s *Solver) Start(r *Route, how Weighting) {
	s.route, s.how, s.numbers, s.WillRepeat = r, how, how.numbers(), false
	s.looked, s.kept, s.batch = false, nil, -1
}

// At returns the weights of the batch that holds a place. They last until the next call.
func (s *Solver) At(place int) *Weights {
	batch := place / Lanes
	if batch == s.batch {
		return &s.own
	}
	if !s.looked {
		s.looked, s.kept = true, s.route.table(s.how, s.WillRepeat)
	}
	if s.kept != nil {
		weights, state := &s.kept.weights[batch], &s.kept.states[batch]
		if state.Load() == unsolved && state.CompareAndSwap(unsolved, beingSolved) {
			s.Offsets(place)
			s.solve(weights, batch)
			state.Store(solved)
		}
		if state.Load() == solved {
			return weights
		}
	}
	s.Offsets(place)
	s.solve(&s.own, batch)
	s.batch = batch
	return &s.own
}

// Offsets returns those of the batch that holds a place. The caller may change them before it calls Solve.
func (s *Solver) Offsets(place int) *Offsets {
	start := place / Lanes * Lanes
	gather(&s.offsets, s.route.at, (*[Lanes][4]float32)(s.route.at[start:]), s.route.Neighbours[start:])
	return &s.offsets
}

// Solve returns the weights for the last Offsets.
func (s *Solver) Solve(place int) *Weights {
	s.solve(&s.own, place/Lanes)
	s.batch = -1
	return &s.own
}

var origins [Lanes][4]float32

func (s *Solver) solve(out *Weights, batch int) {
	if s.how.Flow == 0 {
		solve(out, &s.offsets, &s.numbers, s.how.count())
		return
	}
	all, start := s.route.directions, batch*Lanes
	gather((*Offsets)(s.directions[:]), all, &origins, s.route.Neighbours[start:])
	for lane := range Lanes {
		for axis := range 3 {
			s.directions[Neighbours][axis][lane] = all[start+lane][axis]
		}
	}
	solveDirected(out, &s.offsets, &s.directions, &s.numbers)
}

// gatherGo looks up a batch's neighbours in a list of vectors, less each point's own vector.
func gatherGo(out *Offsets, all [][4]float32, own *[Lanes][4]float32, lists [][Neighbours]uint16) {
	for lane := range Lanes {
		for k, other := range &lists[lane] {
			at := &all[other]
			out[k][0][lane] = at[0] - own[lane][0]
			out[k][1][lane] = at[1] - own[lane][1]
			out[k][2][lane] = at[2] - own[lane][2]
		}
	}
}
