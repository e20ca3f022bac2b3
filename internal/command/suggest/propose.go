package suggest

import (
	"context"
	"math"

	"meshz/internal/command/compress"
	"meshz/internal/decide/bound"
	"meshz/internal/encode/lossy"
	"meshz/internal/facts"
)

// proposal is a bound for each variable, and the sizes that they give.
type proposal struct {
	compress.Estimate
	payload int64
}

// propose estimates the file with each variable's bound rounded down.
func propose(ctx context.Context, estimator *compress.Estimator, aim bound.Goal, coarse bool) (proposal, error) {
	estimate, err := estimator.Run(ctx, func(part *facts.Part, resolve lossy.Resolver) (bound.Goal, error) {
		goal := bound.Goal{Keeps: bound.Keeps{Conserve: part.Goal.Conserve}}
		if coarse && levelsDiffer(part) && !part.MayNeedOneBound() {
			goal.Rel, goal.PerLevel = aim.Rel, true
			return goal, nil
		}

		b, err := resolve(aim)
		if aim.HasFloor() {
			b.Absolute *= oneDecibelLess // the real run tunes for itself, and has other errors
		}

		if b.Absolute == 0 {
			goal.Rel = forConstants
		} else {
			goal.Abs = bound.RoundDown(b.Absolute, coarse)
		}

		return goal, err
	})
	if err != nil {
		return proposal{}, err
	}

	return proposal{estimate, estimate.Bytes()}, nil
}

const oneDecibelLess = 0.89

// forConstants is the relative bound of a variable that gives nothing to go by.
const forConstants = 1e-6

// levelsDiffer reports whether a bound for the whole range would swamp a good share of the levels.
func levelsDiffer(part *facts.Part) bool {
	const greatly, share = 10, 8
	narrow := 0
	for _, level := range part.Spread.Levels {
		if level.Width() > 0 && greatly*level.Width() < part.Spread.Width() {
			narrow++
		}
	}
	return share*narrow >= len(part.Spread.Levels) || part.Slices != nil
}

const (
	// The relative bounds that a search for a ratio keeps between.
	tightest, loosest = 1e-8, 0.05
	// The shares of a size that it settles for, and that it aims at.
	nearEnough, aim = 0.95, 0.98
)

// reach finds the tightest relative bound that brings the file down to a size, or else the loosest.
func reach(ctx context.Context, estimator *compress.Estimator, size float64) (best proposal, err error) {
	const trials = 10
	search := ratioSearch{rel: 1e-3, smallEnough: math.Inf(1), slope: -0.4}
	for range trials {
		p, err := propose(ctx, estimator, bound.Goal{Rel: search.rel}, false)
		if err != nil {
			return best, err
		}
		fits := float64(p.Total) <= size
		if fits || math.IsInf(search.smallEnough, 0) {
			best = p
		}
		arrived := fits && float64(p.Total) > nearEnough*size
		atLimit := fits && search.rel == tightest || !fits && search.rel == loosest
		if arrived || atLimit || p.payload == 0 {
			break
		}
		search.advance(fits, float64(p.payload), max(aim*size-float64(p.Total-p.payload), 1))
	}
	return best, nil
}

// ratioSearch takes the payload for a power of the bound.
type ratioSearch struct {
	rel                   float64
	tooLarge, smallEnough float64 // the nearest bounds on either side
	lastRel, lastPayload  float64
	slope                 float64
}

// advance notes the payload at the current bound, and moves to the bound that should give the wanted one.
func (s *ratioSearch) advance(fits bool, payload, wanted float64) {
	const gentlestSlope = -0.05
	if fits {
		s.smallEnough = s.rel
	} else {
		s.tooLarge = s.rel
	}
	if s.lastRel > 0 && s.lastRel != s.rel {
		s.slope = min(math.Log(payload/s.lastPayload)/math.Log(s.rel/s.lastRel), gentlestSlope)
	}
	s.lastRel, s.lastPayload = s.rel, payload
	s.rel = min(max(s.rel*math.Pow(wanted/payload, 1/s.slope), tightest), loosest)
	if s.rel <= s.tooLarge || s.rel >= s.smallEnough {
		s.rel = math.Sqrt(max(s.tooLarge, tightest) * min(s.smallEnough, loosest))
	}
}
