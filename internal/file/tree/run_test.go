package tree

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestARunPutsEachPlaceOnce(t *testing.T) {
	const gap = -1
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		r := Run{Rows: 1 + random.Int64N(3), Stride: 1 + random.Int64N(4), To: random.Int64N(3)}
		r.From, r.Count = random.Int64N(9), random.Int64N(6)
		if random.IntN(2) == 0 && r.Count > 0 {
			r.From, r.Stride = r.From+(r.Count-1)*r.Stride, -r.Stride
		}

		dims := []int64{r.Rows * random.Int64N(20)}
		want, got := make([][]int64, (r.To+r.Count)*r.Rows), make([][]int64, (r.To+r.Count)*r.Rows)
		for i := range r.Count * r.Rows {
			place := (r.From+i/r.Rows*r.Stride)*r.Rows + i%r.Rows
			if place >= dims[0] {
				place = gap
			}

			want[r.To*r.Rows+i] = []int64{place}
		}

		bounds := r.Bounds(dims)
		grid := NewGrid(bounds, []int64{1 + random.Int64N(7)})
		for i := range grid.Len() {
			for _, m := range r.Moves(grid.Cell(i).Intersect(bounds)) {
				for place := m.Start[0]; place < m.Start[0]+m.Count[0]; place++ {
					got[place+m.Shift[0]] = append(got[place+m.Shift[0]], place)
				}
			}
		}

		for i, box := int64(0), r.Gap(dims); i < box.Len(); i++ {
			got[box.Start[0]+i] = append(got[box.Start[0]+i], gap)
		}

		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("%+v of %v: got %v, want %v", r, dims, got, want)
		}
	}
}
