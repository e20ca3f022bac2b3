package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var (
	rowsState    = offsetOf("kriging1.rows.state", 0)
	rowsActivity = offsetOf("kriging1.rows.activity", 24)
	rowsScale    = offsetOf("kriging1.rows.scale", 48)
	rowsLayers   = offsetOf("kriging1.rows.layers", 72)
	rowsStride   = offsetOf("kriging1.rows.stride", 80)
	rowsLo       = offsetOf("kriging1.rows.lo", 88)
	rowsHi       = offsetOf("kriging1.rows.hi", 92)
	rowsSpread   = offsetOf("kriging1.rows.spread", 96)
	rowsCalm     = offsetOf("kriging1.rows.calm", 100)
)

// gather predicts a vector of layers of a point at a time. See kriging1.gatherGo, and kriging1.rows for the layout.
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
