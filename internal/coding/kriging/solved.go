package kriging

import (
	"sync"
	"unsafe"

	"meshz/internal/memory"
)

// offsetsGo fills in where the neighbours of the batch that starts at a place are.
func (r *route) offsetsGo(out *offsets, start int) {
	for lane := range lanes {
		own := r.at[start+lane]
		for k, other := range &r.neighbours[start+lane] {
			at := &r.at[other]
			out[k][0][lane], out[k][1][lane], out[k][2][lane] = at[0]-own[0], at[1]-own[1], at[2]-own[2]
		}
	}
}

// weights returns the weights of every batch, or nil where the plan has no room to keep them.
func (r *route) weights(v weighting) []weights {
	batches := (len(r.points) + lanes - 1) / lanes
	size := int64(batches) * int64(unsafe.Sizeof(weights{}))
	r.mutex.Lock()
	solved := r.solved[v]
	// On a large tile, weights that only one field wants are not worth the room.
	r.wanted[v]++
	popular := r.wanted[v] > 1 || v == firstGuess.sharpWeights() || v == firstGuess.smoothWeights() || size < 1<<20
	if solved == nil && popular && r.plan.kept.Load()+size <= keptWeightBytes {
		r.plan.kept.Add(size)
		solved = sync.OnceValue(func() []weights {
			all := memory.Make[weights](batches)
			var in offsets
			for batch := range all {
				r.offsets(&in, batch*lanes)
				solve(&all[batch], &in, v)
			}
			return all
		})
		r.solved[v] = solved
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
	kept      []weights
	batch     int
	solved    weights
}

func (s *weightSource) start(r *route, v weighting) {
	s.route, s.weighting, s.looked, s.kept, s.batch = r, v, false, nil, -1
}

// at returns the weights of the batch that holds a place.
func (s *weightSource) at(place int, shared *batch) *weights {
	if s.kept != nil {
		return &s.kept[place/lanes]
	}
	return s.find(place/lanes, shared)
}

func (s *weightSource) find(number int, shared *batch) *weights {
	if !s.looked {
		if s.looked, s.kept = true, s.route.weights(s.weighting); s.kept != nil {
			return &s.kept[number]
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
