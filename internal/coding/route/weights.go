package kriging

import (
	"math"

	"meshz/internal/coding/spatial"
)

const (
	neighbours = spatial.Neighbours
	near       = 8 // the neighbours that have smooth weights, and give the context
	lanes      = 8 // points solved at once
)

// weights holds, for a batch of points, each neighbour's weight in the prediction and then its share of the context.
type weights [neighbours + near][lanes]float32

// offsets holds, for a batch of points, where each neighbour is from its point.
type offsets [neighbours][3][lanes]float32

// Variogram is sqrt(r² + s²) - s + nugget, with r in units of the local spacing. A greater smoothness s
// suits a smoother field, and a greater nugget a noisier one.
type Variogram struct{ Smoothness, Nugget uint8 }

var (
	smoothnesses = [...]float32{0, 0.25, 0.5, 1, 2, 4}
	nuggets      = [...]float32{0, 1.0 / 256, 1.0 / 64, 1.0 / 16, 0.25, 1, 4}
)

func (v Variogram) smoothness() float32 { return smoothnesses[v.Smoothness] }
func (v Variogram) nugget() float32     { return nuggets[v.Nugget] }

// weighting is a variogram, and how many of the neighbours it is solved for: all, or the near ones.
type weighting struct {
	Variogram
	count int
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// solveGo is the twin of the assembly solver: ordinary kriging, one point to a lane.
// See docs/stream.md, "Weights".
//
// Taking differences from the nearest neighbour removes the constraint that weights sum to one, and leaves
// a positive definite system. The point itself is eliminated as one more row of its LDLᵀ factorization.
func solveGo(out *weights, in *offsets, how weighting) {
	unknowns := how.count - 1
	smoothness := how.smoothness()
	nugget := how.nugget()
	for lane := range lanes {
		var at [neighbours + 1][3]float32 // the point follows the neighbours in use, at the origin
		for k := range how.count {
			at[k] = [3]float32{in[k][0][lane], in[k][1][lane], in[k][2][lane]}
		}
		squared := func(j, k int) float32 {
			x := at[j][0] - at[k][0]
			y := at[j][1] - at[k][1]
			z := at[j][2] - at[k][2]
			return float32(x*x) + float32(y*y) + float32(z*z)
		}
		spacing := float32(1)
		for k := range 4 {
			spacing += squared(neighbours, k)
		}
		unit := 4 / spacing
		core := float32(smoothness * smoothness)
		shift := nugget - smoothness
		gamma := func(j, k int) float32 {
			return float32(math.Sqrt(float64(float32(squared(j, k)*unit)+core))) + shift
		}

		var toFirst, inverse, plain [neighbours]float32
		var scaled [neighbours][neighbours]float32
		eliminate := func(entry float32, b int) float32 {
			for c := range b {
				entry -= float32(plain[c] * scaled[b][c])
			}
			return entry
		}
		for a := range unknowns + 1 {
			toFirst[a] = gamma(a+1, 0)
			for b := range a {
				plain[b] = eliminate(toFirst[a]+toFirst[b]-gamma(a+1, b+1), b)
				scaled[a][b] = plain[b] * inverse[b]
			}
			if a < unknowns {
				diagonal := toFirst[a] + toFirst[a]
				floor := float32((diagonal + 1) * 0x1p-14)
				pivot := eliminate(diagonal+floor, a)
				if !(pivot > floor) {
					pivot = floor
				}
				inverse[a] = 1 / pivot
			}
		}

		w := [neighbours]float32{1}
		total := float32(0)
		for a := unknowns - 1; a >= 0; a-- {
			w[a+1] = scaled[unknowns][a]
			for b := unknowns - 1; b > a; b-- {
				w[a+1] -= float32(scaled[b][a] * w[b+1])
			}
			w[0] -= w[a+1]
			total += abs(w[a+1])
		}
		if !(total < 16) {
			w = [neighbours]float32{1} // degenerate neighbours: trust the nearest alone
		}
		total = 0
		for k := range near {
			total += abs(w[k]) + 0.0625
		}
		for k, weight := range w[:how.count] {
			out[k][lane] = weight
			if k < near {
				out[neighbours+k][lane] = 1 / total * (abs(weight) + 0.0625)
			}
		}
	}
}
