package kriging

import "math"

const widestVector = 16

// rows is what the points visited so far have left for later ones, one row of layers for each point.
// Each slice has a vector of slack at its end. The assembly depends on this layout.
type rows struct {
	state    []float32 // the best estimate of each value, in steps
	activity []float32 // the magnitude of its code
	scale    []float32 // the current point only: how large its codes are likely to be
	layers   int
	lo, hi   float32 // limits of a prediction
	spread   float32 // how much the scatter of the neighbours' values adds to the scale
	calm     float32 // the activity at which sharp and smooth weights count equally
}

// gatherGo is the twin of the assembly kernel. It fills a row with what the neighbours suggest for it.
//
// Where the neighbours' codes are small, their values are mostly quantization noise, which the smooth
// weights average out and the sharp ones would amplify.
func gatherGo(r *rows, row int, from *[neighbours]uint16, sharp, smooth *weights) {
	lane := row % lanes
	for l := range r.layers {
		var values [neighbours]float32
		var sharpSum, smoothSum, scatter float32
		busy := float32(0x1p-24) // keeps a fading activity from turning subnormal, which is slow
		for k := neighbours - 1; k >= 0; k-- {
			at := int(from[k])*r.layers + l
			values[k] = r.state[at]
			sharpSum += float32(sharp[k][lane] * values[k])
			smoothSum += float32(smooth[k][lane] * values[k])
			if k < near {
				busy += float32(sharp[neighbours+k][lane] * r.activity[at])
			}
		}
		centre := smoothSum + float32((sharpSum-smoothSum)*(busy/(busy+r.calm)))
		if !(centre > r.lo) {
			centre = r.lo
		}
		if !(centre < r.hi) {
			centre = r.hi
		}
		for k, value := range values[:near] {
			scatter += float32(sharp[neighbours+k][lane] * abs(value-centre))
		}
		r.state[row*r.layers+l], r.activity[row*r.layers+l] = centre, busy
		r.scale[l] = busy + float32(r.spread*float32(math.Sqrt(float64((busy+0x1p-6)*(scatter+0x1p-6)))))
	}
}
