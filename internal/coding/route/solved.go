package kriging

import (
	"sync"

	"meshz/internal/support/memory"
)

// offsetsGo fills in where the neighbours of the batch that starts at a place are.
func (r *route) offsetsGo(out *offsets, start int) {
	for lane := range lanes {
		own := r.at[start+lane]
		for k, other := range &r.neighbours[start+lane] {
			at := &r.at[other]
			out[k][0][lane] = at[0] - own[0]
			out[k][1][lane] = at[1] - own[1]
			out[k][2][lane] = at[2] - own[2]
		}
	}
}

// table holds the weights of every batch of a route, one after another.
type table [][lanes]float32

// height returns how many rows of a batch's weights are needed: a walk takes the shares from the sharp ones.
func (w weighting) height() int {
	if w.count == near {
		return near
	}
	return len(weights{})
}

func (t table) batch(number int, how weighting) *weights { return (*weights)(t[number*how.height():]) }

// weights returns the weights of every batch, or nil where they are not worth keeping.
func (r *route) weights(how weighting) table {
	batches := len(r.at) / lanes
	size := int64(batches * how.height() * lanes * 4)
	r.mutex.Lock()
	solved := r.solved[how]
	// On a large tile, weights that only one field wants are not worth the room.
	r.wanted[how]++
	popular := r.wanted[how] > 1 || how == Usual.sharpWeights() || how == Usual.smoothWeights() || len(r.at) < 1<<14
	if solved == nil && popular && r.plan.kept.Load()+size <= keptWeightBytes(len(r.plan.points)) {
		r.plan.kept.Add(size)
		solved = sync.OnceValue(func() table {
			all := table(memory.Make[[lanes]float32](batches*how.height() + len(weights{})))
			var in offsets
			for number := range batches {
				r.offsets(&in, number*lanes)
				solve(all.batch(number, how), &in, how)
			}
			return all
		})
		r.solved[how] = solved
	}
	r.mutex.Unlock()
	if solved == nil {
		return nil
	}
	return solved()
}

// batch holds the offsets last gathered, for the weight sources of one walk to share.
type batch struct {
	offsets offsets
	next    int // one more than their batch's number
}

// weightSource gives a walk the weights of one weighting: those that the plan keeps, or else solved as it goes.
type weightSource struct {
	route     *route
	weighting weighting
	looked    bool
	kept      table
	batch     int
	solved    weights
}

func (s *weightSource) start(r *route, v weighting) {
	s.route = r
	s.weighting = v
	s.looked = false
	s.kept = nil
	s.batch = -1
}

// at returns the weights of the batch that holds a place.
func (s *weightSource) at(place int, shared *batch) *weights {
	if s.kept != nil {
		return s.kept.batch(place/lanes, s.weighting)
	}
	return s.find(place/lanes, shared)
}

func (s *weightSource) find(number int, shared *batch) *weights {
	if !s.looked {
		s.looked = true
		s.kept = s.route.weights(s.weighting)
		if s.kept != nil {
			return s.kept.batch(number, s.weighting)
		}
	}
	if number != s.batch {
		if shared.next != number+1 {
			s.route.offsets(&shared.offsets, number*lanes)
		}
		s.batch, shared.next = number, number+1
		solve(&s.solved, &shared.offsets, s.weighting)
	}
	return &s.solved
}
