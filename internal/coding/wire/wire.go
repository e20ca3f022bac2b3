// Package wire reads and writes the byte-level pieces of meshz's streams.
package wire

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"
	"unsafe"

	"meshz/internal/support/problem"
)

// ErrCorrupt reports bytes that no encoder wrote.
var ErrCorrupt = problem.ErrCorrupt

// Float is a type that the codec compresses.
type Float interface{ float32 | float64 }

// Number is a type whose memory is its little-endian encoding.
type Number interface {
	Float | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64
}

// Size returns the bytes in one T.
func Size[T Number]() int { return int(unsafe.Sizeof(T(0))) }

// Bytes views numbers as their bytes, without a copy.
func Bytes[T Number](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*Size[T]())
}

// View is the inverse of Bytes.
func View[T Number](data []byte) []T {
	if len(data) < Size[T]() {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/Size[T]())
}

// Bits returns the bit pattern of a value, which tells NaNs and signed zeros apart.
func Bits[T Float](value T) uint64 {
	if unsafe.Sizeof(value) == 4 {
		return uint64(*(*uint32)(unsafe.Pointer(&value)))
	}
	return *(*uint64)(unsafe.Pointer(&value))
}

// Summand returns what one value adds to a Sum.
func Summand[T Float](value T) uint64 {
	if unsafe.Sizeof(value) == 4 {
		return uint64(*(*uint32)(unsafe.Pointer(&value)))
	}
	halves := (*[2]uint32)(unsafe.Pointer(&value))
	return uint64(halves[0]) + uint64(halves[1])
}

// SwapBytes reverses the bytes of each value of some width, in place.
func SwapBytes(data []byte, width int) {
	switch width {
	case 1:
	case 4:
		for words := View[uint32](data); len(words) > 0; words = words[1:] {
			words[0] = bits.ReverseBytes32(words[0])
		}
	case 8:
		for words := View[uint64](data); len(words) > 0; words = words[1:] {
			words[0] = bits.ReverseBytes64(words[0])
		}
	default:
		for ; len(data) >= width; data = data[width:] {
			slices.Reverse(data[:width])
		}
	}
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Checksum continues a CRC-32C, which starts at zero.
func Checksum(sum uint32, data []byte) uint32 { return crc32.Update(sum, castagnoli, data) }

// Sum adds up 32-bit words. Unlike a CRC, it does not depend on their order.
func Sum(data []byte) (sum uint64) {
	for _, word := range View[uint32](data) {
		sum += uint64(word)
	}
	return sum
}

// Seal appends the checksum of some bytes to them.
func Seal(data []byte) []byte { return Append(data, Checksum(0, data)) }

// Unseal returns what Seal was given, or reports that the checksum is wrong.
func Unseal(sealed []byte) (data []byte, ok bool) {
	end := len(sealed) - crc32.Size
	if end < 0 || Checksum(0, sealed[:end]) != binary.LittleEndian.Uint32(sealed[end:]) {
		return nil, false
	}
	return sealed[:end], true
}

// Append appends numbers at their full width.
func Append[T Number](out []byte, values ...T) []byte { return append(out, Bytes(values)...) }

// AppendCount appends a non-negative number in as few bytes as it needs.
func AppendCount(out []byte, n int) []byte { return binary.AppendUvarint(out, uint64(n)) }

// AppendBlock appends data after its length.
func AppendBlock(out, data []byte) []byte { return append(AppendCount(out, len(data)), data...) }

// Reader takes a stream apart. After a bad read it returns zeros, so one check of Err serves many reads.
type Reader struct {
	rest []byte
	err  error
}

// NewReader reads from data.
func NewReader(data []byte) *Reader { return &Reader{rest: data} }

// Err returns ErrCorrupt if a read has failed.
func (r *Reader) Err() error { return r.err }

// Fail marks the stream as damaged.
func (r *Reader) Fail() { r.rest, r.err = nil, ErrCorrupt }

// Len returns the number of unread bytes.
func (r *Reader) Len() int { return len(r.rest) }

// Take returns the next n bytes, or nil.
func (r *Reader) Take(n int) []byte {
	if n > len(r.rest) {
		r.Fail()
		return nil
	}
	data := r.rest[:n]
	r.rest = r.rest[n:]
	return data
}

// Rest returns all unread bytes.
func (r *Reader) Rest() []byte { return r.Take(len(r.rest)) }

// Count reads what AppendCount wrote, and fails above the limit.
func (r *Reader) Count(limit int) int {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 || limit < 0 || n > uint64(limit) {
		r.Fail()
		return 0
	}
	r.rest = r.rest[size:]
	return int(n)
}

// Block reads what AppendBlock wrote.
func (r *Reader) Block() []byte { return r.Take(r.Count(len(r.rest))) }

// Read reads one number that Append wrote.
func Read[T Number](r *Reader) T {
	var value [1]T
	copy(Bytes(value[:]), r.Take(Size[T]()))
	return value[0]
}
