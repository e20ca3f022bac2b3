package main

import "math"

var (
	_                   = offsetOf("kriging.settings.rowBytes", 0)
	settingsLo          = offsetOf("kriging.settings.lo", 8)
	settingsHi          = offsetOf("kriging.settings.hi", 12)
	settingsBlend       = offsetOf("kriging.settings.blend", 16)
	settingsByBusy      = offsetOf("kriging.settings.byBusy", 20)
	settingsByScatter   = offsetOf("kriging.settings.byScatter", 24)
	settingsBase        = offsetOf("kriging.settings.base", 28)
	settingsPull        = offsetOf("kriging.settings.pull", 32)
	settingsZeroLogSize = offsetOf("kriging.settings.zeroLogSize", 36)

	_             = offsetOf("kriging.layer.state", 0)
	layerActivity = offsetOf("kriging.layer.activity", vector)
	layerLogSize  = offsetOf("kriging.layer.logSize", 2*vector)
	layerPosition = offsetOf("kriging.layer.position", 3*vector)
	layerEstimate = offsetOf("kriging.layer.estimate", 4*vector)
	layerExpected = offsetOf("kriging.layer.expected", 5*vector)
	layerCode     = offsetOf("kriging.layer.code", 6*vector)
	layerSurprise = offsetOf("kriging.layer.surprise", 7*vector)
	layerToken    = offsetOf("kriging.layer.token", 8*vector)
	layerFactors  = offsetOf("kriging.layer.factors", 9*vector)
	layerLo       = offsetOf("kriging.layer.lo", 9*vector+12)
	layerHi       = offsetOf("kriging.layer.hi", 9*vector+16)
	layerZero     = offsetOf("kriging.layer.zero", 9*vector+20)
	layerSpacing  = offsetOf("kriging.layer.spacing", 9*vector+24)
	layerInverse  = offsetOf("kriging.layer.inverse", 9*vector+28)
	layerSize     = sizeOf("kriging.layer", 10*vector)

	groupSize = sizeOf("kriging.group", 2*vector)
	guessSize = sizeOf("kriging.guess", 3*vector)
)

// blender writes the body of kriging.blendGo, given how to get at a neighbour's state and a row of the weights.
type blender struct {
	*kernel
	out, settings, classes address
	state                  func(neighbour int) address // its activity follows
	weight                 func(row int) value
}

// blendRows has the layers of one point in its lanes.
func blendRows() *kernel {
	b := blender{kernel: &kernel{name: "blendRows"}}
	b.out = b.argument("out", guessSize)
	b.settings = b.argument("settings", 0)
	b.classes = b.argument("classes", 8)
	weights := b.argument("weights", 0)
	rows := b.argument("rows", groupSize)
	b.rows = &struct{ list, stride address }{b.argument("list", 0), b.settings}
	b.state = rows.inRow
	b.weight = func(row int) value { return b.broadcast(weights.at(row)) }
	return b.body()
}

// blendLanes has one layer of eight points in its lanes.
func blendLanes() *kernel {
	b := blender{kernel: &kernel{name: "blendLanes"}}
	b.out = b.argument("out", 0)
	b.settings = b.argument("settings", 0)
	b.classes = b.argument("classes", 0)
	weights := b.argument("weights", 0)
	around := b.argument("around", 0)
	b.state = func(neighbour int) address { return around.plus(neighbour * groupSize) }
	b.weight = func(row int) value { return b.load(weights.at(row)) }
	return b.body()
}

func (b blender) setting(offset int) value { return b.broadcast(b.settings.plus(offset)) }

func (b blender) body() *kernel {
	var sharp, scatter [2]total
	var smooth, busy total
	var states [near]value
	for k := neighbours - 1; k >= 0; k-- {
		state := b.load(b.state(k))
		sharp[k%2].take(b.weight(k).mul(state))
		if k < near {
			share := b.weight(neighbours + k)
			smooth.take(share.mul(state))
			busy.take(share.mul(b.load(b.state(k).at(1))))
			states[k] = state
		}
	}
	activity := busy.plus(0x1p-24)
	centre := sharp[0].add(sharp[1].value)
	centre = centre.add(smooth.sub(centre).mul(b.setting(settingsBlend).div(activity.plus(0.25))))
	centre = centre.atLeast(b.setting(settingsLo)).atMost(b.setting(settingsHi))
	for k, state := range states {
		scatter[k%2].take(b.weight(neighbours + k).mul(state.sub(centre).abs()))
	}
	logSize := b.weight(varianceRow).toFloat().mul(b.number(0.3125 * 0x1p-16)).add(b.setting(settingsBase))
	logSize = logSize.add(activity.plus(3.0 / 64).toFloat().mul(b.setting(settingsByBusy)))
	logSize = logSize.add(scatter[0].add(scatter[1].value).plus(3.0 / 64).toFloat().mul(b.setting(settingsByScatter)))
	class := b.bytes(b.classes)
	isHole := class.greaterInt(b.integer(1))
	centre.store(b.out)
	activity.store(b.out.plus(layerActivity))
	isHole.choose(b.integer(0).subInt(class), logSize.toInt().maxInt(b.integer(0))).store(b.out.plus(layerLogSize))
	return b.kernel
}

// expect is kriging.expectGo.
func expect() *kernel {
	k := &kernel{name: "expect"}
	layers := k.argument("layers", layerSize)
	excess := func(back int) value {
		return k.load(layers.plus(layerLogSize - back*layerSize)).subInt(k.integer(9 * 64)).maxInt(k.integer(0))
	}
	logSize := k.load(layers.plus(layerLogSize))
	expected := logSize.subInt(excess(1).shiftLeft(1).addInt(excess(2)).shiftRight(3))
	k.integer(0).greaterInt(logSize).choose(k.integer(-1<<30), expected).store(layers.plus(layerExpected))
	k.integer(0).store(layers.plus(layerCode))
	return k
}

// advance is kriging.quantizeGo for an encoder, and kriging.settleGo for a decoder.
func advance(name string, encodes bool) *kernel {
	k := &kernel{name: name}
	layers := k.argument("layers", layerSize)
	lagged := k.argument("lagged", layerSize)
	settings := k.argument("settings", 0)
	own := func(offset int) value { return k.load(layers.plus(offset)) }
	state, activity, logSize := own(0), own(layerActivity), own(layerLogSize)
	isHole := k.integer(0).greaterInt(logSize)
	spacing := k.broadcast(layers.plus(layerSpacing))
	pull := k.broadcast(settings.plus(settingsPull)).div(activity.plus(1))
	free, x := predict(k, layers, lagged, state)

	var code value
	if encodes {
		code = own(layerPosition).sub(x).mul(k.broadcast(layers.plus(layerInverse))).round().unless(isHole)
		code = code.plus(0) // a decoder has no negative zero
		tokenize(layers, code)
	} else {
		code = own(layerCode).toFloat()
	}
	change := code.sub(code.atLeast(k.number(0).sub(pull)).atMost(pull)).mul(spacing)
	isZero := logSize.equalInt(k.broadcast(settings.plus(settingsZeroLogSize)))
	zero := k.broadcast(layers.plus(layerZero))
	isZero.choose(zero, x.add(change)).store(layers.plus(layerEstimate))
	state.add(isZero.choose(zero.sub(free), change)).store(layers)
	isHole.choose(activity, code.abs().mul(spacing)).store(layers.plus(layerActivity))
	x.add(code.mul(spacing)).store(layers.plus(layerPosition))
	return k
}

// predict is kriging.stack.predict.
func predict(k *kernel, layers, lagged address, state value) (free, x value) {
	term := func(t int, earlier address) value {
		return k.broadcast(layers.plus(layerFactors + 4*t)).mul(k.load(earlier.plus(layerEstimate)))
	}

	free = term(2, lagged).add(state).add(term(1, layers.plus(-2*layerSize))).add(term(0, layers.plus(-layerSize)))
	return free, free.atLeast(k.broadcast(layers.plus(layerLo))).atMost(k.broadcast(layers.plus(layerHi)))
}

// tokenize is kriging.(*layer).tokenize.
func tokenize(layers address, code value) {
	k := code.kernel
	const faint = 0.125
	code.toInt().store(layers.plus(layerCode))
	size := code.abs()
	size.plus(faint).subInt(k.number(faint)).shiftRight(16).store(layers.plus(layerSurprise))
	earlier := func(back int) value { return k.load(layers.plus(layerSurprise - back*layerSize)) }
	expected := k.load(layers.plus(layerExpected))
	context := earlier(1).timesInt(5).shiftRight(4).addInt(earlier(2).timesInt(3).shiftRight(4)).addInt(expected)
	context = context.shiftRight(6).maxInt(k.integer(0)).minInt(k.integer(63))
	large := size.shiftRight(22).subInt(k.integer(int32(math.Float32bits(8)>>22) - 8))
	symbol := size.less(k.number(8)).choose(size.toInt(), large)
	isHole := k.integer(0).greaterInt(k.load(layers.plus(layerLogSize)))
	context.shiftLeft(7).or(symbol).or(isHole).store(layers.plus(layerToken))
}
