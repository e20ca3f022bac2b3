// Package classic reads and writes classic netCDF files: CDF-1, CDF-2 and CDF-5.
//
// It does without libnetcdf, which pads a truncated file with zeros, will not write some attributes that real
// files have, and hides the bytes between and after the variables.
package classic

import (
	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
)

// Header is everything in a classic file but its values.
type Header struct {
	Version    int // 1, 2 or 5
	Records    int64
	Dimensions []Dimension
	Attributes []Attribute
	Variables  []Variable
}

// Dimension has length zero where it is the record dimension.
type Dimension struct {
	Name   string
	Length int64
}

func (d Dimension) isRecord() bool { return d.Length == 0 }

// Attribute holds its values little-endian.
type Attribute struct {
	Name string
	Type Type
	Data []byte
}

// Variable lists its dimensions by index.
type Variable struct {
	Name       string
	Dimensions []int
	Attributes []Attribute
	Type       Type
	begin      int64
}

// Type is one of netCDF's external types, numbered as in the file.
type Type int

// The types that have a name here.
const (
	Char    Type = 2
	Short   Type = 3
	Int     Type = 4
	Float32 Type = 5
	Float64 Type = 6
)

var types = [...]struct {
	class tree.Class
	size  int
	fill  string // the default fill value, little-endian
}{
	1:  {tree.Signed, 1, "\x81"},
	2:  {tree.Text, 1, "\x00"},
	3:  {tree.Signed, 2, "\x01\x80"},
	4:  {tree.Signed, 4, "\x01\x00\x00\x80"},
	5:  {tree.Float, 4, "\x00\x00\xf0\x7c"},
	6:  {tree.Float, 8, "\x00\x00\x00\x00\x00\x00\x9e\x47"},
	7:  {tree.Unsigned, 1, "\xff"},
	8:  {tree.Unsigned, 2, "\xff\xff"},
	9:  {tree.Unsigned, 4, "\xff\xff\xff\xff"},
	10: {tree.Signed, 8, "\x02\x00\x00\x00\x00\x00\x00\x80"},
	11: {tree.Unsigned, 8, "\xfe\xff\xff\xff\xff\xff\xff\xff"},
}

func (t Type) size() int { return types[t].size }

// swap converts values between the file's byte order and little-endian, in place.
func (t Type) swap(data []byte) []byte {
	wire.SwapBytes(data, t.size())
	return data
}

// lastType returns the highest type that a version has.
func lastType(version int) Type {
	if version == 5 {
		return Type(len(types) - 1)
	}
	return Float64
}

// The tags that start the header's lists.
const (
	tagDimensions = 10
	tagVariables  = 11
	tagAttributes = 12
)

func padded(size int64) int64 { return (size + 3) &^ 3 }

func (h *Header) countSize() int {
	if h.Version == 5 {
		return 8
	}
	return 4
}

func (h *Header) offsetSize() int {
	if h.Version == 1 {
		return 4
	}
	return 8
}

func (h *Header) isRecord(v *Variable) bool {
	return len(v.Dimensions) > 0 && h.Dimensions[v.Dimensions[0]].Length == 0
}

// slab returns the bytes of a fixed variable, or of one record of a record variable.
func (h *Header) slab(v *Variable) int64 {
	dims := []int64{int64(v.Type.size())}
	for _, d := range v.Dimensions {
		dims = append(dims, max(h.Dimensions[d].Length, 1))
	}
	return tree.Product(dims)
}

// RecordSize returns the distance between records. A lone record variable is not padded.
func (h *Header) RecordSize() int64 {
	var size, last int64
	for i := range h.Variables {
		if v := &h.Variables[i]; h.isRecord(v) {
			last = h.slab(v)
			size = min(size+padded(last), tree.MaxBytes+4)
		}
	}
	if size == padded(last) {
		return last
	}
	return size
}
