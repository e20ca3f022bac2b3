// Package ieee holds arithmetic that gives the same bits on every CPU and Go release.
//
// The math package promises neither, and the compiler may fuse a product with a sum unless the
// product is converted explicitly. Whatever a decoder derives goes through this package or follows its style.
// See docs/spec/stream.md, "Notation".
package ieee

import "math"

// Vec is a point or direction in space.
type Vec = [3]float64

// Sub returns a - b.
func Sub(a, b Vec) Vec { return Vec{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

// Dot returns the scalar product.
func Dot(a, b Vec) float64 { return float64(a[0]*b[0]) + float64(a[1]*b[1]) + float64(a[2]*b[2]) }

// Length returns the Euclidean norm.
func Length(a Vec) float64 { return math.Sqrt(Dot(a, a)) }

// Unit returns the direction of a.
func Unit(a Vec) Vec {
	length := Length(a)
	return Vec{a[0] / length, a[1] / length, a[2] / length}
}

// Cross returns the vector product.
func Cross(a, b Vec) Vec {
	return Vec{
		float64(a[1]*b[2]) - float64(a[2]*b[1]),
		float64(a[2]*b[0]) - float64(a[0]*b[2]),
		float64(a[0]*b[1]) - float64(a[1]*b[0]),
	}
}

// Offset returns the shortest way from one point to another, where a period of zero means no wrapping.
func Offset(from, to, period Vec) Vec {
	d := Sub(to, from)
	for axis, p := range period {
		if p > 0 {
			d[axis] -= float64(p * math.RoundToEven(d[axis]/p))
		}
	}
	return d
}

// inverseFactorial[k] is 1/k!. The factorials are exact in a float64.
var inverseFactorial = func() (table [18]float64) {
	factorial := 1.0
	for k := range table {
		factorial *= float64(max(k, 1))
		table[k] = 1 / factorial
	}
	return table
}()

// Sincos returns the sine and cosine of x radians.
func Sincos(x float64) (sin, cos float64) {
	if !(math.Abs(x) < 1e9) {
		return 0, 1
	}
	quarter := math.RoundToEven(float64(x * (2 / math.Pi)))
	r := x - float64(quarter*(math.Pi/2))
	square := -float64(r * r)
	for k := 16; k >= 0; k -= 2 {
		sin = float64(sin*square) + inverseFactorial[k+1]
		cos = float64(cos*square) + inverseFactorial[k]
	}
	sin = float64(sin * r)
	switch int64(quarter) & 3 {
	case 1:
		return cos, -sin
	case 2:
		return -sin, -cos
	case 3:
		return -cos, sin
	}
	return sin, cos
}

// Exp2 returns 2 to the power x, with x held to the range of a float64.
func Exp2(x float64) float64 {
	if !(x > -1100) {
		return 0
	}
	x = min(x, 1100)
	whole := math.RoundToEven(x)
	r, sum := float64((x-whole)*math.Ln2), 0.0
	for k := 13; k >= 0; k-- {
		sum = float64(sum*r) + inverseFactorial[k]
	}
	return math.Ldexp(sum, int(whole))
}

// Log2 returns the binary logarithm of a positive, finite x.
func Log2(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	if fraction < 0.75 {
		fraction, exponent = fraction+fraction, exponent-1
	}
	z := (fraction - 1) / (fraction + 1)
	square, sum := float64(z*z), 0.0
	for k := 21; k >= 1; k -= 2 {
		sum = float64(sum*square) + 1/float64(k)
	}
	return float64(exponent) + float64(float64(sum*z)*(2/math.Ln2))
}

// Add returns a + b.
func Add(a, b Vec) Vec { return Vec{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }

// Scale returns a multiple of a.
func Scale(a Vec, by float64) Vec {
	return Vec{float64(a[0] * by), float64(a[1] * by), float64(a[2] * by)}
}

// Atan2 returns the angle of the point (x, y), or NaN where either is not finite.
func Atan2(y, x float64) float64 {
	const tanOfEighth = math.Sqrt2 - 1
	small, large := min(math.Abs(x), math.Abs(y)), max(math.Abs(x), math.Abs(y))
	if large == 0 {
		return 0
	}
	t, angle := small/large, 0.0
	if t > tanOfEighth {
		t, angle = (small-large)/(small+large), math.Pi/4
	}
	square, sum := -float64(t*t), 0.0
	for _, inverse := range inverseOdd {
		sum = float64(sum*square) + inverse
	}
	angle += float64(sum * t)
	if math.Abs(y) > math.Abs(x) {
		angle = math.Pi/2 - angle
	}
	if x < 0 {
		angle = math.Pi - angle
	}
	return math.Copysign(angle, y)
}

// inverseOdd is 1/39, 1/37, and so on to 1.
var inverseOdd = func() (table [20]float64) {
	for k := range table {
		table[k] = 1 / float64(39-2*k)
	}
	return table
}()
