package survey

import (
	"math"
	"strconv"

	"meshz/codec"
	"meshz/codec/metrics"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/config"
)

// Bound is a goal turned into numbers.
type Bound struct {
	// Absolute is in the units that a reader sees. Zero means exact.
	Absolute float64
	// Pointwise, if not zero, is the fraction of itself that each value keeps to.
	Pointwise float64
	unit      float64
	flat      bool
}

// Options returns the codec's options for the bound.
func (b Bound) Options() codec.Options {
	switch {
	case b.flat:
		return codec.Options{Bound: 1} // values stay within their range, so one value stays exact
	case b.Pointwise > 0:
		return codec.Options{Bound: b.Pointwise, Pointwise: true}
	case b.unit != 1:
		return codec.Options{Bound: min(b.Absolute/b.unit*(1-0x1p-40), math.MaxFloat32)}
	}
	return codec.Options{Bound: b.Absolute}
}

// NeedsExtent reports whether Resolve uses the range of the values.
func NeedsExtent(goal config.Goal) bool { return goal.Rel+goal.Pwrel+goal.PSNR+goal.CPSNR > 0 }

// Trial compresses and restores a variable at a bound.
type Trial func(Bound) (metrics.Errors, error)

// Resolve finds the loosest bound that meets a goal, for stored values with an extent, each worth unit to a reader.
// It calls trial only for a quality floor. Where there are no cells for CPSNR, PSNR stands in.
func Resolve(goal config.Goal, extent quantize.Extent, unit float64, trial Trial) (Bound, error) {
	if !goal.Lossy() {
		return Bound{unit: 1}, nil
	}
	if NeedsExtent(goal) && extent.Width() == 0 {
		return Bound{flat: true}, nil
	}
	width, largest := extent.Width()*unit, extent.Largest()*unit
	limit := math.MaxFloat64
	for _, candidate := range []struct{ goal, absolute float64 }{{goal.Abs, goal.Abs}, {goal.Rel, goal.Rel * width}, {goal.Pwrel, goal.Pwrel * largest}} {
		if candidate.goal > 0 {
			limit = min(limit, candidate.absolute)
		}
	}
	at := func(absolute float64) Bound {
		b := Bound{Absolute: absolute, unit: unit}
		if goal.Pwrel > 0 && absolute > 0 {
			b.Pointwise = goal.Pwrel
			if absolute < goal.Pwrel*largest {
				b.Pointwise = absolute / largest
			}
		}
		return b
	}
	if goal.PSNR+goal.CPSNR == 0 {
		return at(limit), nil
	}
	// Errors spread evenly within a bound have an RMS of the bound over the square root of three.
	guess := width * math.Sqrt(3) * math.Pow(10, -max(goal.PSNR, goal.CPSNR)/20)
	absolute, err := search(guess, min(limit, width), func(absolute float64) (float64, error) {
		measured, err := trial(at(absolute))
		return margin(goal, measured), err
	})
	return at(absolute), err
}

// margin returns by how many decibels errors beat the nearer of a goal's floors.
func margin(goal config.Goal, e metrics.Errors) float64 {
	least, continuous := math.Inf(1), e.CPSNR()
	if math.IsNaN(continuous) {
		continuous = e.PSNR()
	}
	if goal.PSNR > 0 {
		least = e.PSNR() - goal.PSNR
	}
	if goal.CPSNR > 0 {
		least = min(least, continuous-goal.CPSNR)
	}
	return least
}

// search returns a bound up to limit whose margin is from 0 to half a decibel, or else the least margin that it saw.
// Quality is not quite monotonic in the bound, so it only ever returns a bound that it has tried, or zero.
func search(guess, limit float64, margin func(bound float64) (float64, error)) (float64, error) {
	const trials, aim, enough = 24, 0.2, 0.5
	best, bestMargin := 0.0, math.Inf(1)
	passes, fails := 0.0, math.Inf(1)
	for trial := range trials {
		bound := min(roundTo(guess, 4), limit)
		found, err := margin(bound)
		if err != nil {
			return 0, err
		}
		if found >= 0 && found <= bestMargin {
			best, bestMargin = bound, found
		}
		if found >= 0 && (found <= enough || bound == limit) || bestMargin < 2*enough && trial >= 6 {
			break
		}
		if found >= 0 {
			passes = bound
		} else {
			fails = bound
		}
		guess = bound * math.Pow(10, min(max(found-aim, -40), 40)/20)
		if fails < 1.002*passes { // a jump: look around it
			passes, fails, guess = 0, math.Inf(1), passes*(1+0.03*float64(trial%7-3))
		} else if passes > 0 && !math.IsInf(fails, 0) && (trial >= 3 || !(guess > passes && guess < fails)) {
			guess = math.Sqrt(passes * fails)
		}
	}
	return best, nil
}

func roundTo(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}
