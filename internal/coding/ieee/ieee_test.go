package ieee

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFunctionsAgreeWithTheMathPackage(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 10000 {
		x := 20*random.Float64() - 10
		sin, cos := Sincos(x)
		power := math.Exp2(100 * x)
		worst := max(math.Abs(sin-math.Sin(x)), math.Abs(cos-math.Cos(x)), math.Abs(Exp2(100*x)/power-1),
			math.Abs(Log2(power)/100-x))
		if !(worst < 1e-14) {
			t.Fatalf("at %v the error is %v", x, worst)
		}
	}
}
