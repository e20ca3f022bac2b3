package kriging

import (
	"math"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
)

// group is what a point leaves for later ones, in eight of its layers. The assembly depends on this layout.
type group struct {
	state    floats // the best estimate of what the layer terms leave of each position
	activity floats // the magnitude of its code
}

// guess is what the neighbours suggest for eight values. The assembly depends on this layout.
type guess struct {
	group
	logSize ints // or for a hole, minus its class
}

// logOf is about 2²³ (127 + log2 x).
func logOf(x float32) float32 { return float32(int32(math.Float32bits(x))) }

// byVariance is how much the logarithm of the kriging variance adds to a log size.
const byVariance = 0.3125 * 0x1p-16

// blendGo is the twin of the assembly kernels. It fills one lane of a guess from that lane of the neighbours' groups,
// with the weights of one point of a batch. See docs/spec/stream.md, "Values".
//
// Where the neighbours' codes are small, their values are mostly quantization noise, which a plain average
// evens out and the weights would amplify.
func blendGo(
	out *guess, lane int, around *[route.Neighbours]*group, w *route.Weights, point int, class quantize.Class,
	set *settings,
) {
	// Sums run over odd and even neighbours apart, which halves the chain of additions.
	// Each starts with its first term.
	minusZero := math.Float32frombits(1 << 31)
	sharp, scatter := [2]float32{minusZero, minusZero}, [2]float32{}
	smooth, activity := minusZero, float32(0)
	for k := route.Neighbours - 1; k >= 0; k-- {
		state := around[k].state[lane]
		sharp[k%2] += float32(w[k][point] * state)
		if k < route.Near {
			smooth += float32(w[route.Shares+k][point] * state)
			activity += float32(w[route.Shares+k][point] * around[k].activity[lane])
		}
	}
	activity += 0x1p-24 // keeps a fading one from turning subnormal, which is slow
	centre := sharp[0] + sharp[1]
	centre = clamp(centre+float32((smooth-centre)*(set.blend/(activity+0.25))), set.lo, set.hi)
	for k, other := range around[:route.Near] {
		scatter[k%2] += float32(w[route.Shares+k][point] * route.Abs(other.state[lane]-centre))
	}
	const faint = 3.0 / 64
	logSize := float32(logOf(w[route.Variance][point])*byVariance) + set.base
	logSize += float32(logOf(activity+faint) * set.byBusy)
	logSize += float32(logOf(scatter[0]+scatter[1]+faint) * set.byScatter)
	out.state[lane], out.activity[lane], out.logSize[lane] = centre, activity, max(int32(logSize), 0)
	if class >= quantize.Verbatim {
		out.logSize[lane] = -int32(class)
	}
}

// blendRowsGo guesses the first groups of one point's layers.
func (w *walker) blendRowsGo(out []guess, place int, weights *route.Weights, classes []quantize.Class) {
	for g := range out {
		var around [route.Neighbours]*group
		for k, other := range &w.route.Neighbours[place] {
			around[k] = &w.rows[int(other)*w.groups+g]
		}
		for lane := range min(lanes, w.layers-g*lanes) {
			blendGo(&out[g], lane, &around, weights, place%lanes, classes[g*lanes+lane], &w.settings)
		}
	}
}

// blendLanesGo guesses the one layer of a batch of points.
func (w *walker) blendLanesGo(weights *route.Weights, classes []quantize.Class) {
	var around [route.Neighbours]*group
	for k := range around {
		around[k] = &w.around[k]
	}
	for lane := range lanes {
		blendGo(&w.stack.at(0).guess, lane, &around, weights, lane, classes[lane], &w.settings)
	}
}
