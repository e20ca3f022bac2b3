package bound

import (
	"fmt"
	"math"
	"strconv"

	"meshz/codec/metrics"
	"meshz/internal/coding/quantize"
)

// Spread is the range of some stored values, each of which is worth Unit to a reader.
type Spread struct {
	quantize.Extent
	Unit float64
	// Levels has the range of each level, for a goal that goes by them.
	Levels []quantize.Extent
}

func (s Spread) width() float64   { return s.Width() * s.Unit }
func (s Spread) largest() float64 { return s.Largest() * s.Unit }

// Bound is a goal turned into numbers.
type Bound struct {
	// Absolute is in the units that a reader sees. Zero means exact.
	Absolute float64
	// Pointwise, if not zero, is the fraction of itself that each value keeps to.
	Pointwise float64
	// Levels, if not nil, has each level's own. The others are then the greatest of theirs.
	Levels []Bound

	unit           float64
	flat, monotone bool
	extent         quantize.Extent
}

func (b Bound) limits() quantize.Limits {
	const belowRounding = 1 - 0x1p-40
	switch {
	case b.flat:
		return quantize.Limits{Bound: 1} // values stay within their range, so one value stays exact
	case b.Pointwise > 0:
		return quantize.Limits{Bound: b.Pointwise, Pointwise: true}
	case b.unit != 1:
		return quantize.Limits{Bound: min(b.Absolute/b.unit*belowRounding, math.MaxFloat32)}
	}
	return quantize.Limits{Bound: b.Absolute}
}

// Trial compresses and restores a variable at a bound.
type Trial func(Bound) (metrics.Errors, error)

// Resolve finds the loosest bound that meets the goal. It calls trial only for a floor.
func (g Goal) Resolve(values Spread, trial Trial) (Bound, error) {
	if !g.Lossy() {
		return Bound{unit: 1}, nil
	}
	if g.ByLevel() {
		return g.resolveLevels(values)
	}
	if g.NeedsExtent() && values.Width() == 0 {
		return Bound{flat: true}, nil
	}
	limit, floor := math.MaxFloat64, 0.0
	for _, kind := range g.stated() {
		switch value := *kind.In(&g); {
		case kind.limit != nil:
			limit = min(limit, kind.limit(value, values))
		case kind.IsFloor():
			floor = max(floor, value)
		default:
			return Bound{}, fmt.Errorf("a bound of the kind %s has no meaning yet", kind.Name)
		}
	}
	if floor == 0 {
		return g.at(limit, values), nil
	}
	// Errors spread evenly within a bound have an RMS of the bound over the square root of three.
	guess := values.width() * math.Sqrt(3) * amplitude(-floor)
	absolute, err := search(guess, min(limit, values.width()), func(absolute float64) (float64, error) {
		measured, err := trial(g.at(absolute, values))
		return g.Margin(measured), err
	})
	return g.at(absolute, values), err
}

// FollowsRange reports whether it was the goal's fraction of the range that set a bound.
func (g Goal) FollowsRange(b Bound, values Spread) bool {
	return g.Rel > 0 && !g.PerLevel && b.Pointwise == 0 && b.Absolute == g.Rel*values.width()
}

// at returns the bound with some absolute size. A fraction of each value shrinks until it keeps to that too.
func (g Goal) at(absolute float64, values Spread) Bound {
	b := Bound{Absolute: absolute, unit: values.Unit, monotone: g.Monotone, extent: values.Extent}
	if g.Pwrel > 0 && absolute > 0 {
		b.Pointwise = g.Pwrel
		if absolute < g.Pwrel*values.largest() {
			b.Pointwise = absolute / values.largest()
		}
	}
	return b
}

func amplitude(decibels float64) float64 { return math.Pow(10, decibels/20) }

// What a search settles for, in decibels above the floor.
const (
	aimedMargin   = 0.2
	closeMargin   = 0.5
	tiredMargin   = 1.0 // after tiringTrials
	tiringTrials  = 6
	mostTrials    = 24
	largestChange = 40
)

// search returns a bound up to limit whose margin is from 0 to half a decibel, or else the least margin that it saw.
// Quality is not quite monotonic in the bound, so it only ever returns a bound that it has tried, or zero.
func search(guess, limit float64, margin func(bound float64) (float64, error)) (float64, error) {
	best, bestMargin := 0.0, math.Inf(1)
	known := bracket{fails: math.Inf(1)}
	for trial := range mostTrials {
		bound := min(roundTo(guess, 4), limit)
		found, err := margin(bound)
		if err != nil {
			return 0, err
		}
		if found >= 0 && found <= bestMargin {
			best, bestMargin = bound, found
		}
		goodEnough := found >= 0 && (found <= closeMargin || bound == limit)
		if goodEnough || bestMargin < tiredMargin && trial >= tiringTrials {
			break
		}
		guess = known.next(bound, found, trial)
	}
	return best, nil
}

// bracket is the last bound that met the floor, and the last that did not.
type bracket struct{ passes, fails float64 }

// next notes the margin of a bound, and returns the bound to try after it.
func (b *bracket) next(bound, margin float64, trial int) float64 {
	const jumpWidth, stepsOfFaith = 1.002, 3
	if margin >= 0 {
		b.passes = bound
	} else {
		b.fails = bound
	}
	if b.fails < jumpWidth*b.passes { // quality jumps here, so look around
		around := b.passes * (1 + 0.03*float64(trial%7-3))
		*b = bracket{fails: math.Inf(1)}
		return around
	}
	guess := bound * amplitude(min(max(margin-aimedMargin, -largestChange), largestChange))
	bracketed := b.passes > 0 && !math.IsInf(b.fails, 0)
	inside := guess > b.passes && guess < b.fails
	if bracketed && (trial >= stepsOfFaith || !inside) {
		return math.Sqrt(b.passes * b.fails)
	}
	return guess
}

func roundTo(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}

// RoundDown keeps two digits, or if coarse goes down to 1, 2 or 5.
func RoundDown(x float64, coarse bool) float64 {
	exponent := math.Floor(math.Log10(x)+1e-9) - 1
	digits := math.Floor(x/math.Pow(10, exponent) + 1e-6)
	for _, round := range []float64{50, 20, 10} {
		if coarse && digits >= round {
			digits = round
			break
		}
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%ge%g", digits, exponent), 64)
	return rounded
}
