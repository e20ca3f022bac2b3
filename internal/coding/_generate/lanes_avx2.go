package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var avx2Binary = map[operation]func(...Op){
	opAdd: VADDPS, opSub: VSUBPS, opMul: VMULPS, opDiv: VDIVPS, opMax: VMAXPS, opMin: VMINPS,
	opAnd: VANDPS, opOr: VORPS, opAndNot: VANDNPS,
	opAddInt: VPADDD, opSubInt: VPSUBD, opMulInt: VPMULLD, opMaxInt: VPMAXSD, opMinInt: VPMINSD,
	opGreaterInt: VPCMPGTD, opEqualInt: VPCMPEQD,
	opLess: func(operands ...Op) { VCMPPS(append([]Op{U8(lessThan)}, operands...)...) },
}

var avx2Unary = map[operation]func(...Op){
	opSqrt: VSQRTPS, opToFloat: VCVTDQ2PS, opToInt: VCVTTPS2DQ,
	opRound: func(operands ...Op) { VROUNDPS(U8(8), operands[0], operands[1]) },
}

// avx2 is the state of writing one kernel.
type avx2 struct {
	*kernel
	bases   []reg.Register
	slots   Mem
	offsets [neighbours]Mem
	results []Op
}

var avx2Constants = map[uint32]Mem{}

func avx2Constant(bits uint32) Mem {
	if _, made := avx2Constants[bits]; !made {
		avx2Constants[bits] = GLOBL(fmt.Sprintf("lanes%08x", bits), RODATA|NOPTR)
		for i := 0; i < vector; i += 8 {
			DATA(i, U64(uint64(bits)<<32|uint64(bits)))
		}
	}
	return avx2Constants[bits]
}

func (k *kernel) writeAVX2() {
	signature := "func(rounds int"
	for _, p := range k.pointers {
		signature += ", " + p.name + " *byte"
	}
	TEXT(k.name+"Vector", 0, signature+")")
	w := &avx2{kernel: k, results: make([]Op, len(k.code))}
	rounds := Load(Param("rounds"), GP64())
	for _, p := range k.pointers {
		w.bases = append(w.bases, Load(Param(p.name), GP64()))
	}
	w.prepare()
	Label("round")
	uses := k.uses()
	for i, in := range k.code {
		w.results[i] = w.write(in, w.staysInMemory(i, uses[i]))
	}
	for i, p := range k.pointers {
		if p.stride != 0 {
			ADDQ(U32(p.stride), w.bases[i])
		}
	}
	DECQ(rounds)
	JNZ(LabelRef("round"))
	VZEROUPPER()
	RET()
}

func (w *avx2) prepare() {
	if w.frame > 0 { // aligned, so that no slot straddles two cache lines
		slots := GP64()
		LEAQ(AllocLocal(w.frame+vector).Offset(vector-1), slots)
		ANDQ(I8(-vector), slots)
		w.slots = Mem{Base: slots}
	}
	for k := 0; k < neighbours && w.rows != nil; k++ {
		row := GP64()
		MOVWQZX(w.memory(w.rows.list.plus(2*k)), row)
		IMULQ(w.memory(w.rows.stride), row)
		w.offsets[k] = AllocLocal(8)
		MOVQ(row, w.offsets[k])
	}
}

func (w *avx2) memory(a address) Mem {
	if a.pointer == stack {
		return w.slots.Offset(a.offset)
	}
	m := Mem{Base: w.bases[a.pointer], Disp: a.offset}
	if a.row > 0 {
		m.Index, m.Scale = pointerAt(w.offsets[a.row-1]), 1
	}
	return m
}

// staysInMemory reports whether a load can wait for its one use, and be part of that instruction.
func (w *avx2) staysInMemory(load int, uses []int) bool {
	isStore := func(in instruction) bool { return in.operation == opStore }
	return len(uses) == 1 && !slices.ContainsFunc(w.code[load:uses[0]], isStore)
}

func (w *avx2) write(in instruction, staysInMemory bool) Op {
	operand := func(i int) Op { return w.results[in.operands[i]] }
	register := func(i int) Op {
		if IsMem(operand(i)) {
			return load(operand(i))
		}
		return operand(i)
	}
	result := YMM()
	switch in.operation {
	case opLoad:
		if staysInMemory {
			return w.memory(in.address)
		}
		VMOVUPS(w.memory(in.address), result)
	case opConstant:
		return avx2Constant(in.bits)
	case opBroadcast:
		VBROADCASTSS(w.memory(in.address), result)
	case opBytes:
		VPMOVZXBD(w.memory(in.address), result)
	case opStore:
		VMOVUPS(register(0), w.memory(in.address))
	case opShiftLeft:
		VPSLLD(U8(in.bits), register(0), result)
	case opShiftRight:
		VPSRAD(U8(in.bits), register(0), result)
	case opChoose:
		VBLENDVPS(register(0), operand(1), register(2), result)
	case opSqrt, opRound, opToFloat, opToInt:
		avx2Unary[in.operation](operand(0), result)
	default:
		avx2Binary[in.operation](operand(1), register(0), result)
	}
	return result
}
