package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var (
	skipMin   = offsetOf("quantize.skipped.min", 0)
	skipMax   = offsetOf("quantize.skipped.max", 8)
	skipHuge  = offsetOf("quantize.skipped.huge", 16)
	skipFills = offsetOf("quantize.skipped.fills", 24)
)

// inside stops at a vector with an ordinary value outside the range so far. It works at the values' own width.
func inside(width int) {
	TEXT(fmt.Sprintf("inside%dAVX2", 8*width), NOSPLIT, "func(s *byte, n int, values *byte) int")
	skipped := Mem{Base: Load(Param("s"), GP64())}
	i, n := GP64(), Load(Param("n"), GP64())
	XORQ(i, i)

	wide := func(offset int) reg.VecVirtual {
		all := YMM()
		VBROADCASTSD(skipped.Offset(offset), all)
		return all
	}

	compare, lanes := VCMPPD, vector/width
	parameter := wide
	if width == 4 {
		compare = VCMPPS
		parameter = func(offset int) reg.VecVirtual {
			narrow, all := XMM(), YMM()
			VCVTPD2PSY(wide(offset), narrow)
			VBROADCASTSS(narrow, all)
			return all
		}
	}
	test := func(predicate uint8, a, b reg.VecVirtual) reg.VecVirtual {
		result := YMM()
		compare(U8(predicate), b, a, result)
		return result
	}
	lo := parameter(skipMin)
	hi := parameter(skipMax)
	huge := parameter(skipHuge)
	zero := constant(0)
	fill0 := parameter(skipFills)
	fill1 := parameter(skipFills + 8)
	minusHuge := YMM()
	if width == 4 {
		VSUBPS(huge, zero, minusHuge)
	} else {
		VSUBPD(huge, zero, minusHuge)
	}
	values := Mem{Base: Load(Param("values"), GP64()), Index: i, Scale: uint8(width)}
	SUBQ(U8(lanes), n)
	JL(LabelRef("done"))
	Label("group")
	x := load(values)
	below := apply(VANDPS, test(lessThan, x, lo), test(lessThan, minusHuge, x))
	above := apply(VANDPS, test(lessThan, hi, x), test(lessThan, x, huge))
	VPTEST(apply(VORPS, below, above),
		apply(VANDPS, test(notEqual, x, zero), apply(VANDPS, test(notEqual, x, fill0), test(notEqual, x, fill1))))
	JNZ(LabelRef("done"))
	ADDQ(U8(lanes), i)
	CMPQ(i, n)
	JLE(LabelRef("group"))
	Label("done")
	Store(i, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

func prefetch() {
	TEXT("prefetch", NOSPLIT, "func(memory []byte)")
	start := Load(Param("memory").Base(), GP64())
	offset := Load(Param("memory").Len(), GP64())
	Label("line")
	PREFETCHT0(Mem{Base: start, Index: offset, Scale: 1, Disp: -1})
	SUBQ(U8(64), offset)
	JG(LabelRef("line"))
	PREFETCHT0(Mem{Base: start})
	RET()
}
