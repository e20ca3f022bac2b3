package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The order of the arrays in quantize.valueScales, and of the numbers in quantize.limits.
const (
	scalesOrigin = iota
	scalesPitch
	scalesDivisor
	scalesBound
)

const (
	limitsMin = iota
	limitsMax
	limitsFill0
	limitsFill1
	limitsSpecial
	limitsReach
	limitsTiny
	limitsUnknown
	limitsZeroClass
	limitsSpecialClass
	limitsFixed0
	limitsFixed1
)

// flat is a loop over the values of a block, at their own width. It returns whether any lane was ever noted.
type flat struct {
	width  int
	i, n   reg.Register
	limits Mem
	noted  reg.VecVirtual
}

func newFlat(name string, width int, arguments string) *flat {
	signature := fmt.Sprintf("func(n int, limits, scales, classes, %s *byte) bool", arguments)
	TEXT(fmt.Sprintf("%s%dAVX2", name, 8*width), NOSPLIT, signature)
	f := &flat{width: width, i: GP64(), n: Load(Param("n"), GP64()), noted: constant(0)}
	f.limits = Mem{Base: Load(Param("limits"), GP64())}
	XORQ(f.i, f.i)
	return f
}

func (f *flat) array(name string, width int) Mem {
	return Mem{Base: Load(Param(name), GP64()), Index: f.i, Scale: uint8(width)}
}

func (f *flat) scale(number int) Mem {
	const sliceBytes = 24
	base := pointerAt(Mem{Base: Load(Param("scales"), GP64()), Disp: number * sliceBytes})
	return Mem{Base: base, Index: f.i, Scale: uint8(f.width)}
}

func (f *flat) limit(number int) reg.VecVirtual {
	lanes := YMM()
	f.pick(VBROADCASTSS, VBROADCASTSD)(f.limits.Offset(number*f.width), lanes)
	return lanes
}

// pick returns the instruction for the values' width. avo gives some instructions a fixed number of operands.
func (f *flat) pick(narrow, wide any) func(...Op) {
	if f.width == 8 {
		narrow = wide
	}
	return func(operands ...Op) {
		switch instruction := narrow.(type) {
		case func(...Op):
			instruction(operands...)
		case func(Op, Op):
			instruction(operands[0], operands[1])
		case func(Op, Op, Op):
			instruction(operands[0], operands[1], operands[2])
		default:
			panic("an instruction has too many operands")
		}
	}
}

func (f *flat) holds(predicate uint8, a, b Op) reg.VecVirtual {
	result := YMM()
	f.pick(VCMPPS, VCMPPD)(U8(predicate), b, a, result)
	return result
}

func (f *flat) sameBits(a, b Op) reg.VecVirtual { return apply(f.pick(VPCMPEQD, VPCMPEQQ), a, b) }

func (f *flat) classes(from Mem) reg.VecVirtual {
	lanes := YMM()
	f.pick(VPMOVZXBD, VPMOVZXBQ)(from, lanes)
	return lanes
}

func (f *flat) magnitude(x reg.VecVirtual) reg.VecVirtual {
	result := YMM()
	f.pick(VPSLLD, VPSLLQ)(U8(1), x, result)
	f.pick(VPSRLD, VPSRLQ)(U8(1), result, result)
	return result
}

// isNoFill returns the test for a value that is neither zero nor one of the two fills.
func (f *flat) isNoFill(zero reg.VecVirtual) func(x reg.VecVirtual) reg.VecVirtual {
	fill0, fill1 := f.limit(limitsFill0), f.limit(limitsFill1)
	return func(x reg.VecVirtual) reg.VecVirtual {
		return both(f.holds(notEqual, x, zero), f.holds(notEqual, x, fill0), f.holds(notEqual, x, fill1))
	}
}

func both(first reg.VecVirtual, others ...reg.VecVirtual) reg.VecVirtual {
	for _, other := range others {
		first = apply(VANDPS, first, other)
	}
	return first
}

func choose(mask, yes, no reg.VecVirtual) reg.VecVirtual {
	result := YMM()
	VBLENDVPS(mask, yes, no, result)
	return result
}

func (f *flat) loop(body func() (note reg.VecVirtual)) {
	Label("vector")
	VORPS(body(), f.noted, f.noted)
	ADDQ(U8(vector/f.width), f.i)
	CMPQ(f.i, f.n)
	JB(LabelRef("vector"))
	result := GP8()
	VPTEST(f.noted, f.noted)
	SETNE(result)
	Store(result, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// place gives positions and classes to the routine values. See quantize.(*Blocks).Load.
func place(width int) {
	f := newFlat("place", width, "values, positions")
	values, positions, classes := f.array("values", width), f.array("positions", 4), f.array("classes", 1)
	origin, divisor := f.scale(scalesOrigin), f.scale(scalesDivisor)
	zero := constant(0)
	isNoFill := f.isNoFill(zero)
	f.loop(func() reg.VecVirtual {
		x := load(values)
		y := apply(f.pick(VDIVPS, VDIVPD), apply(f.pick(VSUBPS, VSUBPD), x, origin), divisor)
		isPlain := both(isNoFill(x), f.holds(atMost, f.limit(limitsMin), x), f.holds(atMost, x, f.limit(limitsMax)),
			f.holds(lessThan, f.magnitude(y), f.limit(limitsReach)))
		unknown := f.limit(limitsUnknown)
		class := choose(f.sameBits(x, f.limit(limitsSpecial)), f.limit(limitsSpecialClass), unknown)
		class = apply(VANDNPS, isPlain, choose(f.sameBits(x, zero), f.limit(limitsZeroClass), class))
		f.storePlaced(both(y, isPlain), class, positions, classes)
		return f.sameBits(class, unknown)
	})
}

// storePlaced narrows positions to float32, and classes from floats to bytes.
func (f *flat) storePlaced(y, class reg.VecVirtual, positions, classes Mem) {
	words, upper := YMM(), XMM()
	if f.width == 4 {
		VMOVUPS(y, positions)
		VCVTTPS2DQ(class, words)
		VEXTRACTI128(U8(1), words, upper)
	} else {
		VCVTPD2PSY(y, upper)
		VMOVUPS(upper, positions)
		VCVTTPD2DQY(class, words.AsX())
	}
	VPACKUSDW(upper, words.AsX(), upper)
	VPACKUSWB(upper, upper, upper)
	f.pick(VMOVQ, VMOVD)(upper, classes)
}

// restore turns routine positions and classes into values. See quantize.(*Blocks).restore.
func restore(width int) {
	const zeroClass, firstPalette = 3, 4
	f := newFlat("restore", width, "values, positions")
	values, positions, classes := f.array("values", width), f.array("positions", 4), f.array("classes", 1)
	origin, pitch := f.scale(scalesOrigin), f.scale(scalesPitch)
	zero := constant(0)
	integer := func(n uint32) reg.VecVirtual {
		lanes := splat(n)
		if width == 8 {
			VPSRLQ(U8(32), lanes, lanes)
		}
		return lanes
	}
	ofZero, ofSpecial := integer(zeroClass), integer(firstPalette)
	multiply := f.pick(VMULPS, VMULPD)
	f.loop(func() reg.VecVirtual {
		y, size := YMM(), load(pitch)
		f.pick(VMOVUPS, VCVTPS2PD)(positions, y)
		x := apply(f.pick(VADDPS, VADDPD), apply(multiply, y, size), origin)
		x = choose(f.holds(equal, x, zero), f.limit(limitsTiny), x)
		x = apply(f.pick(VMINPS, VMINPD), apply(f.pick(VMAXPS, VMAXPD), x, f.limit(limitsMin)), f.limit(limitsMax))
		class := f.classes(classes)
		isPlain, isSpecial := f.sameBits(class, zero), f.sameBits(class, ofSpecial)
		VMOVUPS(choose(isPlain, x, both(isSpecial, f.limit(limitsSpecial))), values)
		return apply(VANDNPS, apply(VORPS, isSpecial, f.sameBits(class, ofZero)), class)
	})
}

// accept notes any Plain value that is fixed, or not surely within its bound. See quantize.(*Blocks).Check.
func accept(width int) {
	f := newFlat("accept", width, "values, restored")
	values, restored, classes := f.array("values", width), f.array("restored", width), f.array("classes", 1)
	bound := f.scale(scalesBound)
	zero := constant(0)
	isNoFill := f.isNoFill(zero)
	fixed0, fixed1 := f.limit(limitsFixed0), f.limit(limitsFixed1)
	f.loop(func() reg.VecVirtual {
		r, x := load(restored), load(values)
		isFree := both(f.holds(notEqual, x, fixed0), f.holds(notEqual, x, fixed1))
		isNear := f.holds(lessThan, f.magnitude(apply(f.pick(VSUBPS, VSUBPD), r, values)), bound)
		return apply(VANDNPS, both(isNear, isFree, isNoFill(r)), f.sameBits(f.classes(classes), zero))
	})
}

// sum is wire.Sum for whole vectors.
func sum() {
	TEXT("sumAVX2", NOSPLIT, "func(vectors int, words *byte, totals *byte)")
	vectors, words := Load(Param("vectors"), GP64()), Load(Param("words"), GP64())
	totals := [2]reg.VecVirtual{constant(0), constant(0)}
	Label("vector")
	for half, total := range totals {
		wide := YMM()
		VPMOVZXDQ(Mem{Base: words, Disp: half * vector / 2}, wide)
		VPADDQ(wide, total, total)
	}
	ADDQ(U8(vector), words)
	DECQ(vectors)
	JNZ(LabelRef("vector"))
	VMOVDQU(apply(VPADDQ, totals[0], totals[1]), Mem{Base: Load(Param("totals"), GP64())})
	VZEROUPPER()
	RET()
}
