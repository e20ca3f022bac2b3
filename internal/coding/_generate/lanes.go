package main

import "math"

// A kernel is a loop whose body works on eight independent lanes of 32 bits. It is written once, as a list of
// instructions, and lanes_avx2.go and lanes_neon.go each turn it into assembly.
// Its Go arguments are the number of rounds, which must not be zero, and then its pointers.
type kernel struct {
	name     string
	pointers []pointer
	code     []instruction
	frame    int // bytes
	// rows is set where addresses may be offset by a neighbour's row: its place in list, times the int at stride.
	rows *struct{ list, stride address }
}

// pointer is an argument, which moves on by some bytes after each round.
type pointer struct {
	name   string
	stride int
}

// address is a place relative to a pointer, or to the stack.
type address struct {
	pointer int
	offset  int
	row     int // one more than the number of a neighbour, or zero
}

const stack = -1

func (a address) plus(bytes int) address {
	a.offset += bytes
	return a
}

// at returns the address of a later vector.
func (a address) at(vectors int) address { return a.plus(vectors * vector) }

func (a address) inRow(neighbour int) address {
	a.row = neighbour + 1
	return a
}

type operation int

const (
	opLoad      operation = iota
	opBroadcast           // one number into every lane
	opBytes               // eight bytes, each widened
	opConstant
	opStore
	opAdd
	opSub
	opMul
	opDiv
	opMax // the second operand unless the first is greater
	opMin
	opLess
	opSqrt
	opRound
	opToFloat
	opToInt // truncates
	opAnd
	opOr
	opAndNot
	opAddInt
	opSubInt
	opMulInt
	opMaxInt
	opMinInt
	opGreaterInt
	opEqualInt
	opShiftLeft
	opShiftRight // keeps the sign
	opChoose
)

type instruction struct {
	operation
	operands []int // the instructions whose results it takes
	address  address
	bits     uint32
}

// value is the result of an instruction.
type value struct {
	kernel *kernel
	index  int
}

func (k *kernel) argument(name string, stride int) address {
	k.pointers = append(k.pointers, pointer{name, stride})
	return address{pointer: len(k.pointers) - 1}
}

func (k *kernel) emit(in instruction, operands ...value) value {
	for _, operand := range operands {
		in.operands = append(in.operands, operand.index)
	}
	k.code = append(k.code, in)
	return value{k, len(k.code) - 1}
}

func (k *kernel) load(a address) value { return k.emit(instruction{operation: opLoad, address: a}) }
func (k *kernel) broadcast(a address) value {
	return k.emit(instruction{operation: opBroadcast, address: a})
}
func (k *kernel) bytes(a address) value { return k.emit(instruction{operation: opBytes, address: a}) }
func (k *kernel) integer(n int32) value {
	return k.emit(instruction{operation: opConstant, bits: uint32(n)})
}
func (k *kernel) number(x float32) value { return k.integer(int32(math.Float32bits(x))) }

func (v value) store(a address) { v.kernel.emit(instruction{operation: opStore, address: a}, v) }

// spill puts a value on the stack, for a kernel that has more than the registers hold.
func (v value) spill() address {
	slot := address{pointer: stack, offset: v.kernel.frame}
	v.kernel.frame += vector
	v.store(slot)
	return slot
}

func (v value) with(op operation, others ...value) value {
	return v.kernel.emit(instruction{operation: op}, append([]value{v}, others...)...)
}

func (v value) add(w value) value        { return v.with(opAdd, w) }
func (v value) sub(w value) value        { return v.with(opSub, w) }
func (v value) mul(w value) value        { return v.with(opMul, w) }
func (v value) div(w value) value        { return v.with(opDiv, w) }
func (v value) atLeast(w value) value    { return v.with(opMax, w) }
func (v value) atMost(w value) value     { return v.with(opMin, w) }
func (v value) less(w value) value       { return v.with(opLess, w) }
func (v value) and(w value) value        { return v.with(opAnd, w) }
func (v value) or(w value) value         { return v.with(opOr, w) }
func (v value) unless(mask value) value  { return mask.with(opAndNot, v) }
func (v value) addInt(w value) value     { return v.with(opAddInt, w) }
func (v value) subInt(w value) value     { return v.with(opSubInt, w) }
func (v value) maxInt(w value) value     { return v.with(opMaxInt, w) }
func (v value) minInt(w value) value     { return v.with(opMinInt, w) }
func (v value) greaterInt(w value) value { return v.with(opGreaterInt, w) }
func (v value) equalInt(w value) value   { return v.with(opEqualInt, w) }
func (v value) sqrt() value              { return v.with(opSqrt) }
func (v value) round() value             { return v.with(opRound) }
func (v value) toFloat() value           { return v.with(opToFloat) }
func (v value) toInt() value             { return v.with(opToInt) }
func (v value) abs() value               { return v.and(v.kernel.integer(math.MaxInt32)) }
func (v value) timesInt(n int32) value   { return v.with(opMulInt, v.kernel.integer(n)) }
func (v value) plus(x float32) value     { return v.add(v.kernel.number(x)) }

func (v value) times(x float32) value { return v.mul(v.kernel.number(x)) }

// choose takes yes in the lanes of a mask, and no in the others.
func (v value) choose(yes, no value) value { return v.with(opChoose, yes, no) }

func (v value) shiftLeft(bits uint32) value {
	return v.kernel.emit(instruction{operation: opShiftLeft, bits: bits}, v)
}

func (v value) shiftRight(bits uint32) value {
	return v.kernel.emit(instruction{operation: opShiftRight, bits: bits}, v)
}

// total adds up terms in order. The zero value has none yet.
type total struct{ value }

func (t *total) take(term value) {
	if t.kernel != nil {
		term = t.add(term)
	}
	t.value = term
}

// dot sums three products in order.
func dot(a, b func(axis int) value) value {
	var sum total
	for axis := range 3 {
		sum.take(a(axis).mul(b(axis)))
	}
	return sum.value
}

// squared is dot for a vector and itself.
func squared(component func(axis int) value) value {
	var sum total
	for axis := range 3 {
		c := component(axis)
		sum.take(c.mul(c))
	}
	return sum.value
}

// uses lists, for each instruction, the later ones that take its result.
func (k *kernel) uses() [][]int {
	uses := make([][]int, len(k.code))
	for i, in := range k.code {
		for _, operand := range in.operands {
			uses[operand] = append(uses[operand], i)
		}
	}
	return uses
}
