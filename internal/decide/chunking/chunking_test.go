package chunking

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"meshz/internal/chunkcodec"
	"meshz/internal/file/tree"
)

func TestEveryChunkingIsOneThatAReaderAllows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		dims := make([]int64, 1+random.IntN(4))
		for axis := range dims {
			dims[axis] = 1 + random.Int64N([]int64{2, 100, 20000, 5000000}[random.IntN(4)])
		}
		o := &tree.Object{Type: &tree.Type{Size: 4 << random.IntN(2)}, Space: tree.Fixed(dims...)}
		roles := append(random.Perm(len(dims)), -1, -1)
		axes := Axes{Point: roles[0], Span: 1, Time: roles[1+random.IntN(2)], Part: -1}
		hash := strings.Repeat("0", 32*random.IntN(2))
		if hash != "" {
			axes.Points = int(dims[axes.Point])
		}
		if o.Bytes() > tree.MaxBytes {
			continue
		}
		c := ForLossy(o, axes)
		p, err := chunkcodec.ParseParams(chunkcodec.NewParams(o.Type, c, hash).Values())
		if err != nil || int64(p.Len()) != tree.Product(c.Chunk) ||
			!slices.Equal(tree.Whole(dims).Intersect(tree.Whole(c.Chunk)).Count, c.Chunk) {
			t.Fatalf("%v along %+v is cut into %+v: %v", dims, axes, c, err)
		}
		if axes.Time >= 0 && dims[axes.Time] > 1 && o.Bytes() > 256<<10 && slices.Equal(c.Chunk, dims) {
			t.Fatalf("one step of %v costs the whole variable", dims)
		}
	}
}
