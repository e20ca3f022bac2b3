package tuning

import (
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
)

// A network is fitted in rounds. Each codes a sample under the network so far, and adds what that meets to the
// examples. Without the old ones it would forget why it avoids a mistake, since it no longer sees the results of that.
const (
	fittingRounds = 6
	// A network slows decoding, so it must save this share of the bytes.
	leastSaving = 0.015
	// leastBytes is the size of the smallest stream that could pay for one.
	leastBytes = 1500
)

// unitsFor returns how large a network suits a stream. Each unit costs about 40 bytes, and time for every value.
func unitsFor(bytes float64, values int) int {
	isLargeAndSmooth := values > 1<<22 && 8*bytes < float64(values)
	switch {
	case bytes < 4000:
		return 2
	case bytes < 10000 || isLargeAndSmooth:
		return 4
	}

	return 8
}

// fitNetwork returns one that pays for itself under a model, or nil.
func fitNetwork[T wire.Float](m kriging.Model, plan *route.Plan, field *quantize.Field[T]) kriging.Network {
	const sampleValues, wholeValues, patchPoints = 1 << 18, 1 << 20, 256
	size := powerOfTwo(max(sampleValues/field.Layers(), 64))
	if 2*size > field.Points || len(field.Values) <= wholeValues {
		size = field.Points
	}

	patches := min(max(size/patchPoints, 2), 32)
	sample := func(patches int) *kriging.Trial {
		return kriging.NewTrial(plan.Sample(route.Sample{Points: size, Patches: patches}).Route(m.Order), field)
	}

	trial := sample(patches)
	plain, values := trial.Bits(&m, nil)
	wholeBytes := func(bits float64) float64 { return bits / 8 * float64(field.Points) / float64(trial.Points()) }
	if wholeBytes(plain) < leastBytes {
		return nil
	}

	network := fitOn(trial, m, unitsFor(wholeBytes(plain), len(field.Values)), values)
	if size < field.Points { // judge it on other patches than it has learnt from
		trial = sample(patches + 1)
		plain, _ = trial.Bits(&m, nil)
	}

	m.Network = network
	corrected, _ := trial.Bits(&m, nil)
	if wholeBytes(corrected)+float64(len(network.Append(nil))) > (1-leastSaving)*wholeBytes(plain) {
		return nil
	}

	return network
}

// fitOn takes a trial with some number of values.
func fitOn(trial *kriging.Trial, m kriging.Model, units, values int) kriging.Network {
	const keptValues, mostLessons = 3 << 15, 40000 // in each round
	learner := newLearner(units)
	examples := memory.Make[kriging.Example](fittingRounds * min(values, keptValues) / (route.Lanes - 2))[:0]
	for round := range fittingRounds {
		m.Network = learner.Network()
		examples = trial.Examples(examples, &m, float64(keptValues)/float64(values))
		left := func(round int) float32 { return 1 - float32(round)/fittingRounds }
		learner.Train(examples, min(values/2, mostLessons), left(round), left(round+1))
	}

	return learner.Network()
}
