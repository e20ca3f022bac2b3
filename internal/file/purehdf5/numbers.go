package purehdf5

import (
	"math"
	"math/big"
	"slices"

	"meshz/internal/coding/wire"
)

// number says which bits of a value mean what. An integer has only the first two fields.
type number struct {
	offset, precision                                        int
	exponentAt, exponentBits, mantissaAt, mantissaBits, bias int
	// flags has where the sign is, how the mantissa is normalized, and how unused bits are set.
	flags int
}

const impliedBit = 2 << 4

// ieee has the usual floats, by their sizes.
var ieee = map[int]number{
	2: {0, 16, 10, 5, 0, 10, 15, 15<<8 | impliedBit},
	4: {0, 32, 23, 8, 0, 23, 127, 31<<8 | impliedBit},
	8: {0, 64, 52, 11, 0, 52, 1023, 63<<8 | impliedBit},
}

func (t *datatype) number() number {
	c := &cursor{data: t.properties}
	if t.class == integerClass {
		return number{offset: c.small(2), precision: c.small(2), flags: t.flags &^ (isBigEndian | isSigned)}
	}

	return number{c.small(2), c.small(2), c.byte(), c.byte(), c.byte(), c.byte(), c.small(4), t.flags &^ isBigEndian}
}

// isStandard reports whether it is a number that Go has too.
func (t *datatype) isStandard() bool {
	switch t.class {
	case integerClass:
		return slices.Contains([]int{1, 2, 4, 8}, t.size) && t.number() == number{precision: 8 * t.size}
	case floatClass:
		return t.size > 2 && t.isIEEE()
	}

	return false
}

func (t *datatype) isIEEE() bool {
	usual, isKnown := ieee[t.size]
	return t.class == floatClass && isKnown && t.number() == usual
}

// asDoubles converts numbers of any kind to little-endian float64. It returns nil for anything else.
func (t *datatype) asDoubles(data []byte) (doubles []byte) {
	const mostBytes = 32
	for t.class == arrayClass || t.class == enumClass {
		t = t.base
	}

	if t.class != integerClass && t.class != floatClass || t.size > mostBytes {
		return nil
	}

	for value := range slices.Chunk(slices.Clone(data), t.size) {
		if t.flags&isBigEndian == 0 {
			slices.Reverse(value)
		}

		doubles = wire.Append(doubles, t.valueOf(new(big.Int).SetBytes(value)))
	}

	return doubles
}

func (t *datatype) valueOf(all *big.Int) float64 {
	n := t.number()
	if t.class == floatClass {
		return n.float(all)
	}

	value := field(all, n.offset, n.precision)
	if t.flags&isSigned != 0 && n.precision > 0 && value.Bit(n.precision-1) == 1 {
		value.Sub(value, powerOfTwo(n.precision))
	}

	nearest, _ := value.Float64()
	return nearest
}

func (n number) float(all *big.Int) float64 {
	exponent, mantissa := field(all, n.exponentAt, n.exponentBits), field(all, n.mantissaAt, n.mantissaBits)
	sign, fractionBits := 1-2*float64(all.Bit(n.flags>>8&0xff)), n.mantissaBits
	if n.flags&impliedBit == 0 {
		fractionBits = max(fractionBits-1, 0)
	} else if exponent.Sign() != 0 {
		mantissa.SetBit(mantissa, fractionBits, 1)
	}

	if powerOfTwo(n.exponentBits).Cmp(new(big.Int).Add(exponent, big.NewInt(1))) != 0 {
		digits, _ := mantissa.Float64()
		return sign * math.Ldexp(digits, int(max(exponent.Int64(), 1))-n.bias-fractionBits)
	}

	if field(mantissa, 0, fractionBits).Sign() != 0 {
		return math.NaN()
	}

	return math.Inf(int(sign))
}

func powerOfTwo(exponent int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(exponent)) }

func field(all *big.Int, at, bits int) *big.Int {
	value := new(big.Int).Rsh(all, uint(at))
	return value.Mod(value, powerOfTwo(bits))
}
