package kriging

import (
	"meshz/internal/coding/entropy"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
)

// A network corrects the prediction and the log size of each value, but for those of the first layer.
// See docs/spec/network.md.

const (
	// WeightUnit is how many of a weight's units make one.
	WeightUnit = 64
	// MostUnits is the size of the largest network.
	MostUnits = 33
	// UnitWeights is how many weights a unit has: one for each clue, and then those for its gate and its size.
	UnitWeights = Clues + 2
)

// Unit has the weights of one part of a network. The assembly depends on this layout.
//
// It proposes a shift from the signed clues, and takes from the others a gate that says how much of that to apply.
// So a field and its negative get the same treatment, which halves what there is to learn.
type Unit [UnitWeights]float32

// Network has weights that are whole numbers of units. The first of its units is linear: it has no gate.
type Network []Unit

// Output is what one unit gives for a layer of a batch. The assembly depends on this layout.
type Output struct{ Shift, Gate floats }

// Run fills an output for each unit. The first then has their total shift, and for a gate the change of log size.
func (n Network) Run(outputs []Output, clues *Evidence) { runNetwork(n, outputs[:len(n)], clues) }

// runNetworkGo is the twin of the assembly kernels.
func runNetworkGo(n Network, outputs []Output, clues *Evidence) {
	total := &outputs[0]
	for u := range n {
		unit, out := &n[u], &outputs[u]
		for lane := range lanes {
			out.Shift[lane] = weighted(unit[:SignedClues], clues[:SignedClues], lane)
			out.Gate[lane] = weighted(unit[SignedClues:Clues], clues[SignedClues:], lane)
			if u == 0 {
				continue
			}

			shift, gate := out.Shift[lane], atLeast(out.Gate[lane], 0)
			total.Shift[lane] += float32(shift * gate)
			total.Gate[lane] += float32(unit[Clues]*gate) + float32(unit[Clues+1]*route.Abs(shift))
		}
	}
}

// weighted adds up odd and even terms apart, which halves the chain of additions.
func weighted(weights []float32, clues []floats, lane int) float32 {
	sums := [2]float32{weights[0] * clues[0][lane], weights[1] * clues[1][lane]}
	for i := 2; i < len(weights); i++ {
		sums[i%2] = float32(sums[i%2]) + float32(weights[i]*clues[i][lane])
	}

	return sums[0] + sums[1]
}

func atLeast(x, least float32) float32 {
	if x > least {
		return x
	}

	return least
}

// AddScaled adds to each sum its clue times a factor. It is for fitting a network, and no part of the format.
func AddScaled(sums, clues []floats, factor *floats) { addScaled(sums, clues[:len(sums)], factor) }

// addScaledGo is the twin of an assembly kernel.
func addScaledGo(sums, clues []floats, factor *floats) {
	for i := range sums {
		for lane, f := range factor {
			sums[i][lane] += float32(clues[i][lane] * f)
		}
	}
}

// Append writes the weights.
func (n Network) Append(out []byte) []byte {
	coder := entropy.NewEncoder()
	n.transmit(coder)
	return wire.AppendBlock(wire.AppendCount(out, len(n)), coder.Finish())
}

func readNetwork(in *wire.Reader) Network {
	n := make(Network, in.Count(MostUnits))
	if len(n) == 0 {
		in.Fail()
	}

	n.transmit(entropy.NewDecoder(in.Block()))
	return n
}

func (n Network) transmit(coder entropy.Coder) {
	var models [2]entropy.Integers // for the signed clues, and for the rest
	for u := range n {
		for i, weight := range n[u] {
			n[u][i] = float32(models[min(i/SignedClues, 1)].Signed(coder, int(weight*WeightUnit))) / WeightUnit
		}
	}
}
