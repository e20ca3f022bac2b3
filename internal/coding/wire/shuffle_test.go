package wire

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestShuffleGroupsBytesAndIsUndone(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for width := 1; width <= 12; width++ {
		for _, n := range []int{0, 7, 8, 29} {
			data, planes, back := make([]byte, n*width), make([]byte, n*width), make([]byte, n*width)
			_, _ = random.Read(data)
			Shuffle(planes, data, width)
			for i, b := range data {
				if planes[i%width*n+i/width] != b {
					t.Fatalf("byte %d of %d elements of %d is misplaced", i, n, width)
				}
			}
			Unshuffle(back, planes, width)
			if !bytes.Equal(back, data) {
				t.Fatalf("%d elements of %d do not come back", n, width)
			}
		}
	}
}
