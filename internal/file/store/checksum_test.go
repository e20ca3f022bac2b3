package store

import (
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/internal/file/tree"
)

func TestATallyDependsOnTheValuesAndNotOnTheBlocks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		dims, block := make([]int64, random.IntN(4)), []int64{}
		for axis := range dims {
			dims[axis] = 1 + random.Int64N(5)
			block = append(block, 1+random.Int64N(7))
		}
		size := 1 + random.IntN(12)
		o := &tree.Object{Type: &tree.Type{Size: size}, Space: tree.Fixed(dims...)}
		whole, data := tree.Whole(dims), make([]byte, o.Bytes())
		for i := range data {
			data[i] = byte(random.IntN(256))
		}
		want := tallyOf(o, whole, data)

		f, grid := new(File), tree.NewGrid(whole, block)
		for _, i := range random.Perm(grid.Len()) {
			padded := slices.Repeat([]byte{0xee}, int(grid.Cell(i).Len())*size)
			tree.Copy(padded, grid.Cell(i), data, whole, size)
			f.Tally(o, grid.Cell(i), padded)
		}
		if got := f.tallies.of[""]; got != want {
			t.Fatalf("%v in blocks of %v gives %v, and whole %v", dims, block, got, want)
		}

		// A plain sum would miss an even number of changed signs.
		for i := size - 1; i < len(data); i += size {
			data[i] ^= 0x80
		}
		if tallyOf(o, whole, data) == want {
			t.Fatalf("other values of %v have the same tally", dims)
		}
	}
}
