package kriging

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/internal/coding/ieee"
	"meshz/internal/support/parallel"
)

// globe returns evenly spread points on a sphere, in random order.
func globe(n int) []ieee.Vec {
	points := make([]ieee.Vec, n)
	for i, place := range rand.New(rand.NewPCG(1, 1)).Perm(n) {
		z := 1 - (2*float64(i)+1)/float64(n)
		sin, cos := math.Sincos(float64(i) * math.Pi * (3 - math.Sqrt(5)))
		points[place] = ieee.Vec{cos * math.Sqrt(1-z*z), sin * math.Sqrt(1-z*z), z}
	}
	return points
}

func TestWeightsSumToOneAndMatchTheirTwin(t *testing.T) {
	points := globe(2000)
	clear(points[:100])
	for o := range Orders {
		r := NewPlan(points, 0).tiles[0].routes[o]()
		for v := range uint8(len(smoothnesses) * len(nuggets)) {
			gamma := weighting{
				Variogram{v / uint8(len(nuggets)), v % uint8(len(nuggets))},
				[]int{near, neighbours}[v%2],
			}
			for batch := range len(r.at) / lanes {
				got := r.weights(gamma).batch(batch, gamma)[:gamma.height()]
				var in offsets
				var twin weights
				r.offsetsGo(&in, batch*lanes)
				solveGo(&twin, &in, gamma)
				sum := float32(0)
				for k := range gamma.count {
					sum += got[k][0]
				}
				if !slices.Equal(twin[:len(got)], got) || !(abs(sum-1) < 1e-5) {
					t.Fatalf("order %d, variogram %v, batch %d: the weights sum to %v, or differ from the twin's",
						o, gamma, batch, sum)
				}
			}
		}
	}
}

// BenchmarkPlan builds all that a field needs: the tiles, one order with its neighbours, and both sets of weights.
// Run it with -cpu 1,2 to see how it scales.
func BenchmarkPlan(b *testing.B) {
	points := globe(235000)
	for o, name := range []string{"coarse-to-fine", "sweep"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				plan := NewPlan(points, 0)
				parallel.Each(len(plan.tiles), 0, func(i int) {
					r := plan.tiles[i].routes[o]()
					r.weights(Usual.sharpWeights())
					r.weights(Usual.smoothWeights())
				})
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(points)), "ns/point")
		})
	}
}
