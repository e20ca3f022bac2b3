package main

import "math"

var (
	traceMiss = offsetOf("kriging.trace.miss", vector)
	traceSize = sizeOf("kriging.trace", 2*vector)
	viewOwn   = offsetOf("kriging.view.own", near*traceSize)
	viewDepth = offsetOf("kriging.view.depth", viewOwn+traceSize)
	viewSize  = sizeOf("kriging.view", viewDepth+vector)

	basisSize    = offsetOf("kriging.basis.size", vector)
	basisLogSize = offsetOf("kriging.basis.logSize", 2*vector)
)

const oneBits, logSizeOfOne, signBit = 127 << 23, 12 << 6, math.MinInt32

// witness writes kriging.gatherEvidenceGo, with the same operations in another order. Long chains of them would
// each wait for the last, so it takes many sums at once, and makes the clues of them only at the end.
type witness struct {
	*kernel
	basis, layer, now, weights address
	squashes, meanRise         address
	shares, rises              [near]address
	signed, unsigned           []clue
}

// clue writes the last steps to one.
type clue func() value

func gatherEvidence() *kernel {
	w := &witness{kernel: &kernel{name: "gatherEvidence"}}
	evidence := w.argument("clues", 0)
	w.basis, w.layer = w.argument("basis", 0), w.argument("layer", 0)
	laggedLayer := w.argument("laggedLayer", 0)
	w.now = w.argument("view", 0)
	lagged := w.argument("laggedView", 0)
	w.weights = w.argument("weights", 0)
	next, before, earlier := w.now.plus(viewSize), w.now.plus(-viewSize), w.now.plus(-2*viewSize)

	_, x := predict(w.kernel, w.layer, laggedLayer, w.load(w.layer))
	x.store(w.basis)
	w.takeSize(w.ownMiss(before), w.ownMiss(earlier))

	variance := octavesOf(w.load(w.weights.at(varianceRow)).plus(1.0 / 128)).times(0.25)
	w.addUnsigned(plain(w.number(1)), plain(w.broadcast(w.now.plus(viewDepth))), plain(variance))
	w.addUnsigned(w.squashed(w.broadcast(w.layer.plus(layerSpacing))), plain(isHole(w.ownMiss(before))))
	w.addBoth(w.squashed(w.prediction().sub(w.broadcast(w.layer.plus(layerZero)))).times(0.25))
	w.addBoth(w.squashed(w.ownMiss(earlier)))
	slope := w.ownEstimate(before).sub(w.ownEstimate(earlier))
	w.addSigned(w.squashed(w.prediction().sub(w.ownEstimate(before)).sub(slope)))

	w.meetNeighbours(next)
	w.addMissesAround(next)
	for _, past := range []address{before, lagged} {
		w.compareEstimates(past)
		w.compareMisses(past)
	}

	if len(w.signed) != signedClues || len(w.unsigned) != clues-signedClues {
		panic("the clues do not fill the evidence")
	}

	for i, c := range append(w.signed, w.unsigned...) {
		c().store(evidence.at(i))
	}

	return w.kernel
}

func (w *witness) prediction() value                  { return w.load(w.basis) }
func (w *witness) size() value                        { return w.load(w.basis.plus(basisSize)) }
func (w *witness) rise(k int) value                   { return w.load(w.rises[k]) }
func (w *witness) estimate(view address, k int) value { return w.load(view.plus(k * traceSize)) }
func (w *witness) miss(view address, k int) value     { return w.estimate(view.plus(traceMiss), k) }
func (w *witness) ownEstimate(view address) value     { return w.load(view.plus(viewOwn)) }
func (w *witness) ownMiss(view address) value         { return w.ownEstimate(view.plus(traceMiss)) }

func octavesOf(x value) value { return x.subInt(x.kernel.integer(oneBits)).toFloat().times(0x1p-23) }

func isHole(miss value) value {
	return miss.equalInt(miss.kernel.integer(signBit)).and(miss.kernel.number(1))
}

func plain(v value) clue {
	slot := v.spill()
	return func() value { return v.kernel.load(slot) }
}

// squashedSize is squashed for the magnitude of a distance.
func (w *witness) squashedSize(distance value) clue {
	slot := distance.abs().spill()
	return func() value { return octavesOf(w.load(slot).mul(w.load(w.squashes)).plus(1)) }
}

func (w *witness) squashed(distance value) clue {
	slot := distance.spill()
	return func() value {
		distance := w.load(slot)
		return octavesOf(distance.abs().mul(w.load(w.squashes)).plus(1)).or(distance.and(w.integer(signBit)))
	}
}

func (c clue) times(x float32) clue { return func() value { return c().times(x) } }

func (w *witness) addSigned(c ...clue)   { w.signed = append(w.signed, c...) }
func (w *witness) addUnsigned(c ...clue) { w.unsigned = append(w.unsigned, c...) }

// addBoth relies on the signed clues being written first.
func (w *witness) addBoth(c clue) {
	written := address{offset: len(w.signed) * vector}
	w.addSigned(c)
	w.addUnsigned(func() value { return w.load(written).abs() })
}

func (w *witness) takeSize(miss, earlierMiss value) {
	logSize := w.load(w.layer.plus(layerLogSize)).maxInt(w.integer(0)).minInt(w.integer(64<<6 - 1))
	likely := logSize.subInt(w.integer(logSizeOfOne)).shiftLeft(16).addInt(w.integer(oneBits))
	size := likely.times(0.6875).plus(0.1875).mul(w.broadcast(w.layer.plus(layerSpacing))).plus(0x1p-20)
	size = size.add(miss.abs().times(0.1875)).add(earlierMiss.abs().times(0.125))
	size.store(w.basis.plus(basisSize))
	w.squashes = w.number(0.375).div(size).spill()

	inSpacings := size.mul(w.broadcast(w.layer.plus(layerInverse))).plus(0x1p-20)
	logSize = inSpacings.subInt(w.integer(oneBits)).shiftRight(16).addInt(w.integer(logSizeOfOne))
	logSize.store(w.basis.plus(basisLogSize))
}

func (w *witness) meetNeighbours(next address) {
	var holes, nextHoles, meanRise, onward total
	for k := range near {
		share, hole, estimate := w.load(w.weights.at(neighbours+k)), isHole(w.miss(w.now, k)), w.estimate(w.now, k)
		holes.take(hole.mul(share))
		nextHoles.take(isHole(w.miss(next, k)).mul(share))

		share = w.number(1).sub(hole.times(0.875)).mul(share)
		rise := estimate.sub(w.prediction())
		w.shares[k], w.rises[k] = share.spill(), rise.spill()
		meanRise.take(rise.mul(share))
		onward.take(w.estimate(next, k).sub(estimate).mul(share))
	}

	w.meanRise = meanRise.spill()
	w.addUnsigned(plain(holes.value), plain(nextHoles.sub(holes.value)), w.squashedSize(meanRise.value))
	w.addSigned(w.squashed(onward.value).times(0.5))
}

// addMissesAround tells of this layer, and of the next.
func (w *witness) addMissesAround(next address) {
	var means, sizes, kriged [2]total
	for k := range near {
		share, weight := w.load(w.shares[k]), w.load(w.weights.at(k))
		for i, v := range []address{w.now, next} {
			miss := w.miss(v, k)
			shared := miss.mul(share)
			means[i].take(shared)
			sizes[i].take(shared.abs())
			kriged[i].take(miss.mul(weight))
		}
	}

	for i := range means {
		w.addSigned(w.squashed(means[i].value), w.squashed(kriged[i].value))
		w.addUnsigned(w.squashedSize(sizes[i].value))
	}
}

func (w *witness) compareEstimates(past address) {
	own, squared := w.ownEstimate(past), w.size().mul(w.size())
	var mean, together, spread total
	var likeness, changes [near]address
	for k := range near {
		share, rise := w.load(w.shares[k]), w.estimate(past, k).sub(own)
		square := rise.mul(rise)
		likeness[k], changes[k] = share.div(square.add(squared)).spill(), w.rise(k).sub(rise).spill()
		mean.take(rise.mul(share))
		together.take(rise.mul(w.rise(k)).mul(share))
		spread.take(square.mul(share))
	}

	var all, rises, change, distance total
	for k := range near {
		like := w.load(likeness[k])
		changed := like.mul(w.load(changes[k]))
		all.take(like)
		rises.take(like.mul(w.rise(k)))
		change.take(changed)
		distance.take(changed.abs())
	}

	inverse := w.number(1).div(all.value)
	slope := together.sub(mean.mul(w.load(w.meanRise))).add(squared.times(0.5))
	slope = slope.div(spread.sub(mean.mul(mean.value)).abs().add(squared))
	w.addSigned(w.squashed(rises.mul(inverse)), w.squashed(change.mul(inverse)))
	w.addSigned(w.squashed(w.load(w.meanRise).sub(slope.mul(mean.value))))
	w.addUnsigned(w.squashedSize(distance.mul(inverse)), w.squashedSize(mean.value))
	w.addBoth(w.squashed(w.prediction().sub(own)))
}

func (w *witness) compareMisses(past address) {
	var together, spread, mean, size total
	for k := range near {
		share, then := w.load(w.shares[k]), w.miss(past, k)
		shared := then.mul(share)
		together.take(shared.mul(w.miss(w.now, k)))
		spread.take(shared.mul(then))
		mean.take(shared)
		size.take(shared.abs())
	}

	slope := together.div(spread.add(w.size().mul(w.size()).times(0.5)))
	w.addSigned(w.squashed(mean.value), w.squashed(slope.mul(w.ownMiss(past))))
	w.addUnsigned(w.squashedSize(size.value))
	w.addBoth(w.squashed(w.ownMiss(past)))
}
