package synthetic

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
)

// Ocean returns a smooth field with a sea floor, below which it is -1e34. It has the same bits on every CPU.
func Ocean[T wire.Float](m *mesh.Mesh, shape codec.Shape) []T {
	random := rand.New(rand.NewPCG(7, 7))
	values := make([]T, 0, shape.Len())
	floor := Waves(m.Points, random, 20)
	upper := Waves(m.Points, random, 40)
	for range shape.Outer {
		lower := Waves(m.Points, random, 40)
		for p := range m.Points {
			for l := range shape.Inner {
				z := float64(l) / float64(shape.Inner)
				if x := float64(upper[p]*ieee.Exp2(-4*z)) + float64(lower[p]*(0.1+z)); z <= max(floor[p]/2+0.8, 0) {
					values = append(values, T(x))
				} else {
					values = append(values, -1e34)
				}
			}
		}
	}
	return values
}

// Blobs returns two Gaussian blobs on opposite sides of the middle of the unit square, turned by some angle.
func Blobs(m *mesh.Mesh, angle float64) []float64 {
	values := make([]float64, len(m.Points))
	sin, cos := math.Sincos(angle)
	for i, p := range m.Points {
		for _, side := range []float64{-0.25, 0.25} {
			values[i] += math.Exp(-math.Pow(math.Hypot(p[0]-0.5-side*cos, p[1]-0.5-side*sin)/0.15, 2))
		}
	}
	return values
}

// RandomField returns values of any magnitude and roughness, with special ones among them,
// and a bound of any tightness.
func RandomField[T wire.Float](random *rand.Rand, m *mesh.Mesh, shape codec.Shape) ([]T, codec.Options) {
	pick := func(choices ...float64) float64 { return choices[random.IntN(len(choices))] }
	size := pick(1, 1, 1, 1e-6, 1e5, 1e-40, 1e28)
	offset := size * pick(0, 0, 5, 1e4)
	noise := pick(0, 0, 1e-3, 1)
	rarity := pick(0, 0, 0.02, 0.9)
	decades := pick(0, 0, 0, 6)
	specials := []float64{0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), -1e34, 9.969e36, -999, 9e29}
	specials = specials[:1+random.IntN(len(specials))]
	floor := T(pick(specials...))
	values := Ocean[T](m, shape)
	for i, smooth := range Ocean[float64](m, shape) {
		switch {
		case smooth == -1e34:
			values[i] = floor
		case random.Float64() < rarity/20:
			values[i] = T(1e31 * (1 + random.Float64()))
		case random.Float64() < rarity:
			values[i] = T(pick(specials...))
		default:
			values[i] = T(offset + size*math.Pow(10, -decades*math.Abs(smooth))*(smooth+noise*random.NormFloat64()))
		}
	}
	options := codec.Options{
		Bound: size * pick(0, 1e-17, 1e-12, 1e-7, 1e-5, 1e-3, 1e-3, 0.01, 0.1, 100),
		Fills: []float64{-999},
	}
	if random.IntN(4) == 0 {
		options.Bound = pick(1e-15, 1e-7, 1e-4, 1e-2, 0.5)
		options.Pointwise = true
	}
	return values, options
}

// Check returns how restored values break the codec's promises. It shares no code with the codec,
// and is exact at the edge.
func Check[T wire.Float](original, restored []T, options codec.Options) error {
	special := func(x T) bool {
		return x == 0 || !(math.Abs(float64(x)) < float64(T(1e30))) ||
			slices.ContainsFunc(options.Fills, func(fill float64) bool { return x == T(fill) })
	}
	lo, hi := T(math.Inf(1)), T(math.Inf(-1))
	for _, x := range original {
		if !special(x) {
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	for i, x := range original {
		switch r := restored[i]; {
		case wire.Bits(x) == wire.Bits(r):
		case special(x) || special(r):
			return fmt.Errorf("value %d: %v became %v, and one of them is special", i, x, r)
		case r < lo || r > hi:
			return fmt.Errorf("value %d: %v became %v, outside %v to %v", i, x, r, lo, hi)
		case !within(float64(x), float64(r), options):
			return fmt.Errorf("value %d: %v became %v, with %+v", i, x, r, options)
		}
	}
	return nil
}

func within(x, restored float64, options codec.Options) bool {
	unit := 1.0
	if options.Pointwise {
		unit = math.Abs(x)
	}
	if math.Abs(x-restored) < 0.999*options.Bound*unit {
		return true
	}
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	difference := new(big.Rat).Sub(exact(x), exact(restored))
	return difference.Abs(difference).Cmp(new(big.Rat).Mul(exact(options.Bound), exact(unit))) <= 0
}

// Damage returns a copy of some bytes that is cut short, or has from one to three bits flipped.
func Damage(random *rand.Rand, data []byte) []byte {
	if random.IntN(4) == 0 {
		return slices.Clone(data[:random.IntN(len(data))])
	}
	for {
		damaged := slices.Clone(data)
		for range 1 + random.IntN(3) {
			damaged[random.IntN(len(data))] ^= 1 << random.IntN(8)
		}
		if !slices.Equal(damaged, data) {
			return damaged
		}
	}
}
