package kriging1

import (
	"math"

	"meshz/internal/coding/route"
)

// rows is what the points visited so far have left for later ones, one row of layers for each point.
// Each slice has a vector to spare at its end. The assembly depends on this layout.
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

// gatherGo is the twin of the assembly kernel. It fills a row with what the neighbours suggest for it.
// See docs/stream1.md, "Values".
//
// Where the neighbours' codes are small, their values are mostly quantization noise, which the smooth
// weights average out and the sharp ones would amplify.
func gatherGo(r *rows, row int, from *[neighbours]uint16, sharp, smooth *route.Weights) {
	lane := row % lanes
	for l := range r.layers {
		// Sums run over odd and even neighbours apart, which halves the chain of additions.
		var values [neighbours]float32
		var sharpSums, smoothSums, scatters [2]float32
		busy := float32(0x1p-24) // keeps a fading activity from turning subnormal, which is slow
		for k := neighbours - 1; k >= 0; k-- {
			at := int(from[k])*r.stride + l
			values[k] = r.state[at]
			sharpSums[k%2] += float32(sharp[k][lane] * values[k])
			if k < near {
				smoothSums[k%2] += float32(smooth[k][lane] * values[k])
				busy += float32(sharp[neighbours+k][lane] * r.activity[at])
			}
		}
		smoothSum := smoothSums[0] + smoothSums[1]
		centre := smoothSum + float32((sharpSums[0]+sharpSums[1]-smoothSum)*(busy/(busy+r.calm)))
		if !(centre > r.lo) {
			centre = r.lo
		}
		if !(centre < r.hi) {
			centre = r.hi
		}
		for k, value := range values[:near] {
			scatters[k%2] += float32(sharp[neighbours+k][lane] * route.Abs(value-centre))
		}
		mean := float32(math.Sqrt(float64((busy + 0x1p-6) * (scatters[0] + scatters[1] + 0x1p-6))))
		r.state[row*r.stride+l] = centre
		r.activity[row*r.stride+l] = busy
		r.scale[l] = float32(busy*scaleUnit) + 2 + float32(mean*r.spread)
	}
}
