package check

import (
	"math"
	"math/rand/v2"
	"testing"

	"meshz/internal/coding/quantize"
)

func TestASwapBetweenAnyChunksIsFoundInLittleRoom(t *testing.T) {
	const values, chunkValues, room = 400, 20, 16
	random := rand.New(rand.NewPCG(1, 1))
	fills := quantize.NewFills[float64](quantize.Missing{})
	for swapped := range values {
		var original, restored []float64
		for _, i := range random.Perm(values) {
			original = append(original, float64(1+i))
			if swapped > 0 && (i == swapped || i == swapped-1) {
				i = 2*swapped - 1 - i
			}
			restored = append(restored, float64(1+i))
		}
		problem := ""
		for pass := newOrderPass(math.Inf(-1), room); pass != nil && problem == ""; pass = pass.next() {
			for at := 0; at < values; at += chunkValues {
				chunk := pair[float64]{original[at:][:chunkValues], restored[at:][:chunkValues], nil, fills}
				pass.add(chunk.order(pass.from))
				if len(pass.all) > room {
					t.Fatalf("it holds %d values", len(pass.all))
				}
			}
			problem = pass.judge()
		}
		if (problem != "") != (swapped > 0) {
			t.Fatalf("with value %d swapped: %q", swapped, problem)
		}
	}
}
