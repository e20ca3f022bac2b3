package kriging

import (
	"math"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/route"
)

// What a network is told of each value. See docs/spec/network.md, "Clues".

const (
	// SignedClues is how many clues change their sign with the field. They come first.
	SignedClues = 22
	// Clues is how many there are in all. The first that has no sign is always 1.
	Clues = 44

	seenNeighbours = route.Near
)

// Evidence is the clues to one layer of a batch.
type Evidence [Clues]floats

// basis is what a network's outputs are added to, and what they are measured in. The assembly depends on this layout.
type basis struct {
	prediction floats
	size       floats // by which the prediction is likely to miss
	logSize    ints   // the same in spacings, as a log size
}

// witness gathers the clues to one value.
type witness struct {
	lane int
	now  *view
	// prediction and size are those of the basis, and squashes takes a distance to its share of a clue.
	prediction, size, squashes float32
	// shares count for little at a hole, and rises are from the prediction to each neighbour's estimate.
	shares, rises [seenNeighbours]float32
	meanRise      float32

	signed, unsigned []floats // what is left to fill
}

const oneBits = 127 << 23

// octavesOf is about log2 x.
func octavesOf(x float32) float32 { return float32(int32(math.Float32bits(x))-oneBits) * 0x1p-23 }

// squashed is in proportion to a distance up to a few sizes, and then to its logarithm.
func (w *witness) squashed(distance float32) float32 {
	magnitude := octavesOf(float32(route.Abs(distance)*w.squashes) + 1)
	return math.Float32frombits(math.Float32bits(magnitude) | math.Float32bits(distance)&(1<<31))
}

func (w *witness) addSigned(clues ...float32) {
	for _, clue := range clues {
		w.signed[0][w.lane], w.signed = clue, w.signed[1:]
	}
}

func (w *witness) addUnsigned(clues ...float32) {
	for _, clue := range clues {
		w.unsigned[0][w.lane], w.unsigned = clue, w.unsigned[1:]
	}
}

// addBoth adds a clue, and its magnitude.
func (w *witness) addBoth(clue float32) {
	w.addSigned(clue)
	w.addUnsigned(route.Abs(clue))
}

// overNeighbours adds up a term for each, from the first.
func overNeighbours(term func(k int) float32) float32 {
	sum := float32(term(0))
	for k := 1; k < seenNeighbours; k++ {
		sum += float32(term(k))
	}

	return sum
}

func isHole(miss float32) float32 {
	if math.Float32bits(miss) == math.Float32bits(holeMiss) {
		return 1
	}

	return 0
}

// gatherEvidenceGo is the twin of an assembly kernel. It takes the first layer of a stack, and the views from the
// lagged layer's on.
func gatherEvidenceGo(clues *Evidence, b *basis, s stack, views []view, weights *route.Weights) {
	own := s.at(0)
	now, next, before, earlier := &views[s.lag], &views[s.lag+1], &views[s.lag-1], &views[s.lag-2]
	for lane := range lanes {
		w := witness{lane: lane, now: now, signed: clues[:SignedClues], unsigned: clues[SignedClues:]}
		_, w.prediction = s.predict(0, lane)
		w.takeSize(own, before.own.miss[lane], earlier.own.miss[lane])
		b.prediction[lane], b.size[lane] = w.prediction, w.size
		inSpacings := float32(w.size*own.inverse) + 0x1p-20
		b.logSize[lane] = (int32(math.Float32bits(inSpacings))-oneBits)>>16 + logSizeOfOne

		w.addUnsigned(1, now.depth, octavesOf(weights[route.Variance][lane]+1.0/128)*0.25, w.squashed(own.spacing))
		w.addUnsigned(isHole(before.own.miss[lane]))
		w.addBoth(w.squashed(w.prediction-own.zero) * 0.25)
		w.addBoth(w.squashed(earlier.own.miss[lane]))
		slope := before.own.estimate[lane] - earlier.own.estimate[lane]
		w.addSigned(w.squashed(w.prediction - before.own.estimate[lane] - slope))

		w.meetNeighbours(next, weights)
		for _, v := range []*view{now, next} {
			w.addMisses(v)
			kriged := overNeighbours(func(k int) float32 { return weights[k][lane] * v.around[k].miss[lane] })
			w.addSigned(w.squashed(kriged))
		}

		for _, past := range []*view{before, &views[0]} {
			w.compareEstimates(past)
			w.compareMisses(past)
		}
	}
}

// takeSize mixes what the neighbours suggest with the point's own last misses.
func (w *witness) takeSize(own *layer, miss, earlierMiss float32) {
	const mostLogSize = entropy.Contexts<<contextBits - 1
	logSize := min(max(own.logSize[w.lane], 0), mostLogSize)
	likely := math.Float32frombits(uint32((logSize-logSizeOfOne)<<16 + oneBits))
	w.size = float32((float32(likely*0.6875)+0.1875)*own.spacing) + 0x1p-20
	w.size += float32(route.Abs(miss) * 0.1875)
	w.size += float32(route.Abs(earlierMiss) * 0.125)
	w.squashes = 0.375 / w.size
}

// meetNeighbours takes the shares and the rises, and tells of the holes around and of the layer to come.
func (w *witness) meetNeighbours(next *view, weights *route.Weights) {
	lane := w.lane
	holesIn := func(v *view) float32 {
		return overNeighbours(func(k int) float32 {
			return weights[route.Shares+k][lane] * isHole(v.around[k].miss[lane])
		})
	}
	holes := holesIn(w.now)
	w.addUnsigned(holes, holesIn(next)-holes)

	for k, other := range &w.now.around {
		w.shares[k] = weights[route.Shares+k][lane] * (1 - float32(isHole(other.miss[lane])*0.875))
		w.rises[k] = other.estimate[lane] - w.prediction
	}

	w.meanRise = w.mean(func(k int) float32 { return w.rises[k] })
	onward := w.mean(func(k int) float32 { return next.around[k].estimate[lane] - w.now.around[k].estimate[lane] })
	w.addUnsigned(route.Abs(w.squashed(w.meanRise)))
	w.addSigned(w.squashed(onward) * 0.5)
}

func (w *witness) mean(of func(k int) float32) float32 {
	return overNeighbours(func(k int) float32 { return w.shares[k] * float32(of(k)) })
}

// addMisses tells how the neighbours' predictions fared in some layer.
func (w *witness) addMisses(v *view) {
	w.addSigned(w.squashed(w.mean(func(k int) float32 { return v.around[k].miss[w.lane] })))
	w.addUnsigned(w.squashed(w.mean(func(k int) float32 { return route.Abs(v.around[k].miss[w.lane]) })))
}

// compareEstimates learns from an earlier layer, in which the point is known too.
func (w *witness) compareEstimates(past *view) {
	own, squared := past.own.estimate[w.lane], float32(w.size*w.size)
	var rises, likeness [seenNeighbours]float32
	for k := range rises {
		rises[k] = past.around[k].estimate[w.lane] - own
		likeness[k] = w.shares[k] / (float32(rises[k]*rises[k]) + squared)
	}

	// The neighbours that were like the point then are likely to be now.
	inverse := 1 / overNeighbours(func(k int) float32 { return likeness[k] })
	amongLike := func(of func(k int) float32) float32 {
		return w.squashed(overNeighbours(func(k int) float32 { return likeness[k] * of(k) }) * inverse)
	}
	w.addSigned(amongLike(func(k int) float32 { return w.rises[k] }))
	w.addSigned(amongLike(func(k int) float32 { return w.rises[k] - rises[k] }))
	w.addUnsigned(amongLike(func(k int) float32 { return route.Abs(w.rises[k] - rises[k]) }))

	// A line through the neighbours, now against then, says where the point should be.
	mean := w.mean(func(k int) float32 { return rises[k] })
	together := w.mean(func(k int) float32 { return rises[k] * w.rises[k] }) - float32(mean*w.meanRise)
	spread := w.mean(func(k int) float32 { return rises[k] * rises[k] }) - float32(mean*mean)
	slope := (together + float32(squared*0.5)) / (route.Abs(spread) + squared)
	w.addSigned(w.squashed(w.meanRise - float32(slope*mean)))
	w.addUnsigned(route.Abs(w.squashed(mean)))
	w.addBoth(w.squashed(w.prediction - own))
}

// compareMisses carries the point's miss in an earlier layer on, as far as the neighbours' have carried on.
func (w *witness) compareMisses(past *view) {
	then := func(k int) float32 { return past.around[k].miss[w.lane] }
	shared := func(k int) float32 { return float32(then(k) * w.shares[k]) }
	together := overNeighbours(func(k int) float32 { return shared(k) * w.now.around[k].miss[w.lane] })
	spread := overNeighbours(func(k int) float32 { return shared(k) * then(k) })
	slope := together / (spread + float32(float32(w.size*w.size)*0.5))

	w.addMisses(past)
	w.addSigned(w.squashed(slope * past.own.miss[w.lane]))
	w.addBoth(w.squashed(past.own.miss[w.lane]))
}
