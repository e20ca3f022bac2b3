package export

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/internal/coding/quantize"
)

func TestRoundingKeepsTheBoundTheOrderAndEverySide(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		fill, base := math.Round(4*random.NormFloat64()), random.NormFloat64()
		values := []float64{0, fill, base, math.SmallestNonzeroFloat64}
		for range 300 {
			values = append(values, values[random.IntN(3)]+random.NormFloat64()*math.Exp(3*random.NormFloat64()))
		}

		slices.Sort(values)
		r := rounding{
			bound:      math.Exp(2 * random.NormFloat64()),
			isOrdinary: quantize.Missing{Values: []float64{fill}}.Test(8),
			extent:     quantize.Extent{Min: values[0], Max: values[len(values)-1]},
		}

		last := math.Inf(-1)
		for _, x := range values {
			near := r.of(x, base)
			isOnItsSide := func(mark float64) bool { return cmp.Compare(x, mark) == cmp.Compare(near, mark) }
			keepsSides := isOnItsSide(0) && isOnItsSide(base) && isOnItsSide(r.extent.Min) && isOnItsSide(r.extent.Max)
			if math.Abs(near-x) > r.bound || !keepsSides || (x == fill) != (near == fill) || x != fill && near < last {
				t.Fatalf("%g becomes %g, after %g, with %+v, the fill %g and the base %g", x, near, last, r, fill, base)
			}

			if x != fill {
				last = near
			}
		}
	}
}
