package h5io_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"meshz/h5io"
)

func (l *layered[T]) psnr() float64 {
	var squares, count float64
	for i, x := range l.before {
		if x != 0 && x != fill {
			squares += math.Pow(float64(l.after[i])-float64(x), 2)
			count++
		}
	}
	lo, hi := l.extent(-1)
	return 20 * math.Log10((hi-lo)/math.Sqrt(squares/count))
}

// A floor is met closely only if trials keep their tuning, and the chunks are stored just as they were tried.
func TestAFloorHoldsForAVariableOfManyChunks(t *testing.T) {
	for seed := range uint64(80) {
		random := rand.New(rand.NewPCG(seed, 3))
		floor := 30 + 30*random.Float64()
		reached := roundTrip[float64](t, random, h5io.Bound{PSNR: floor}).psnr()
		if reached < floor || reached > floor+1 {
			t.Errorf("seed %d: %.2f dB were asked for, and %.2f reached", seed, floor, reached)
		}
	}
}
