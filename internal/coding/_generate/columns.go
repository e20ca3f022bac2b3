package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in kriging.column.
const (
	columnState, columnActivity, columnScale, columnValues, columnLagged, columnFactors, columnSteps = 0, 24, 48, 72, 96, 120, 144
	columnSize1, columnSize2, columnMemory, columnPulls                                              = 168, 172, 176, 180
)

// serial holds what the loops over the layers of one point have in common.
type serial struct {
	column                                 Mem
	l                                      reg.GPVirtual
	state, factors                         Mem
	x1, x2, size1, size2                   reg.VecVirtual
	tiny, quarter, eighth, sign, magnitude reg.VecVirtual
}

func scalar(op func(...Op), a, b Op) reg.VecVirtual {
	result := XMM()
	op(b, a, result)
	return result
}

func loadScalar(from Mem) reg.VecVirtual {
	value := XMM()
	VMOVSS(from, value)
	return value
}

func scalarBits(bits uint32) reg.VecVirtual {
	word, value := GP32(), XMM()
	MOVL(U32(bits), word)
	VMOVD(word, value)
	return value
}

func pointerAt(from Mem) reg.GPVirtual {
	pointer := GP64()
	MOVQ(from, pointer)
	return pointer
}

func newSerial() *serial {
	s := &serial{column: Mem{Base: Load(Param("c"), GP64())}, l: GP64(), x1: XMM(), x2: XMM()}
	s.factors = Mem{Base: pointerAt(s.column.Offset(columnFactors))}
	s.state = s.slice(columnState, 4)
	s.size1, s.size2 = loadScalar(s.column.Offset(columnSize1)), loadScalar(s.column.Offset(columnSize2))
	s.tiny, s.quarter, s.eighth = scalarBits(0x3b800000), scalarBits(0x3e800000), scalarBits(0x3e000000)
	s.sign, s.magnitude = scalarBits(1<<31), scalarBits(1<<31-1)
	XORQ(s.l, s.l)
	VXORPS(s.x1, s.x1, s.x1)
	VXORPS(s.x2, s.x2, s.x2)
	return s
}

// slice addresses the current layer of one of the column's slices. Registers are too few to keep them all.
func (s *serial) slice(offset int, width uint8) Mem {
	return Mem{Base: pointerAt(s.column.Offset(offset)), Index: s.l, Scale: width}
}

// predict returns the current layer's prediction and context, and shifts the sizes along for a code of zero.
func (s *serial) predict() (x reg.VecVirtual, context reg.GPVirtual) {
	carried := scalar(VMULSS, loadScalar(s.slice(columnLagged, 4)), s.factors.Offset(8))
	carried = scalar(VADDSS, carried, scalar(VMULSS, s.x2, s.factors.Offset(4)))
	x = scalar(VADDSS, scalar(VADDSS, carried, s.state), scalar(VMULSS, s.x1, s.factors))

	size := scalar(VADDSS, scalar(VADDSS, s.tiny, s.slice(columnScale, 4)), scalar(VMULSS, s.size2, s.eighth))
	context, highest := GP64(), GP32()
	VMOVD(scalar(VADDSS, size, scalar(VMULSS, s.size1, s.quarter)), context.As32())
	SHRL(U8(22), context.As32())
	SUBL(U32((127-8)*2), context.As32())
	MOVL(U32(63), highest)
	CMPL(context.As32(), highest)
	CMOVLCC(highest, context.As32())
	VMOVAPS(s.size1, s.size2)
	VXORPS(s.size1, s.size1, s.size1)
	return x, context
}

// correct applies a code that is not zero.
func (s *serial) correct(x, code reg.VecVirtual, context reg.GPVirtual) {
	pull := XMM()
	VANDPS(s.magnitude, code, s.size1)
	VANDPS(s.sign, code, pull)
	VORPS(loadScalar(Mem{Base: s.column.Base, Index: context, Scale: 4, Disp: columnPulls}), pull, pull)
	change := scalar(VSUBSS, code, pull)
	VMOVSS(scalar(VADDSS, change, s.state), s.state)
	VADDSS(change, x, x)
}

// settle stores the layer and loops.
func (s *serial) settle(x, position reg.VecVirtual, count Op) {
	Label("settle")
	VMOVSD(position, s.slice(columnSteps, 8))
	VMOVSS(x, s.slice(columnValues, 4))
	activity := s.slice(columnActivity, 4)
	kept := scalar(VMULSS, scalar(VSUBSS, loadScalar(activity), s.size1), s.column.Offset(columnMemory))
	VMOVSS(scalar(VADDSS, s.size1, kept), activity)
	VMOVAPS(s.x1, s.x2)
	VMOVAPS(x, s.x1)
	ADDQ(U8(12), s.factors.Base)
	INCQ(s.l)
	CMPQ(s.l, count)
	JB(LabelRef("layer"))
	VMOVSS(s.size1, s.column.Offset(columnSize1))
	VMOVSS(s.size2, s.column.Offset(columnSize2))
}

func widen(x reg.VecVirtual) reg.VecVirtual {
	wide := XMM()
	VCVTSS2SD(x, x, wide)
	return wide
}

// encodeRun quantizes the first n layers of a column, none of which is a hole. See kriging.(*walker).encodeColumn.
func encodeRun() {
	TEXT("encodeRunAVX2", NOSPLIT, "func(c *byte, n int, contexts *uint8, misses *byte) int")
	s := newSerial()
	count, contexts, misses, missed := Load(Param("n"), GP64()), Load(Param("contexts"), GP64()), Load(Param("misses"), GP64()), GP64()
	XORQ(missed, missed)

	Label("layer")
	x, context := s.predict()
	MOVB(context.As8(), Mem{Base: contexts, Index: s.l, Scale: 1})
	position, code, whole := widen(x), XMM(), GP64()
	VMOVSD(s.slice(columnSteps, 8), code)
	VSUBSD(position, code, code)
	VCVTSD2SIQ(code, whole)
	TESTQ(whole, whole)
	JNZ(LabelRef("miss"))
	s.settle(x, position, count)
	Store(missed, ReturnIndex(0))
	RET()

	Label("miss")
	MOVQ(s.l, Mem{Base: misses})
	MOVQ(whole, Mem{Base: misses, Disp: 8})
	ADDQ(U8(16), misses)
	INCQ(missed)
	VROUNDSD(U8(8), code, code, code)
	VADDSD(code, position, position)
	VCVTSD2SS(code, code, code)
	s.correct(x, code, context)
	JMP(LabelRef("settle"))
}

// decodeRun mirrors encodeRun, with entropy.Decoder and entropy.BitReader written out. Both must have input to spare.
func decodeRun() {
	const decoderCode, decoderWidth, decoderIn, decoderLen, decoderCap, readerPosition = 0, 8, 16, 24, 32, 24
	TEXT("decodeRunAVX2", NOSPLIT, "func(c *byte, n int, tables *byte, in *byte, raw *byte)")
	s := newSerial()
	count := AllocLocal(8)
	MOVQ(Load(Param("n"), GP64()), count)
	decoder := Mem{Base: Load(Param("in"), GP64())}
	code, width := pointerAt(decoder.Offset(decoderCode)), pointerAt(decoder.Offset(decoderWidth))

	Label("layer")
	x, context := s.predict()
	position, table, unit, symbol := widen(x), GP64(), GP64(), GP64()
	MOVQ(context, table)
	SHLQ(U8(9), table)
	ADDQ(Load(Param("tables"), GP64()), table)
	MOVQ(width, unit)
	SHRQ(U8(16), unit)
	XORL(symbol.As32(), symbol.As32())
	MOVL(Mem{Base: table, Disp: 4}, width.As32())
	IMULQ(unit, width)
	CMPQ(code, width)
	JAE(LabelRef("search"))
	Label("narrowed")
	high := GP64()
	MOVQ(width, high)
	SHRQ(U8(32), high)
	JZ(LabelRef("refill"))
	Label("filled")
	TESTL(symbol.As32(), symbol.As32())
	JNZ(LabelRef("miss"))
	s.settle(x, position, count)
	MOVQ(code, decoder.Offset(decoderCode))
	MOVQ(width, decoder.Offset(decoderWidth))
	RET()

	Label("search")
	from := GP64()
	XORL(from.As32(), from.As32())
	Label("further")
	CMPL(Mem{Base: table, Index: symbol, Scale: 4, Disp: 4}, U32(1<<16))
	JAE(LabelRef("found"))
	MOVQ(width, from)
	INCL(symbol.As32())
	MOVL(Mem{Base: table, Index: symbol, Scale: 4, Disp: 4}, width.As32())
	IMULQ(unit, width)
	CMPQ(code, width)
	JAE(LabelRef("further"))
	Label("found")
	SUBQ(from, code)
	SUBQ(from, width)
	JMP(LabelRef("narrowed"))

	Label("refill")
	word := pointerAt(decoder.Offset(decoderIn))
	MOVL(Mem{Base: word}, word.As32())
	BSWAPL(word.As32())
	SHLQ(U8(32), code)
	SHLQ(U8(32), width)
	ORQ(word, code)
	ADDQ(U8(4), decoder.Offset(decoderIn))
	SUBQ(U8(4), decoder.Offset(decoderLen))
	SUBQ(U8(4), decoder.Offset(decoderCap))
	JMP(LabelRef("filled"))

	Label("miss")
	extra := GP64()
	XORL(extra.As32(), extra.As32())
	CMPL(symbol.As32(), U8(8))
	JB(LabelRef("direct"))
	MOVL(symbol.As32(), extra.As32())
	SHRL(U8(1), extra.As32())
	SUBL(U8(2), extra.As32())
	ANDL(U8(1), symbol.As32())
	ADDL(U8(2), symbol.As32())
	SHLXQ(extra, symbol, symbol)
	Label("direct")
	INCL(extra.As32())
	reader := Mem{Base: Load(Param("raw"), GP64())}
	at, bits := pointerAt(reader.Offset(readerPosition)), GP64()
	ADDQ(extra, reader.Offset(readerPosition))
	MOVQ(at, bits)
	SHRQ(U8(3), bits)
	ADDQ(reader, bits)
	ANDL(U8(7), at.As32())
	SHRXQ(at, Mem{Base: bits}, bits)
	BZHIQ(extra, bits, bits)
	SHRQ(U8(1), bits) // the sign falls into the carry
	SBBQ(extra, extra)
	ADDQ(bits, symbol)
	XORQ(extra, symbol)
	SUBQ(extra, symbol)
	converted := XMM()
	VCVTSI2SDQ(symbol, s.tiny, converted)
	VADDSD(converted, position, position)
	VCVTSI2SSQ(symbol, s.tiny, converted)
	s.correct(x, converted, context)
	JMP(LabelRef("settle"))
}
