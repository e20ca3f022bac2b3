package tree

import (
	"encoding/binary"
	"math"
	"strconv"

	"meshz/internal/coding/wire"
)

// Class is the broad kind of a type.
type Class string

// The classes. Float means IEEE single or double precision, and Other anything that is only copied.
const (
	Float    Class = "float"
	Signed   Class = "int"
	Unsigned Class = "uint"
	Text     Class = "text"
	Opaque   Class = "opaque"
	// DimensionList and ReferenceList are the types of the attributes that attach dimension scales.
	DimensionList Class = "dimension list"
	ReferenceList Class = "reference list"
	Other         Class = "other"
)

// Type is the type of a dataset or an attribute. It is part of the manifest, so its JSON form is fixed.
//
// Values travel in serial form. For a flat type that is their bytes in the file. Otherwise each
// variable-length part is a count and then its contents, and each reference is the path of its target.
type Type struct {
	Class     Class `json:"class"`
	Size      int   `json:"size"`
	BigEndian bool  `json:"big_endian,omitempty"`
	// Indirect is set for a type that is not flat.
	Indirect bool `json:"indirect,omitempty"`
	// Encoded is HDF5's own description. Without it, the type is the usual one of its class and size.
	Encoded []byte `json:"encoded,omitempty"`
	// Named is the path of the named type that this is, if any. See Object.Unlinked too.
	Named string `json:"named,omitempty"`
}

// NullText stands in serial form for a string that is a null pointer. No other has a zero in it.
const NullText = "\x00"

// Numeric reports whether Numbers can read the type.
func (t *Type) Numeric() bool { return t.Class == Float || t.Class == Signed || t.Class == Unsigned }

// Swap converts values between their byte order in the file and little-endian, in place.
func (t *Type) Swap(data []byte) {
	if t.BigEndian {
		wire.SwapBytes(data, t.Size)
	}
}

// Numbers converts serial values of a numeric type, and may change data.
func Numbers[N float64 | int64 | int32](t *Type, data []byte, out []N) {
	t.Swap(data)
	switch {
	case t.Class == Float && t.Size == 4:
		convert(wire.View[float32](data), out)
	case t.Class == Float:
		convert(wire.View[float64](data), out)
	case t.Class == Signed && t.Size == 4:
		convert(wire.View[int32](data), out)
	default:
		_, wantsFloats := any(N(0)).(float64)
		for i := range len(data) / t.Size {
			var word [8]byte
			copy(word[8-t.Size:], data[i*t.Size:])
			bits := binary.LittleEndian.Uint64(word[:])
			shift := 64 - 8*t.Size
			if t.Class == Signed {
				out[i] = N(int64(bits) >> shift)
			} else if wantsFloats {
				out[i] = N(bits >> shift)
			} else {
				out[i] = N(min(bits>>shift, math.MaxInt64))
			}
		}
	}
}

func convert[From wire.Number, To float64 | int64 | int32](from []From, to []To) {
	for i, value := range from {
		to[i] = To(value)
	}
}

// FloatBytes returns one value of a Float type.
func (t *Type) FloatBytes(value float64) []byte {
	data := wire.Append(nil, value)
	if t.Size == 4 {
		data = wire.Append(nil, float32(value))
	}
	t.Swap(data)
	return data
}

func (t *Type) String() string {
	if t.Numeric() {
		return string(t.Class) + strconv.Itoa(8*t.Size)
	}
	return string(t.Class)
}
