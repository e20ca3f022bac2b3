package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const equal, lessThan, notEqual, atMost = 0x00, 0x11, 0x0c, 0x12 // ordered comparisons

// splat returns a register with the same bits in every lane.
func splat(bits uint32) reg.VecVirtual {
	word, lanes := GP32(), YMM()
	MOVL(U32(bits), word)
	VMOVD(word, lanes.AsX())
	VPBROADCASTD(lanes.AsX(), lanes)
	return lanes
}

func constant(x float32) reg.VecVirtual { return splat(math.Float32bits(x)) }

// apply returns a new register holding a op b.
func apply[F func(...Op) | func(Op, Op, Op)](op F, a, b Op) reg.VecVirtual {
	if IsMem(a) {
		a = load(a)
	}
	result := YMM()
	switch op := any(op).(type) {
	case func(...Op):
		op(b, a, result)
	case func(Op, Op, Op):
		op(b, a, result)
	}
	return result
}

func load(from Op) reg.VecVirtual {
	lanes := YMM()
	VMOVUPS(from, lanes)
	return lanes
}

func broadcast(from Mem) reg.VecVirtual {
	lanes := YMM()
	VBROADCASTSS(from, lanes)
	return lanes
}

func sub(a, b Op) reg.VecVirtual { return apply(VSUBPS, a, b) }

// squaredLength sums the squares of three components, in order.
func squaredLength(component func(axis int) reg.VecVirtual) reg.VecVirtual {
	var sum reg.VecVirtual
	for axis := range 3 {
		c := component(axis)
		VMULPS(c, c, c)
		if axis > 0 {
			VADDPS(c, sum, c)
		}
		sum = c
	}
	return sum
}

func pointerAt(from Mem) reg.GPVirtual {
	pointer := GP64()
	MOVQ(from, pointer)
	return pointer
}
