package survey

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
	"meshz/internal/support/words"
)

// Markers returns the fills that nothing declares: values that repeat, far outside all the rest.

func Markers(c quantize.Census) (markers []float64) {
	most := min(len(c.Lows)-1, quantize.Extremes)
	var low, high int // how many values lie beyond a gap
	for i := range most + 1 {
		for j := range most + 1 {
			rest := quantize.Extent{Min: c.Lows[i].Value, Max: c.Highs[j].Value}
			apart := isApart(c.Lows[:i], rest.Min, rest) && isApart(c.Highs[:j], rest.Max, rest)
			if rest.Min <= rest.Max && apart && i+j > low+high {
				low, high = i, j
			}
		}
	}
	for _, r := range slices.Concat(c.Lows[:low], c.Highs[:high]) {
		if r.Count > 1 && mayBeMarker(r.Value, c, c.Lows[low].Value) {
			markers = append(markers, r.Value)
		}
	}
	slices.Sort(markers)
	return markers
}

// customary matches the numbers that people choose for markers, which need not be so far out.
var customary = words.NewPattern(`^-?(99+(\.9+)?|3276[78]|65535)$`)

func isCustomary(x float64) bool { return customary.MatchString(strconv.FormatFloat(x, 'f', -1, 32)) }

// mayBeMarker tells a number that someone chose to stand out from a limit, such as a forcing of plus or minus 4.
func mayBeMarker(x float64, c quantize.Census, leastOfRest float64) bool {
	const large = 99
	switch {
	case isCustomary(x):
		return true
	case c.CountOf(-x) > 0 && math.Abs(x) < large*large:
		return false
	}

	return math.Abs(x) >= large || x < 0 && leastOfRest > 0
}

// isApart reports whether there is a gap between some outer values and the nearer end of the rest.
func isApart(outer []quantize.Repeat, end float64, rest quantize.Extent) bool {
	const far, farIfCustomary = 3, 0.5 // times the range of the rest
	if len(outer) == 0 {
		return true
	}
	nearest := outer[len(outer)-1].Value
	gap := math.Abs(nearest - end)
	if isCustomary(nearest) {
		return gap > farIfCustomary*rest.Width()
	}
	// A constant has no range to go by.
	return gap > far*cmp.Or(rest.Width(), 1e6*math.Abs(end))
}

// TypicalValues is how many values stand for a variable in the search for outliers.
const TypicalValues = 1 << 10

// Stretch returns how many times as wide as 98% of some values the whole range is, if that is enough to
// make a relative bound useless for most of them. Otherwise it returns zero.
func Stretch(values []float64, whole quantize.Extent) float64 {
	const leastValues, swamping = 100, 10
	if len(values) < leastValues {
		return 0
	}
	sorted := slices.Sorted(slices.Values(values))
	bulk := sorted[len(sorted)-1-len(sorted)/100] - sorted[len(sorted)/100]
	if bulk > 0 && whole.Width() > swamping*bulk {
		return whole.Width() / bulk
	}
	return 0
}

// StretchWarning describes a stretch, for a variable with some absolute bound.
func StretchWarning(stretch, absolute float64) string {
	return fmt.Sprintf("a few outliers make the range %.0f times that of 98%% of the values, "+
		"so this bound is loose for the rest; consider abs: %g, or pwrel",
		stretch, bound.RoundDown(absolute/stretch, true))
}
