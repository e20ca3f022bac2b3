package tuning

import (
	"math"
	"math/rand/v2"
	"slices"

	"meshz/internal/coding/kriging"
	"meshz/internal/coding/route"
)

const (
	lanes   = route.Lanes
	signed  = kriging.SignedClues
	clues   = kriging.Clues
	weights = kriging.UnitWeights
)

type floats = [lanes]float32

// learner improves a network by Adam's method: each weight follows its recent slopes, over their usual size.
// It keeps to plain arithmetic in a fixed order, so that a file's bytes do not depend on the CPU.
type learner struct {
	network kriging.Network
	random  *rand.PCG
	slopes  [][weights]floats // summed over some examples, lane by lane
	// recent and squares are running means of the slopes and of their squares.
	recent, squares []kriging.Unit
	warmth          float32 // how much of the mean of squares has been gathered
	outputs         []kriging.Output
}

// newLearner starts from a network of some units that changes little.
func newLearner(units int) *learner {
	l := &learner{
		network: make(kriging.Network, units),
		random:  rand.NewPCG(1, 1),
		slopes:  make([][weights]floats, units),
		recent:  make([]kriging.Unit, units),
		squares: make([]kriging.Unit, units),
		outputs: make([]kriging.Output, units),
	}
	for u := 1; u < units; u++ {
		for i := range clues {
			spread := float32(0.02)
			if i >= signed {
				spread = 0.3
			}

			l.network[u][i] = spread * (float32(l.random.Uint64()>>40)*0x1p-23 - 1)
		}

		l.network[u][signed] = 0.3 // so that its gate starts open
	}

	return l
}

// Network returns the weights so far, rounded as a stream has them.
func (l *learner) Network() kriging.Network {
	const most = 1 << 12
	rounded := slices.Clone(l.network)
	for u := range rounded {
		for i, weight := range rounded[u] {
			units := math.RoundToEven(float64(weight * kriging.WeightUnit))
			if !(math.Abs(units) < most) {
				units = 0
			}

			rounded[u][i] = float32(int(units)) / kriging.WeightUnit
		}
	}

	return rounded
}

// Train takes some number of examples at random. Its steps shrink evenly from one share of the longest to another.
func (l *learner) Train(examples []kriging.Example, count int, from, to float32) {
	const together, longestStep = 32, 0.008
	steps := count / together
	for step := 0; step < steps && len(examples) > 0; step++ {
		for range together {
			l.addSlopes(&examples[l.random.Uint64()%uint64(len(examples))])
		}

		l.descend(longestStep * (from + float32((to-from)*(float32(step)/float32(steps)))))
	}
}

// addSlopes adds how the cost of an example changes with each weight.
func (l *learner) addSlopes(example *kriging.Example) {
	evidence := example.Evidence[:]
	l.network.Run(l.outputs, &example.Evidence)
	byShift, byLogSize := slopesOfCost(example, &l.outputs[0])
	kriging.AddScaled(l.slopes[0][:signed], evidence, &byShift)
	kriging.AddScaled(l.slopes[0][signed:clues], evidence[signed:], &byLogSize)

	for u := 1; u < len(l.network); u++ {
		unit, out, slopes := &l.network[u], &l.outputs[u], &l.slopes[u]
		var byOwnShift, byGate floats
		for lane, shift := range &out.Shift {
			bits := math.Float32bits(out.Gate[lane])
			isOpen := ^uint32(int32(bits) >> 31) // a mask, since a branch could not be foreseen
			gate := math.Float32frombits(bits & isOpen)
			bySize := math.Float32frombits(math.Float32bits(unit[clues+1]) ^ math.Float32bits(shift)&(1<<31))
			byOwnShift[lane] = float32(byShift[lane]*gate) + float32(byLogSize[lane]*bySize)
			open := float32(byShift[lane]*shift) + float32(byLogSize[lane]*unit[clues])
			byGate[lane] = math.Float32frombits(math.Float32bits(open) & isOpen)
			slopes[clues][lane] += float32(byLogSize[lane] * gate)
			slopes[clues+1][lane] += float32(byLogSize[lane] * route.Abs(shift))
		}

		kriging.AddScaled(slopes[:signed], evidence, &byOwnShift)
		kriging.AddScaled(slopes[signed:clues], evidence[signed:], &byGate)
	}
}

// slopesOfCost takes a code's magnitude to be geometric, with the mean that the network gives it.
// For the shift, a smooth distance stands in for the magnitude. No one wild value counts for much.
func slopesOfCost(example *kriging.Example, total *kriging.Output) (byShift, byLogSize floats) {
	const steepest = 3
	for lane, size := range &example.Size {
		if size == 0 {
			continue
		}

		miss := example.Miss[lane] - float32(total.Shift[lane]*size)
		magnitude := float32(int32(min(route.Abs(miss), 1<<24) + 0.5))
		mean := float32(size * twoToThe(total.Gate[lane]))
		byLogSize[lane] = math.Ln2 * max((mean-magnitude)/(1+mean), -steepest)

		soft := 0.4 + float32(0.7*mean) // within which a miss counts by its square
		distance := float32(math.Sqrt(float64(float32(miss*miss) + float32(soft*soft))))
		byShift[lane] = -miss * size / (distance * (mean + 0.5))
	}

	return byShift, byLogSize
}

// twoToThe is about 2 to a power, by way of the bits of a float.
func twoToThe(power float32) float32 {
	if !(route.Abs(power) < 16) {
		power = float32(math.Copysign(16, float64(power)))
	}

	return math.Float32frombits(uint32(int32(power*0x1p23) + 127<<23))
}

// descend takes one step, and clears the slopes.
func (l *learner) descend(length float32) {
	const forgets, forgetsSquares = 0.1, 0.01
	l.warmth += float32(forgetsSquares * (1 - l.warmth))
	for u := range l.network {
		for i := range weights {
			slope := float32(0)
			for _, own := range &l.slopes[u][i] {
				slope += own
			}

			recent, square := &l.recent[u][i], &l.squares[u][i]
			// The tiny terms keep the means from turning subnormal, which is slow.
			*recent += float32(forgets * (slope + 0x1p-40 - *recent))
			*square += float32(forgetsSquares * (float32(slope*slope) + 0x1p-20 - *square))
			usual := float32(math.Sqrt(float64(*square / l.warmth)))
			l.network[u][i] -= float32(length * (*recent / usual))
		}
	}

	clear(l.slopes)
}
