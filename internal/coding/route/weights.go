package route

import (
	"math"

	"meshz/internal/coding/spatial"
)

const (
	// Neighbours is how many each point has.
	Neighbours = spatial.Neighbours
	// Near is how many of them have shares.
	Near = 8
	// Lanes is the number of points in a batch.
	Lanes = 8
	// Shares and Variance are rows of Weights.
	Shares, Variance = Neighbours, Neighbours + Near
)

// Weights holds, for a batch of points, each neighbour's weight in the prediction, the near ones' shares in
// a plain average, and the variance that the prediction leaves.
type Weights [Variance + 1][Lanes]float32

// Offsets holds, for a batch of points, where each neighbour is from its point.
type Offsets [Neighbours][3][Lanes]float32

// directions holds, for a batch of points, the direction of each neighbour and then their own.
type directions [Neighbours + 1][3][Lanes]float32

// numbers is a variogram: sqrt(r² + s²) - s + nugget, with r in units of the local spacing. A greater smoothness s
// suits a smoother field, and a greater nugget a noisier one. The assembly depends on this layout.
type numbers struct {
	smoothness, nugget float32
	stretch            float32 // of distances along z
	flow               float32 // 0 where a vector field has no divergence, and 1 where it has no curl
}

// Weighting is how to weigh neighbours. Its numbers index the tables below.
type Weighting struct {
	Smoothness, Nugget, Stretch uint8
	// Flow is zero for a scalar. Otherwise each value is a vector's component along its point's direction.
	Flow uint8
	// NearOnly is 1 to leave out the other neighbours of a scalar.
	NearOnly uint8
}

// How many values each setting of a Weighting has.
const Smoothnesses, Nuggets, Stretches, Flows = 6, 7, 6, 7

// Unstretched is the Stretch that leaves distances as they are.
const Unstretched = 2

var (
	smoothnesses = [Smoothnesses]float32{0, 0.25, 0.5, 1, 2, 4}
	nuggets      = [Nuggets]float32{0, 1.0 / 256, 1.0 / 64, 1.0 / 16, 0.25, 1, 4}
	stretches    = [Stretches]float32{0.5, 0.75, 1, 1.375, 2, 2.75}
	flows        = [Flows]float32{1: 0, 1.0 / 32, 5.0 / 32, 0.5, 27.0 / 32, 1}
)

func (w Weighting) numbers() numbers {
	n := numbers{smoothnesses[w.Smoothness], nuggets[w.Nugget], stretches[w.Stretch], flows[w.Flow]}
	if w.Flow > 0 {
		n.smoothness = max(2*n.smoothness, 1.0/8)
		n.nugget = max(n.nugget, 1.0/1024)
	}
	return n
}

func (w Weighting) count() int {
	if w.NearOnly == 1 && w.Flow == 0 {
		return Near
	}
	return Neighbours
}

// Abs is math.Abs for a float32. It clears the sign bit.
func Abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

type vec = [3]float32

func dot(a, b vec) float32 { return float32(a[0]*b[0]) + float32(a[1]*b[1]) + float32(a[2]*b[2]) }

func minus(a, b vec) vec { return vec{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

// unitOf returns the inverse of the squared local spacing.
func unitOf(at []vec) float32 {
	spacing := float32(1)
	for _, offset := range at[:4] {
		spacing += dot(offset, offset)
	}
	return 4 / spacing
}

// solveGo is the twin of the assembly solver: ordinary kriging, one point to a lane.
// See docs/spec/stream.md, "Weights".
//
// Taking differences from the nearest neighbour removes the constraint that weights sum to one, and leaves
// a positive definite system. The point itself is eliminated as one more row of it.
func solveGo(out *Weights, in *Offsets, n numbers, count int) {
	for lane := range Lanes {
		var at [Neighbours + 1]vec // the point follows the neighbours in use, at the origin
		for k := range count {
			at[k] = vec{in[k][0][lane], in[k][1][lane], float32(in[k][2][lane] * n.stretch)}
		}
		unit := unitOf(at[:])
		core := float32(n.smoothness * n.smoothness)
		gamma := func(j, k int) float32 {
			offset := minus(at[j], at[k])
			return sqrt(float32(dot(offset, offset)*unit)+core) + (n.nugget - n.smoothness)
		}
		var f factorization
		var toFirst [Neighbours]float32
		for a := range count {
			toFirst[a] = gamma(a+1, 0)
			for b := range a {
				f.addEntry(toFirst[a]+toFirst[b]-gamma(a+1, b+1), a, b)
			}
			diagonal := toFirst[a] + toFirst[a]
			f.addPivot(diagonal, float32((diagonal+1)*0x1p-14), a)
		}
		var w [Neighbours]float32
		w[0] = f.substitute(w[1:count])
		out.set(lane, w, f.pivot)
	}
}

// solveDirectedGo is simple kriging for one component of a vector at each point. See docs/spec/stream.md, "Directions".
func solveDirectedGo(out *Weights, in *Offsets, along *directions, n numbers) {
	const sill = 32
	for lane := range Lanes {
		var at, direction [Neighbours + 1]vec
		for k := range direction {
			direction[k] = vec{along[k][0][lane], along[k][1][lane], along[k][2][lane]}
		}
		for k := range in {
			at[k] = vec{in[k][0][lane], in[k][1][lane], in[k][2][lane]}
		}
		unit := unitOf(at[:])
		across := 1 - n.flow
		lengthways := float32((n.flow - across) * unit)
		var f factorization
		for a := range Neighbours + 1 {
			for b := range a {
				offset := minus(at[a], at[b])
				distance := float32(dot(offset, offset) * unit)
				root := sqrt(distance + float32(n.smoothness*n.smoothness))
				aligned := dot(direction[a], direction[b])
				projected := dot(direction[a], offset) * dot(direction[b], offset)
				bend := float32(across*distance*aligned) + float32(lengthways*projected)
				f.addEntry(float32((n.smoothness+sill-root)*aligned)-bend/root, a, b)
			}
			f.addPivot(float32(dot(direction[a], direction[a])*sill), n.nugget, a)
		}
		var w [Neighbours]float32
		f.substitute(w[:])
		out.set(lane, w, f.pivot)
	}
}

func (out *Weights) set(lane int, w [Neighbours]float32, variance float32) {
	total := float32(0)
	for k := range Near {
		total += Abs(w[k]) + 0.0625
	}
	for k, weight := range w {
		out[k][lane] = weight
	}
	for k, weight := range w[:Near] {
		out[Shares+k][lane] = 1 / total * (Abs(weight) + 0.0625)
	}
	out[Variance][lane] = variance
}
