// Package exact codes arrays bit for bit, with the help of whatever else a decoder knows.
// docs/spec/compact.md describes its streams.
package exact

import (
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
)

// Array is little-endian numbers in rows.
type Array struct {
	Data []byte
	// Size is the bytes in a number, and Width the numbers in a row.
	Size, Width int
	Float       bool
	// StepRows, if not zero, tells an encoder how many rows a step has.
	StepRows int
}

// Len returns how many numbers it has.
func (a Array) Len() int { return len(a.Data) / a.Size }

// Guide is what a decoder knows beforehand. It has at most one of its parts.
type Guide struct {
	// Values predicts a row of floats. A NaN is no prediction.
	Values func(row int, out []float64)
	// Twins has, for each float, an earlier one that is likely to be the same, or -1.
	Twins []int32
	// Listed appends the integers that a row is likely to hold, the likeliest first.
	Listed func(row int, out []int64) []int64
	// Points is where the nodes are, in a table whose rows are the corners of cells.
	Points []ieee.Vec
}

// The methods, one of which is a stream's first byte.
const (
	shuffled = iota
	plain
	floats
	integers
	corners
	heights
)

// Encode returns the smallest stream that it finds.
func Encode(a Array, g Guide) []byte {
	var stream []byte
	guided := g.Values != nil || g.Twins != nil || g.Listed != nil || g.Points != nil
	general, estimate := estimateGeneral(a)
	switch {
	case a.Float:
		// Modelling takes longer, and at best about halves what it is given.
		form, bytes := chooseForm(a, g)
		if fill, asHeights := estimateHeights(a, form.digits); asHeights < min(bytes, estimate)*9/10 {
			stream = encodeHeights(a, form.digits, fill)
		} else if guided || bytes < estimate {
			stream = encodeFloats(a, g, form)
		}
	case g.Points != nil:
		stream = encodeCorners(a, g.Points)
	case guided || 64*estimate > len(a.Data):
		stream = encodeIntegers(a, g)
	}
	if stream == nil || estimate < len(stream) {
		if other := encodeGeneral(a.Data, a.Size, general); stream == nil || len(other) < len(stream) {
			stream = other
		}
	}
	return stream
}

// estimateGeneral tries both methods that know nothing of the numbers on the middle of an array.
func estimateGeneral(a Array) (method byte, bytes int) {
	const middleBytes = 1 << 16
	count := min(a.Len(), middleBytes/a.Size)
	middle := a.Data[(a.Len()-count)/2*a.Size:][:count*a.Size]
	sizes := [...]int{len(encodeGeneral(middle, a.Size, shuffled)), len(encodeGeneral(middle, a.Size, plain))}
	if sizes[plain] < sizes[shuffled] {
		method = plain
	}
	return method, int(int64(sizes[method]) * int64(a.Len()) / int64(max(count, 1)))
}

func encodeGeneral(data []byte, size int, method byte) []byte {
	if method == shuffled {
		planes := make([]byte, len(data))
		wire.Shuffle(planes, data, size)
		data = planes
	}
	return wire.Zstd([]byte{method}, data)
}

// Decode fills an array from a stream that was made with the same guide. Damage may give other numbers.
func Decode(a Array, g Guide, stream []byte) error {
	in := wire.NewReader(stream)
	switch method := wire.Read[uint8](in); {
	case method == shuffled || method == plain:
		data, err := wire.Unzstd(in.Rest(), len(a.Data))
		if err == nil && method == shuffled {
			wire.Unshuffle(a.Data, data, a.Size)
		} else {
			copy(a.Data, data)
		}
		return err
	case method == floats && a.Float:
		decodeFloats(in, a, g)
	case method == heights && a.Float:
		decodeHeights(in, a)
	case method == integers && !a.Float:
		decodeIntegers(in, a, g)
	case method == corners && !a.Float && g.Points != nil:
		decodeCorners(in, a, g.Points)
	default:
		in.Fail()
	}
	return in.Err()
}

// bits returns a number as an integer, with its sign.
func (a Array) bits(i int) int64 {
	switch a.Size {
	case 1:
		return int64(int8(a.Data[i]))
	case 2:
		return int64(wire.View[int16](a.Data)[i])
	case 4:
		return int64(wire.View[int32](a.Data)[i])
	}
	return wire.View[int64](a.Data)[i]
}

func (a Array) setBits(i int, bits int64) {
	switch a.Size {
	case 1:
		a.Data[i] = byte(bits)
	case 2:
		wire.View[int16](a.Data)[i] = int16(bits)
	case 4:
		wire.View[int32](a.Data)[i] = int32(bits)
	default:
		wire.View[int64](a.Data)[i] = bits
	}
}
