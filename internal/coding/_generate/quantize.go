package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var (
	linearOrigin = offsetOf("quantize.linear.origin", 0)
	linearPitch  = offsetOf("quantize.linear.pitch", 8)
	linearMin    = offsetOf("quantize.linear.min", 16)
	linearMax    = offsetOf("quantize.linear.max", 24)
	linearBound  = offsetOf("quantize.linear.bound", 32)
	linearFills  = offsetOf("quantize.linear.fills", 40)
)

// quads is a loop over groups of four values, as float64. It stops at the first group that is not routine,
// and returns how many values it has done. The last group overlaps the one before.
type quads struct {
	width  int
	linear Mem
	i, n   reg.GPVirtual
}

func newQuads(name string, width int, arguments string) *quads {
	TEXT(fmt.Sprintf("%s%dAVX2", name, 8*width), NOSPLIT, fmt.Sprintf("func(l *byte, n int, %s *byte) int", arguments))
	q := &quads{width: width, linear: Mem{Base: Load(Param("l"), GP64())}, i: GP64(), n: GP64()}
	Load(Param("n"), q.n)
	XORQ(q.i, q.i)
	return q
}

func (q *quads) parameter(offset int) reg.VecVirtual {
	lanes := YMM()
	VBROADCASTSD(q.linear.Offset(offset), lanes)
	return lanes
}

func (q *quads) array(name string, width int) Mem {
	return Mem{Base: Load(Param(name), GP64()), Index: q.i, Scale: uint8(width)}
}

func (q *quads) write(lanes reg.VecVirtual, to Mem) {
	if q.width == 4 {
		narrow := XMM()
		VCVTPD2PSY(lanes, narrow)
		lanes = narrow
	}
	VMOVUPS(lanes, to)
}

func holds(predicate uint8, a, b reg.VecVirtual) reg.VecVirtual {
	result := YMM()
	VCMPPD(U8(predicate), b, a, result)
	return result
}

func (q *quads) loop(body func() (conditions []reg.VecVirtual)) {
	last, routine := GP64(), GP32()
	LEAQ(Mem{Base: q.n, Disp: -4}, last)
	Label("group")
	conditions := body()
	for _, condition := range conditions[1:] {
		VANDPD(condition, conditions[0], conditions[0])
	}
	VMOVMSKPD(conditions[0], routine)
	CMPL(routine, U8(15))
	JNE(LabelRef("done"))
	ADDQ(U8(4), q.i)
	CMPQ(q.i, last)
	JLE(LabelRef("group"))
	CMPQ(q.i, q.n)
	JE(LabelRef("done"))
	MOVQ(last, q.i)
	JMP(LabelRef("group"))
	Label("done")
	Store(q.i, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// toValues writes the kernel behind quantize.Columns for values of one width.
func toValues(width int) {
	q := newQuads("toValues", width, "values, positions")
	lo, hi, zero := q.parameter(linearMin), q.parameter(linearMax), constant(0)
	values := q.array("values", width)
	positions := q.array("positions", 8)
	origin := q.parameter(linearOrigin)
	pitch := q.parameter(linearPitch)
	q.loop(func() []reg.VecVirtual {
		x := apply(VADDPD, origin, apply(VMULPD, pitch, positions))
		q.write(apply(VMINPD, apply(VMAXPD, x, lo), hi), values)
		return []reg.VecVirtual{holds(notEqual, x, zero)}
	})
}

// inside stops at a vector with an ordinary value outside the range so far. It works at the values' own width.
func inside(width int) {
	q := newQuads("inside", width, "values")
	compare, lanes := VCMPPD, vector/width
	parameter := q.parameter
	if width == 4 {
		compare = VCMPPS
		parameter = func(offset int) reg.VecVirtual {
			narrow, all := XMM(), YMM()
			VCVTPD2PSY(q.parameter(offset), narrow)
			VBROADCASTSS(narrow, all)
			return all
		}
	}
	test := func(predicate uint8, a, b reg.VecVirtual) reg.VecVirtual {
		result := YMM()
		compare(U8(predicate), b, a, result)
		return result
	}
	lo := parameter(linearMin)
	hi := parameter(linearMax)
	huge := parameter(linearBound)
	zero := constant(0)
	fill0 := parameter(linearFills)
	fill1 := parameter(linearFills + 8)
	minusHuge := YMM()
	if width == 4 {
		VSUBPS(huge, zero, minusHuge)
	} else {
		VSUBPD(huge, zero, minusHuge)
	}
	values := q.array("values", width)
	SUBQ(U8(lanes), q.n)
	JL(LabelRef("done"))
	Label("group")
	x := load(values)
	below := apply(VANDPS, test(lessThan, x, lo), test(lessThan, minusHuge, x))
	above := apply(VANDPS, test(lessThan, hi, x), test(lessThan, x, huge))
	VPTEST(apply(VORPS, below, above),
		apply(VANDPS, test(notEqual, x, zero), apply(VANDPS, test(notEqual, x, fill0), test(notEqual, x, fill1))))
	JNZ(LabelRef("done"))
	ADDQ(U8(lanes), q.i)
	CMPQ(q.i, q.n)
	JLE(LabelRef("group"))
	Label("done")
	Store(q.i, ReturnIndex(0))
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
