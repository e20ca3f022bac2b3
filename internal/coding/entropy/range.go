// Package entropy turns small integers into bits: a range coder with built-in distributions for
// kriging, and the Huffman code of the traversal method.
package entropy

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

const (
	// precision is the number of bits in a probability.
	precision = 16
	certain   = 1 << precision
)

// Encoder is a range coder with a 64-bit state that emits 32 bits at a time. See docs/spec/stream.md, "Range coder".
type Encoder struct {
	low, width uint64
	out        []byte
}

// NewEncoder starts a stream.
func NewEncoder() *Encoder { return &Encoder{width: 1<<64 - 1} }

// narrow keeps the part of the interval from one cumulative probability to another.
func (e *Encoder) narrow(from, to uint32) {
	unit := e.width >> precision
	e.width = unit * uint64(to-from)
	e.advance(unit * uint64(from))
	if e.width < 1<<32 {
		e.emit()
	}
}

func (e *Encoder) advance(by uint64) {
	e.low += by
	if e.low < by {
		e.carry()
	}
}

func (e *Encoder) carry() {
	for i := len(e.out) - 1; i >= 0; i-- {
		e.out[i]++
		if e.out[i] != 0 {
			return
		}
	}
}

func (e *Encoder) emit() {
	e.out = binary.BigEndian.AppendUint32(e.out, uint32(e.low>>32))
	e.low <<= 32
	e.width <<= 32
}

// Tokens codes each symbol with the table of its context.
func (e *Encoder) Tokens(tokens []Token, tables *Tables) {
	flat := (*[Contexts * tableSize]uint32)(unsafe.Pointer(tables))
	for len(tokens) > 0 {
		// The inner loop makes no calls, so that its state stays in registers.
		low := e.low
		width := e.width
		carry := uint64(0)
		i := 0
		for ; i < len(tokens) && width >= 1<<32; i++ {
			token := uint(tokens[i]) % (Contexts * tableSize)
			unit := width >> precision
			var over uint64
			low, over = bits.Add64(low, unit*uint64(flat[token]), 0)
			width = unit * uint64(flat[(token+1)%(Contexts*tableSize)]-flat[token])
			carry += over
		}
		e.low = low
		e.width = width
		tokens = tokens[i:]
		if carry > 0 {
			e.carry()
		}
		if width < 1<<32 {
			e.emit()
		}
	}
}

// Finish ends the stream in as few bytes as a decoder that reads zeros past the end needs.
func (e *Encoder) Finish() []byte {
	for shift := 63; shift >= 0; shift-- {
		if gap := -e.low & (1<<shift - 1); gap < e.width {
			e.advance(gap)
			break
		}
	}
	out := binary.BigEndian.AppendUint64(e.out, e.low)
	for len(out) > 0 && out[len(out)-1] == 0 {
		out = out[:len(out)-1]
	}
	return out
}

// Decoder reads what an Encoder wrote. Any bytes decode to something, so the caller checks a checksum.
type Decoder struct {
	code, width uint64
	in          []byte
}

// NewDecoder reads from data.
func NewDecoder(data []byte) *Decoder {
	d := &Decoder{in: data}
	d.refill()
	d.refill()
	d.width = 1<<64 - 1
	return d
}

func (d *Decoder) refill() {
	d.code = d.code<<32 | uint64(d.word())
	d.width <<= 32
}

// word takes the next four bytes. It makes no call, so that a loop with it keeps its state in registers.
func (d *Decoder) word() (word uint32) {
	if len(d.in) >= 4 {
		word, d.in = binary.BigEndian.Uint32(d.in), d.in[4:]
		return word
	}
	for i, b := range d.in {
		word |= uint32(b) << (24 - 8*uint(i))
	}
	d.in = d.in[:0]
	return word
}

func (d *Decoder) narrow(from, to uint32) {
	unit := d.width >> precision
	d.code -= unit * uint64(from)
	d.width = unit * uint64(to-from)
	if d.width < 1<<32 {
		d.refill()
	}
}

// Symbol reads one symbol.
func (d *Decoder) Symbol(table *Table) uint8 {
	unit := d.width >> precision
	symbol := 0
	for table[symbol+1] < certain && d.code >= unit*uint64(table[symbol+1]) {
		symbol++
	}
	d.narrow(table[symbol], table[symbol+1])
	return uint8(symbol)
}

// Symbols reads a symbol for each of eight log sizes, which are contexts times 64, but for those far below zero.
// It returns a bit for each that is not symbol 0, and sets only those.
func (d *Decoder) Symbols(logSizes *[8]int32, tables *Tables, symbols *[8]uint8) (others uint) {
	const absent = -1 << 29
	code, width := d.code, d.width
	for lane, logSize := range logSizes {
		if logSize < absent {
			continue
		}
		table := &tables[min(max(logSize>>6, 0), Contexts-1)]
		unit := width >> precision
		width = unit * uint64(table[1])
		if code >= width {
			symbol, from := uint(0), uint64(0)
			for code >= width && table[(symbol+1)%tableSize] < certain {
				symbol++
				from, width = width, unit*uint64(table[(symbol+1)%tableSize])
			}
			code -= from
			width -= from
			symbols[lane] = uint8(symbol)
			others |= 1 << lane
		}
		if width < 1<<32 {
			code = code<<32 | uint64(d.word())
			width <<= 32
		}
	}
	d.code, d.width = code, width
	return others
}
