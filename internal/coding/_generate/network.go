package main

const signedClues, clues = 22, 44

var (
	unitSize   = sizeOf("kriging.Unit", 4*(clues+2))
	outputGate = offsetOf("kriging.Output.Gate", vector)
	outputSize = sizeOf("kriging.Output", 2*vector)
)

// units is kriging.runNetworkGo, for the first unit or for the others.
func units(name string, isGated bool) *kernel {
	k := &kernel{name: name}
	out, unit, evidence := k.argument("out", outputSize), k.argument("unit", unitSize), k.argument("clues", 0)
	weight := func(i int) value { return k.broadcast(unit.plus(4 * i)) }
	weighted := func(from, to int) value {
		var sums [2]total
		for i := from; i < to; i++ {
			sums[(i-from)%2].take(weight(i).mul(k.load(evidence.at(i))))
		}

		return sums[0].add(sums[1].value)
	}

	shift, gate := weighted(0, signedClues), weighted(signedClues, clues)
	shift.store(out)
	gate.store(out.plus(outputGate))
	if isGated {
		sum := k.argument("total", 0)
		gate = gate.atLeast(k.number(0))
		k.load(sum).add(shift.mul(gate)).store(sum)
		change := weight(clues).mul(gate).add(weight(clues + 1).mul(shift.abs()))
		k.load(sum.plus(outputGate)).add(change).store(sum.plus(outputGate))
	}

	return k
}

// correct is kriging.correctGo.
func correct() *kernel {
	const mostShift, mostOctaves, octave = 64, 16, 2 << 6
	k := &kernel{name: "correct"}
	layer, sum, basis := k.argument("layer", 0), k.argument("total", 0), k.argument("basis", 0)
	within := func(x value, most float32) value { return x.atLeast(k.number(-most)).atMost(k.number(most)) }

	state, isHole := k.load(layer), k.integer(0).greaterInt(k.load(layer.plus(layerLogSize)))
	shift := within(k.load(sum), mostShift).mul(k.load(basis.plus(basisSize)))
	isHole.choose(state, state.add(shift)).store(layer)
	change := within(k.load(sum.plus(outputGate)), mostOctaves).times(octave).toInt()
	isHole.choose(k.integer(-1<<30), change.addInt(k.load(basis.plus(basisLogSize)))).store(layer.plus(layerExpected))
	return k
}

// note is kriging.noteGo.
func note() *kernel {
	k := &kernel{name: "note"}
	layer, left := k.argument("layer", 0), k.argument("left", 0)
	miss := k.load(layer.plus(layerCode)).toFloat().mul(k.broadcast(layer.plus(layerSpacing)))
	isHole := k.integer(0).greaterInt(k.load(layer.plus(layerLogSize)))
	isHole.choose(k.integer(signBit), miss).store(left.plus(traceMiss))
	k.load(layer.plus(layerEstimate)).store(left)
	k.integer(0).store(layer.plus(layerSurprise))
	return k
}

// addScaled is kriging.addScaledGo.
func addScaled() *kernel {
	k := &kernel{name: "addScaled"}
	sums, evidence, factor := k.argument("sums", vector), k.argument("clues", vector), k.argument("factor", 0)
	k.load(sums).add(k.load(evidence).mul(k.load(factor))).store(sums)
	return k
}
