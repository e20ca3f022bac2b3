package kriging1

import (
	"math"

	"meshz/internal/coding/route"
)

// rows is what the points visited so far have left for later ones, one row of layers for each point.
type rows struct {
	state    []float32 // the best estimate, in pitches, of what the layer terms leave of each value
	activity []float32 // the magnitude of its code
	scale    []float32 // the current point only: how large its codes are likely to be, times scaleUnit
	layers   int
	stride   int
	lo, hi   float32 // limits of a prediction
	spread   float32 // how much the scatter of the neighbours' values adds to the scale
	calm     float32 // the activity at which sharp and smooth weights count equally
}

// scaleUnit puts the least scale at 2, so that a context is a few bits of a float32 as they stand.
const scaleUnit = 512

// gather fills a row with what the neighbours suggest for it.
// See docs/spec/stream1.md, "Values".
//
// Where the neighbours' codes are small, their values are mostly quantization noise, which the smooth
// weights average out and the sharp ones would amplify.
func gather(r *rows, row int, from *[neighbours]uint16, sharp, smooth *route.Weights) {
	var (
		states, activities         [neighbours][]float32
		sharpOf, smoothOf, shareOf [neighbours]float32
	)

	for k, other := range from {
		states[k] = r.state[int(other)*r.stride:][:r.layers]
		activities[k] = r.activity[int(other)*r.stride:][:r.layers]
		sharpOf[k] = sharp[k][row%lanes]
		if k < near {
			smoothOf[k], shareOf[k] = smooth[k][row%lanes], sharp[neighbours+k][row%lanes]
		}
	}

	for l := range r.layers {
		// Sums run over even and odd neighbours apart, from the farthest.
		var sharpEven, sharpOdd, smoothEven, smoothOdd float32
		for k := neighbours - 2; k >= near; k -= 2 {
			sharpEven += float32(sharpOf[k] * states[k][l])
			sharpOdd += float32(sharpOf[k+1] * states[k+1][l])
		}

		busy := float32(0x1p-24) // keeps a fading activity from turning subnormal, which is slow
		for k := near - 2; k >= 0; k -= 2 {
			even, odd := states[k][l], states[k+1][l]
			sharpEven += float32(sharpOf[k] * even)
			sharpOdd += float32(sharpOf[k+1] * odd)
			smoothEven += float32(smoothOf[k] * even)
			smoothOdd += float32(smoothOf[k+1] * odd)
			busy += float32(shareOf[k+1] * activities[k+1][l])
			busy += float32(shareOf[k] * activities[k][l])
		}

		smoothSum := smoothEven + smoothOdd
		centre := smoothSum + float32((sharpEven+sharpOdd-smoothSum)*(busy/(busy+r.calm)))
		if !(centre > r.lo) {
			centre = r.lo
		}
		if !(centre < r.hi) {
			centre = r.hi
		}
		var scatterEven, scatterOdd float32
		for k := 0; k < near; k += 2 {
			scatterEven += float32(shareOf[k] * route.Abs(states[k][l]-centre))
			scatterOdd += float32(shareOf[k+1] * route.Abs(states[k+1][l]-centre))
		}
		mean := float32(math.Sqrt(float64((busy + 0x1p-6) * (scatterEven + scatterOdd + 0x1p-6))))
		r.state[row*r.stride+l] = centre
		r.activity[row*r.stride+l] = busy
		r.scale[l] = float32(busy*scaleUnit) + 2 + float32(mean*r.spread)
	}
}
