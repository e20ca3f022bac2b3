package related

import (
	"math"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// Base is an array that both ends have. A box of it repeats along the values.
type Base struct {
	// Values is little-endian floats, each of Size bytes.
	Values  []byte
	Size    int
	Negated bool
	Box     []Axis
}

// Axis is one of a base, and the part of it that goes with the values. That may reach beyond its end.
type Axis struct{ Length, Start, Count int }

// mostAxes is the most that HDF5 allows.
const mostAxes = 32

// At returns one value of a base in another type. One that is NaN or huge counts as zero.
func At[T wire.Float](b *Base, place int) T {
	var x float64
	if b.Size == 4 {
		x = float64(wire.View[float32](b.Values)[place])
	} else {
		x = wire.View[float64](b.Values)[place]
	}

	if b.Negated {
		x = -x
	}

	if x == 0 || !(math.Abs(x) < quantize.Huge) {
		return 0
	}

	return T(x)
}

// Cut returns the values in the box, with zeros beyond the array's ends.
func Cut[T wire.Float](b *Base) []T {
	count := 1
	for _, axis := range b.Box {
		count *= axis.Count
	}

	values := make([]T, count)
	cut(values, b, b.Box, 0)
	return values
}

func cut[T wire.Float](out []T, b *Base, box []Axis, row int) {
	axis := box[0]
	each := len(out) / axis.Count
	for i := range min(axis.Count, axis.Length-axis.Start) {
		place := row*axis.Length + axis.Start + i
		if len(box) == 1 {
			out[i] = At[T](b, place)
		} else {
			cut(out[i*each:][:each], b, box[1:], place)
		}
	}
}

func (b *Base) appendBox(out []byte) []byte {
	out = wire.AppendCount(out, len(b.Box))
	for _, axis := range b.Box {
		out = wire.AppendCount(wire.AppendCount(wire.AppendCount(out, axis.Length), axis.Start), axis.Count)
	}

	return out
}

// readBox fails unless the box is of this very array, and repeats a whole number of times along some values.
func (b *Base) readBox(in *wire.Reader, values int) {
	rest := len(b.Values) / b.Size
	for range in.Count(mostAxes) {
		axis := Axis{Length: in.Count(rest), Start: in.Count(rest), Count: in.Count(values)}
		if axis.Length == 0 || axis.Count == 0 || rest%axis.Length != 0 || values%axis.Count != 0 {
			in.Fail()
			return
		}

		b.Box = append(b.Box, axis)
		rest, values = rest/axis.Length, values/axis.Count
	}

	if rest != 1 || b.Box == nil {
		in.Fail()
	}
}
