package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var (
	columnState     = offsetOf("kriging1.column.state", 0)
	columnActivity  = offsetOf("kriging1.column.activity", 24)
	columnScale     = offsetOf("kriging1.column.scale", 48)
	columnValues    = offsetOf("kriging1.column.values", 72)
	columnLagged    = offsetOf("kriging1.column.lagged", 96)
	columnFactors   = offsetOf("kriging1.column.factors", 120)
	columnPositions = offsetOf("kriging1.column.positions", 144)
	columnPulls     = offsetOf("kriging1.column.pulls", 168)
)

var (
	decoderCode    = offsetOf("entropy.Decoder.code", 0)
	decoderWidth   = offsetOf("entropy.Decoder.width", 8)
	decoderIn      = offsetOf("entropy.Decoder.in", 16)
	decoderLen     = decoderIn + 8
	decoderCap     = decoderIn + 16
	readerIn       = offsetOf("entropy.BitReader.in", 0)
	readerPosition = offsetOf("entropy.BitReader.position", 24)
	_              = sizeOf("entropy.Table", 1<<tableShift)
)

// tableShift turns a context into the offset of its table.
const tableShift = 9

// serial holds what the loops over the layers of one point have in common.
// The loops are for codes of zero, and anything else is out of line.
type serial struct {
	l                                                reg.GPVirtual
	state, scale, values, lagged, factors, positions Mem
	x1, x2                                           reg.VecVirtual
	count                                            Mem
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

func column() Mem { return Mem{Base: Load(Param("c"), GP64())} }

func newSerial() *serial {
	s := &serial{l: GP64(), x1: XMM(), x2: XMM(), count: AllocLocal(8)}
	MOVQ(Load(Param("n"), GP64()), s.count)
	c := column()
	s.factors = Mem{Base: pointerAt(c.Offset(columnFactors))}
	s.state = s.slice(c, columnState, 4)
	s.scale = s.slice(c, columnScale, 4)
	s.positions = s.slice(c, columnPositions, 8)
	s.values, s.lagged = s.slice(c, columnValues, 4), s.slice(c, columnLagged, 4)
	XORQ(s.l, s.l)
	VXORPS(s.x1, s.x1, s.x1)
	VXORPS(s.x2, s.x2, s.x2)
	return s
}

// slice addresses the current layer of one of the column's slices.
func (s *serial) slice(c Mem, offset int, width uint8) Mem {
	return Mem{Base: pointerAt(c.Offset(offset)), Index: s.l, Scale: width}
}

func (s *serial) predict() reg.VecVirtual {
	x := scalar(VADDSS, scalar(VMULSS, loadScalar(s.lagged), s.factors.Offset(8)), s.state)
	x = scalar(VADDSS, x, scalar(VMULSS, s.x2, s.factors.Offset(4)))
	return scalar(VADDSS, x, scalar(VMULSS, s.x1, s.factors))
}

// context returns the current layer's context, shifted left.
func (s *serial) context(shift uint8) reg.GPVirtual {
	context := GP64()
	MOVL(s.scale, context.As32())
	SHRL(U8(22-shift), context.As32())
	ANDL(U32(63<<shift), context.As32())
	return context
}

// correct applies a code that is not zero.
func (s *serial) correct(x, code reg.VecVirtual) {
	c := column()
	size := XMM()
	pull := XMM()
	VANDPS(scalarBits(1<<31-1), code, size)
	VXORPS(size, code, pull)
	VORPS(loadScalar(Mem{Base: c.Base, Index: s.context(0), Scale: 4, Disp: columnPulls}), pull, pull)
	change := scalar(VSUBSS, code, pull)
	VMOVSS(scalar(VADDSS, change, s.state), s.state)
	VADDSS(change, x, x)
	VMOVSS(size, s.slice(c, columnActivity, 4))
	for i, share := range []float32{512 / 4, 512 / 8} {
		later := s.scale.Offset(4 * (i + 1))
		VMOVSS(scalar(VADDSS, scalar(VMULSS, size, scalarBits(math.Float32bits(share))), later), later)
	}
}

// settle stores the layer and loops.
func (s *serial) settle(x, position reg.VecVirtual) {
	Label("settle")
	VMOVSD(position, s.positions)
	VMOVSS(x, s.values)
	VMOVAPS(s.x1, s.x2)
	VMOVAPS(x, s.x1)
	ADDQ(U8(12), s.factors.Base)
	INCQ(s.l)
	CMPQ(s.l, s.count)
	JB(LabelRef("layer"))
}

func widen(x reg.VecVirtual) reg.VecVirtual {
	wide := XMM()
	VCVTSS2SD(x, x, wide)
	return wide
}

// decodeRun decodes the first n layers of a column, with entropy.Decoder and entropy.BitReader written out.
// Both must have input to spare.
func decodeRun() {
	TEXT("decodeRunAVX2", NOSPLIT, "func(c *byte, n int, tables *byte, in *byte, raw *byte)")
	s := newSerial()
	decoder := func() Mem { return Mem{Base: Load(Param("in"), GP64())} }
	code := pointerAt(decoder().Offset(decoderCode))
	width := pointerAt(decoder().Offset(decoderWidth))
	narrowest := AllocLocal(8)
	MOVL(U32(0), narrowest)
	MOVL(U32(1), narrowest.Offset(4))
	refill := func() {
		in := decoder()
		word := pointerAt(in.Offset(decoderIn))
		MOVL(Mem{Base: word}, word.As32())
		BSWAPL(word.As32())
		SHLQ(U8(32), code)
		SHLQ(U8(32), width)
		ORQ(word, code)
		ADDQ(U8(4), in.Offset(decoderIn))
		SUBQ(U8(4), in.Offset(decoderLen))
		SUBQ(U8(4), in.Offset(decoderCap))
	}

	Label("layer")
	x := s.predict()
	table := s.context(tableShift)
	unit := GP64()
	symbol := GP64()
	position := widen(x)
	tables, _ := Param("tables").Resolve()
	ADDQ(tables.Addr, table)
	MOVQ(width, unit)
	SHRQ(U8(16), unit)
	MOVL(Mem{Base: table, Disp: 4}, width.As32())
	IMULQ(unit, width)
	CMPQ(code, width)
	JAE(LabelRef("search"))
	CMPQ(width, narrowest)
	JB(LabelRef("refill"))
	s.settle(x, position)
	MOVQ(code, decoder().Offset(decoderCode))
	MOVQ(width, decoder().Offset(decoderWidth))
	RET()

	Label("refill")
	refill()
	JMP(LabelRef("settle"))

	Label("search")
	from := GP64()
	XORL(from.As32(), from.As32())
	XORL(symbol.As32(), symbol.As32())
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
	CMPQ(width, narrowest)
	JAE(LabelRef("filled"))
	refill()
	Label("filled")
	TESTL(symbol.As32(), symbol.As32())
	JZ(LabelRef("settle"))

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
	at := pointerAt(reader.Offset(readerPosition))
	bits := GP64()
	ADDQ(extra, reader.Offset(readerPosition))
	MOVQ(at, bits)
	SHRQ(U8(3), bits)
	ADDQ(reader.Offset(readerIn), bits)
	ANDL(U8(7), at.As32())
	SHRXQ(at, Mem{Base: bits}, bits)
	BZHIQ(extra, bits, bits)
	SHRQ(U8(1), bits) // the sign falls into the carry
	SBBQ(extra, extra)
	ADDQ(bits, symbol)
	XORQ(extra, symbol)
	SUBQ(extra, symbol)
	converted := XMM()
	VCVTSI2SDQ(symbol, s.x2, converted)
	VADDSD(converted, position, position)
	VCVTSI2SSQ(symbol, s.x2, converted)
	s.correct(x, converted)
	JMP(LabelRef("settle"))
}
