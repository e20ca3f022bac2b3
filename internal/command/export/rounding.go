package export

import (
	"cmp"
	"math"

	"meshz/internal/coding/quantize"
)

// rounding is for the values of a field that share a bound. It works in stored units.
type rounding struct {
	bound, pointwise float64
	isOrdinary       func(float64) bool
	// extent is that of the ordinary values.
	extent quantize.Extent
}

// stepFor returns the greatest power of two whose multiples come within a bound of any number.
func stepFor(bound float64) float64 {
	if !(bound > 0) {
		return 0
	}

	_, exponent := math.Frexp(min(bound, quantize.Huge))
	return math.Ldexp(1, exponent)
}

// of returns a value with as many of its last bits zero as the bound allows. It takes finer steps rather than move a
// value onto or past a fill, a zero, an end of the range or its base. So values never change their order.
func (r *rounding) of(x, base float64) float64 {
	if !r.isOrdinary(x) || x == r.extent.Min || x == r.extent.Max || x == base {
		return x
	}

	bound := r.bound
	if r.pointwise > 0 {
		bound = min(bound, math.Abs(x)*r.pointwise/(1+r.pointwise)) // x may be that much larger than the original
	}

	for step := min(stepFor(bound), stepFor(math.Abs(x))); step > 0; step /= 2 {
		near := math.RoundToEven(x/step) * step
		isInside := near > r.extent.Min && near < r.extent.Max
		if near == x || isInside && r.isOrdinary(near) && cmp.Compare(near, base) == cmp.Compare(x, base) {
			return near
		}
	}

	return x
}
