package route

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

func TestNeighboursComeFromEarlierBatches(t *testing.T) {
	for _, o := range []Order{CoarseToFine, Sweep, Even} {
		r := NewPlan(globe(3001), nil, parallel.Threads{}).Tiles(0)[0].Route(o)
		for place, list := range r.Neighbours[Lanes:len(r.Points)] {
			if int(slices.Max(list[:])) >= (Lanes+place)/Lanes*Lanes {
				t.Fatalf("order %d: place %d has the neighbours %v", o, Lanes+place, list)
			}
		}
		if distinct := slices.Compact(slices.Sorted(slices.Values(r.Points))); len(distinct) != 3001 {
			t.Errorf("order %d visits %d points", o, len(distinct))
		}
	}
}

func TestWeightsSumToOneAndMatchTheirTwins(t *testing.T) {
	points := globe(600)
	along := make([][3]float32, len(points))
	for i, p := range points {
		along[i] = [3]float32{float32(p[i%3]), float32(p[(i+1)%3]), float32(p[(i+2)%3])}
	}
	clear(points[:50])
	r := NewPlan(points, along, parallel.Threads{}).Tiles(0)[0].Route(CoarseToFine)
	r.plan.keptBytes.Store(mostKeptBytes) // so that each weighting is solved over what the last one left
	var s Solver
	for v := range uint8(Smoothnesses * Nuggets * 3) {
		how := Weighting{v % Smoothnesses, v % Nuggets, v / 7 % Stretches, v / 5 % Flows, v / 3 % 2}
		s.Start(r, how)
		for place := 0; place < len(points); place += Lanes {
			got := *s.At(place)
			var twin Weights
			if how.Flow == 0 {
				solveGo(&twin, s.Offsets(place), how.numbers(), how.count())
			} else {
				solveDirectedGo(&twin, s.Offsets(place), &s.directions, how.numbers())
			}
			sum := float32(0)
			for k := range how.count() {
				sum += got[k][0]
			}
			if twin != got || how.Flow == 0 && !(Abs(sum-1) < 1e-5) {
				t.Fatalf("%+v, place %d: the weights sum to %v, or differ from the twin's", how, place, sum)
			}
		}
	}
}

// BenchmarkPlan builds all that a field needs: the tiles, one order with its neighbours, and the weights.
// Run it with -cpu 1,2 to see how it scales.
func BenchmarkPlan(b *testing.B) {
	points := globe(235000)
	for o, name := range []string{"coarse-to-fine", "sweep"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				plan := NewPlan(points, nil, parallel.Threads{})
				parallel.Each(len(plan.Tiles(0)), parallel.Threads{}, func(i int) {
					var s Solver
					s.Start(plan.Tiles(0)[i].Route(Order(o)), Weighting{Smoothness: 2, Nugget: 1, Stretch: Unstretched})
					for place := 0; place < len(plan.Tiles(0)[i].Members); place += Lanes {
						s.At(place)
					}
				})
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(points)), "ns/point")
		})
	}
}
