package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const near = 8 // neighbours that have smooth weights, and give the context

// offsets gathers where the neighbours of eight points are from them. See kriging.offsetsGo.
func offsets() {
	TEXT("offsetsAVX2", NOSPLIT, "func(out *byte, at *byte, own *byte, lists *byte)")
	out := Mem{Base: Load(Param("out"), GP64())}
	at := Load(Param("at"), GP64())
	own := Mem{Base: Load(Param("own"), GP64())}
	lists := Mem{Base: Load(Param("lists"), GP64())}
	// axes turns eight points into a vector for each axis.
	axes := func(point func(lane int) Mem) (result [3]reg.VecVirtual) {
		var rows [4]reg.VecVirtual
		for i := range rows {
			rows[i] = YMM()
			VBROADCASTF128(point(i), rows[i])
			VINSERTF128(U8(1), point(i+4), rows[i], rows[i])
		}
		first := apply(VUNPCKLPS, rows[0], rows[1])
		second := apply(VUNPCKLPS, rows[2], rows[3])
		third := apply(VUNPCKLPD, apply(VUNPCKHPS, rows[0], rows[1]), apply(VUNPCKHPS, rows[2], rows[3]))
		return [3]reg.VecVirtual{apply(VUNPCKLPD, first, second), apply(VUNPCKHPD, first, second), third}
	}
	origin := axes(func(lane int) Mem { return own.Offset(16 * lane) })
	for k := range neighbours {
		for axis, lanes := range axes(func(lane int) Mem {
			place := GP64()
			MOVWQZX(lists.Offset(2*(lane*neighbours+k)), place)
			ADDQ(place, place)
			return Mem{Base: at, Index: place, Scale: 8}
		}) {
			VMOVUPS(sub(lanes, origin[axis]), out.Offset((3*k+axis)*vector))
		}
	}
	VZEROUPPER()
	RET()
}

// solve finds the weights of eight points at once. See kriging.solveGo for the method.
func solve(name string, count int) {
	unknowns := count - 1
	TEXT(name, 0, "func(out *byte, offsets *byte, smoothness, nugget float32)")
	out := Mem{Base: Load(Param("out"), GP64())}
	offsets := Mem{Base: Load(Param("offsets"), GP64())}
	parameter := func(name string) reg.VecVirtual {
		lanes := YMM()
		VBROADCASTSS(Load(Param(name), XMM()), lanes)
		return lanes
	}
	at := func(k, axis int) Mem { return offsets.Offset((3*k + axis) * vector) }
	fromPoint := func(k int) reg.VecVirtual {
		return squaredLength(func(axis int) reg.VecVirtual { return load(at(k, axis)) })
	}
	between := func(j, k int) reg.VecVirtual {
		return squaredLength(func(axis int) reg.VecVirtual { return sub(at(j, axis), at(k, axis)) })
	}
	spacing := constant(1)
	for k := range 4 {
		spacing = add(spacing, fromPoint(k))
	}
	smoothness := parameter("smoothness")
	unit := div(constant(4), spacing)
	core := mul(smoothness, smoothness)
	shift := sub(parameter("nugget"), smoothness)
	variogram := func(squared reg.VecVirtual) reg.VecVirtual {
		root := add(mul(squared, unit), core)
		VSQRTPS(root, root)
		return add(root, shift)
	}
	spill := func(lanes reg.VecVirtual) Mem {
		slot := AllocLocal(vector)
		VMOVUPS(lanes, slot)
		return slot
	}

	var toFirst, inverse [neighbours]Mem
	var scaled [neighbours][neighbours]Mem
	ridge, one := constant(0x1p-14), constant(1)
	for a := range unknowns + 1 {
		distance := fromPoint
		if a < unknowns {
			distance = func(k int) reg.VecVirtual { return between(a+1, k) }
		}
		toFirst[a] = spill(variogram(distance(0)))
		var plain [neighbours]Mem
		eliminate := func(entry reg.VecVirtual, b int) reg.VecVirtual {
			for c := range b {
				entry = sub(entry, mul(plain[c], scaled[b][c]))
			}
			return entry
		}
		for b := range a {
			entry := eliminate(sub(add(toFirst[a], toFirst[b]), variogram(distance(b+1))), b)
			plain[b], scaled[a][b] = spill(entry), spill(mul(entry, inverse[b]))
		}
		if a < unknowns {
			diagonal := add(toFirst[a], toFirst[a])
			floor := mul(add(diagonal, one), ridge)
			inverse[a] = spill(div(one, apply(VMAXPS, eliminate(add(diagonal, floor), a), floor)))
		}
	}

	weight := func(k int) Mem { return out.Offset(k * vector) }
	magnitude := splat(0x7fffffff)
	first, total := load(one), constant(0)
	for a := unknowns - 1; a >= 0; a-- {
		w := load(scaled[unknowns][a])
		for b := unknowns - 1; b > a; b-- {
			w = sub(w, mul(scaled[b][a], weight(b+1)))
		}
		VMOVUPS(w, weight(a+1))
		first = sub(first, w)
		total = add(total, apply(VANDPS, w, magnitude))
	}
	sound := YMM()
	VCMPPS(U8(0x11), constant(16), total, sound) // ordered less-than
	VBLENDVPS(sound, first, one, first)
	VMOVUPS(first, weight(0))
	for k := 1; k < count; k++ {
		VMOVUPS(apply(VANDPS, sound, weight(k)), weight(k))
	}

	base, total := constant(0.0625), constant(0)
	for k := range near {
		share := add(apply(VANDPS, magnitude, weight(k)), base)
		VMOVUPS(share, weight(neighbours+k))
		total = add(total, share)
	}
	normal := div(one, total)
	for k := range near {
		VMOVUPS(mul(normal, weight(neighbours+k)), weight(neighbours+k))
	}
	VZEROUPPER()
	RET()
}

var (
	rowsState    = offsetOf("kriging.rows.state", 0)
	rowsActivity = offsetOf("kriging.rows.activity", 24)
	rowsScale    = offsetOf("kriging.rows.scale", 48)
	rowsLayers   = offsetOf("kriging.rows.layers", 72)
	rowsStride   = offsetOf("kriging.rows.stride", 80)
	rowsLo       = offsetOf("kriging.rows.lo", 88)
	rowsHi       = offsetOf("kriging.rows.hi", 92)
	rowsSpread   = offsetOf("kriging.rows.spread", 96)
	rowsCalm     = offsetOf("kriging.rows.calm", 100)
)

// gather predicts a vector of layers of a point at a time. See kriging.gatherGo, and kriging.rows for the layout.
func gather() {
	TEXT("gatherAVX2", NOSPLIT, "func(r *byte, row int, neighbours *byte, sharp, smooth *float32)")
	r := Mem{Base: Load(Param("r"), GP64())}
	field := func(offset int) reg.GPVirtual {
		value := GP64()
		MOVQ(r.Offset(offset), value)
		return value
	}
	states := field(rowsState)
	activities := field(rowsActivity)
	scales := field(rowsScale)
	remaining := field(rowsLayers)
	list := Mem{Base: Load(Param("neighbours"), GP64())}
	sharp := Mem{Base: Load(Param("sharp"), GP64())}
	smooth := Mem{Base: Load(Param("smooth"), GP64())}
	own := Load(Param("row"), GP64())
	IMULQ(r.Offset(rowsStride), own)
	magnitude := splat(0x7fffffff)

	var starts [neighbours]Mem
	for k := range starts {
		row := GP64()
		MOVWQZX(list.Offset(2*k), row)
		IMULQ(r.Offset(rowsStride), row)
		starts[k] = AllocLocal(8)
		MOVQ(row, starts[k])
	}

	numbers := GLOBL("numbers", RODATA|NOPTR)
	for i, x := range []float32{0x1p-6, 0x1p-24, 512, 2} {
		DATA(4*i, U32(math.Float32bits(x)))
	}
	least := numbers
	faintest := numbers.Offset(4)
	unit := numbers.Offset(8)
	two := numbers.Offset(12)

	Label("layers")
	var values [near]reg.VecVirtual
	var sharpSums, smoothSums, scatters [2]reg.VecVirtual
	busy := broadcast(faintest)
	accumulate := func(sum reg.VecVirtual, weight Mem, value Op) reg.VecVirtual {
		term := mul(broadcast(weight), value)
		if sum == nil {
			return term
		}
		return add(sum, term)
	}
	for k := neighbours - 1; k >= 0; k-- {
		row := pointerAt(starts[k])
		value := load(Mem{Base: states, Index: row, Scale: 4})
		sharpSums[k%2] = accumulate(sharpSums[k%2], sharp.Offset(k*vector), value)
		if k < near {
			smoothSums[k%2] = accumulate(smoothSums[k%2], smooth.Offset(k*vector), value)
			values[k] = value
			busy = accumulate(busy, sharp.Offset((neighbours+k)*vector), Mem{Base: activities, Index: row, Scale: 4})
		}
	}
	sharpSum := add(sharpSums[0], sharpSums[1])
	smoothSum := add(smoothSums[0], smoothSums[1])
	centre := add(smoothSum, mul(sub(sharpSum, smoothSum), div(busy, add(busy, broadcast(r.Offset(rowsCalm))))))
	centre = apply(VMINPS, apply(VMAXPS, centre, broadcast(r.Offset(rowsLo))), broadcast(r.Offset(rowsHi)))
	for k, value := range values {
		scatters[k%2] = accumulate(scatters[k%2], sharp.Offset((neighbours+k)*vector),
			apply(VANDPS, sub(value, centre), magnitude))
	}
	const ahead = 1024 // bytes: the rows to come are new to the cache
	PREFETCHT0(Mem{Base: states, Index: own, Scale: 4, Disp: ahead})
	PREFETCHT0(Mem{Base: activities, Index: own, Scale: 4, Disp: ahead})
	VMOVUPS(centre, Mem{Base: states, Index: own, Scale: 4})
	VMOVUPS(busy, Mem{Base: activities, Index: own, Scale: 4})
	mean := mul(add(busy, broadcast(least)), add(add(scatters[0], scatters[1]), broadcast(least)))
	VSQRTPS(mean, mean)
	VMOVUPS(add(add(mul(busy, broadcast(unit)), broadcast(two)), mul(mean, broadcast(r.Offset(rowsSpread)))),
		Mem{Base: scales})
	for _, pointer := range []reg.GPVirtual{states, activities, scales} {
		ADDQ(U8(vector), pointer)
	}
	SUBQ(U8(8), remaining)
	JG(LabelRef("layers"))
	VZEROUPPER()
	RET()
}
