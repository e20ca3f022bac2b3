package tree

import (
	"math"
	"math/big"
	"slices"
)

// Exactly returns one value of a numeric type with no rounding, or nil for a NaN or an infinity.
func (t *Type) Exactly(value []byte) *big.Rat {
	value = slices.Clone(value)
	if t.Class == Float {
		var x [1]float64
		Numbers(t, value, x[:])
		return new(big.Rat).SetFloat64(x[0])
	}

	if !t.BigEndian {
		slices.Reverse(value)
	}

	n := new(big.Int).SetBytes(value)
	if t.Class == Signed && value[0] > math.MaxInt8 {
		n.Sub(n, t.span())
	}

	return new(big.Rat).SetInt(n)
}

// span returns how many values an integer type has.
func (t *Type) span() *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(8*t.Size)) }

// Nearest returns the value of a numeric type that is nearest to a number. Only Exactly tells whether it is near:
// an integer is rounded down, and wraps.
func (t *Type) Nearest(x *big.Rat) []byte {
	if t.Class == Float {
		rounded, _ := x.Float64()
		return t.FloatBytes(rounded)
	}

	n := new(big.Int).Div(x.Num(), x.Denom())
	value := n.Mod(n, t.span()).FillBytes(make([]byte, t.Size))
	if !t.BigEndian {
		slices.Reverse(value)
	}

	return value
}

// Holding returns an integer as a value of a numeric type, or nil if that cannot hold it.
func (t *Type) Holding(n int64) []byte {
	wanted := big.NewRat(n, 1)
	if value := t.Nearest(wanted); t.Exactly(value).Cmp(wanted) == 0 {
		return value
	}

	return nil
}

// Unwritten returns what netCDF reads beyond the end of a dataset whose dimension is longer. It is nil for zeros.
func (o *Object) Unwritten() []byte {
	const floatFill = 9.969209968386869e36
	t, declared := o.Type, o.Attribute("_FillValue")
	switch {
	case o.Storage.Fill != nil || !t.Numeric():
		return o.Storage.Fill
	case t.Class == Float:
		return t.FloatBytes(o.Float("_FillValue", floatFill))
	case declared != nil && declared.Type.Class == t.Class && len(declared.Data) == t.Size:
		return t.Nearest(declared.Type.Exactly(declared.Data))
	}

	// netCDF's own are next to the least signed value, or the greatest unsigned one, and one further in for 64 bits.
	further := int64(t.Size / 8)
	if t.Class == Signed {
		return t.Nearest(big.NewRat(-1<<(8*t.Size-1)+1+further, 1))
	}

	return t.Nearest(big.NewRat(-1-further, 1))
}
