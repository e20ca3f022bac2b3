package compaction

import (
	"math"
	"slices"

	"meshz/internal/chunkcodec/compact"
	"meshz/internal/coding/exact"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/derive"
)

// ruleScope is those that rules may be about.
type ruleScope struct {
	// Arrays gives the values of the variables that IsUsable is true of.
	Arrays *compact.Arrays
	// IsUsable reports whether a rule may take a variable, and IsWanted whether it needs one of its own.
	IsUsable, IsWanted func(path string) bool
}

// chooseRules returns, by path, the first rule proposed for each variable that predicts it well.
// It takes none by which a variable would need itself.
func chooseRules(surveyed *survey.Survey, variables ruleScope) map[string]*derive.Rule {
	chosen := rules{}
	for _, p := range proposalsFor(surveyed) {
		isBarred := func(input string) bool { return !variables.IsUsable(input) || chosen.follows(input, p.target) }
		if chosen[p.target] != nil || !variables.IsWanted(p.target) || slices.ContainsFunc(p.rule.Paths(), isBarred) {
			continue
		}
		if fitted, isGood := fit(p, variables.Arrays); isGood {
			chosen[p.target] = &fitted
		}
	}
	return chosen
}

type rules map[string]*derive.Rule

// follows reports whether one variable is another, or follows from it.
func (r rules) follows(path, other string) bool {
	followsToo := func(input string) bool { return r.follows(input, other) }
	return path == other || r[path] != nil && slices.ContainsFunc(r[path].Paths(), followsToo)
}

// fit finds a rule's part and scale, and reports whether it then predicts well.
func fit(p proposal, arrays *compact.Arrays) (best derive.Rule, isGood bool) {
	const worthIt = 0.8 // of the bytes without it
	target, values, err := arrays.Values(p.target)
	if err != nil {
		return best, false
	}
	guideOf, err := p.rule.Guides(arrays, target.Count, target.Width)
	if err != nil {
		return best, false
	}
	plain := guideOf(p.rule.Part, 0)
	predictsFloats := plain.Values != nil || plain.Twins != nil
	if predictsFloats != (target.Class == tree.Float) || plain.Values == nil {
		return p.rule, predictsFloats == (target.Class == tree.Float)
	}
	array := target.Array(values)
	actual, _ := arrays.Floats(p.target) // it has just been read
	least := int(worthIt * float64(exact.Estimate(array, exact.Guide{})))
	for part := range derive.Parts {
		candidate := p.rule
		candidate.Part = part
		candidate.Scale = scaleOf(guideOf(part, 0), actual, target.Width)
		if candidate.Scale == 0 {
			continue
		}
		if size := exact.Estimate(array, guideOf(part, candidate.Scale)); size < least {
			best, least, isGood = candidate, size, true
		}
	}
	return best, isGood
}

// scaleOf returns the ratio of some values to their predictions, or zero unless most have nearly the same.
func scaleOf(guide exact.Guide, actual []float64, width int) float64 {
	const looks, nearly = 63, 0.01
	var ratios []float64
	predicted, rows := make([]float64, width), len(actual)/width
	for i := range looks {
		row := (2*i + 1) * rows / (2 * looks)
		guide.Values(row, predicted)
		if ratio := actual[row*width] / predicted[0]; math.Abs(ratio) < math.MaxFloat64 {
			ratios = append(ratios, ratio)
		}
	}
	if len(ratios) < looks/4 {
		return 0
	}
	slices.Sort(ratios)
	median := ratios[len(ratios)/2]
	if ratios[5*len(ratios)/8]-ratios[3*len(ratios)/8] > nearly*math.Abs(median) {
		return 0
	}
	return median
}
