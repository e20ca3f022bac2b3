package tree

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// places lists the coordinates in a box, folded into a byte each.
func places(box Box) (all []byte) {
	grid := NewGrid(box, []int64{1, 1, 1})
	for i := range grid.Len() {
		at := grid.Cell(i).Start
		all = append(all, byte(1+at[0]*36+at[1]*6+at[2]))
	}
	return all
}

func TestCopyAndPadMoveTheRightValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	randomBox := func() Box {
		return Box{
			[]int64{random.Int64N(2), random.Int64N(2), random.Int64N(2)},
			[]int64{1 + random.Int64N(3), 1 + random.Int64N(3), 1 + random.Int64N(3)},
		}
	}
	only := func(all, kept []byte) []byte {
		for i, place := range all {
			if !slices.Contains(kept, place) {
				all[i] = 0
			}
		}
		return all
	}
	for range 2000 {
		from, to := randomBox(), randomBox()
		got := make([]byte, to.Len())
		Copy(got, to, places(from), from, 1)
		if !slices.Equal(got, only(places(to), places(from))) {
			t.Fatalf("copying %v to %v gives %v", from, to, got)
		}
		corner := to.Intersect(Box{to.Start, from.Count})
		copy(got, places(corner))
		Pad(got, corner.Count, to.Count, 1, nil)
		if !slices.Equal(got, only(places(to), places(corner))) {
			t.Fatalf("padding %v to %v gives %v", corner, to, got)
		}
	}
}
