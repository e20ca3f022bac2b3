package compress

import (
	"slices"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/lossy"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// describe takes the size of each dataset that is not lossy from stored.
func (c *Compressor) describe(
	surveyed *survey.Survey, fields map[string]*lossy.Field, stored func(path string) int64,
) *session.Result {
	result := new(session.Result)
	var unweighted []string
	for _, f := range surveyed.Fields {
		for part := range f.Parts {
			v := session.Decided(surveyed, f, part)
			if coded := fields[f.Path]; coded != nil && f.Lossy() {
				v.Bound = &archive.TotalBounds(coded.Bounds, surveyed.EarlierBounds(f))[part]
				v.Pwrel = coded.Pointwise[part]
				v.Predictor = coded.Predictor
				v.Markers = coded.MarkersOf(part)
				v.Stored(coded.Parts[part].Bytes)
				v.Kept(f, coded.KeptOf(part))
				warnOfOutliers(surveyed, v, coded.Parts[part].Loosening())
				if coded.Parts[part].IsUnweighted {
					unweighted = append(unweighted, v.Name)
				}
			} else {
				v.Stored(stored(f.Path) / int64(len(f.Parts)))
			}
			result.Variables = append(result.Variables, v)
		}
	}
	warnOfEqualWeights(surveyed, unweighted)
	warnOfChecksums(surveyed)
	c.noteMeshBeside(surveyed, result)
	result.Warnings = append(c.session.Advice.Messages(surveyed.Warnings), surveyed.File.Altered().Warnings()...)
	result.InDoubt, result.DoubtBytes = surveyed.InDoubt()
	return result
}

func warnOfEqualWeights(surveyed *survey.Survey, names []string) {
	const warning = "no areas and no cells were found for %s, so means are conserved with equal weights"
	switch {
	case names == nil:
	case len(surveyed.Sites) == 0:
		surveyed.Advise(problem.GiveMesh, warning, words.Some(names))
	default:
		surveyed.Warn(warning, words.Some(names))
	}
}

func warnOfChecksums(surveyed *survey.Survey) {
	var names []string
	for _, f := range surveyed.Fields {
		if f.Lossy() && slices.ContainsFunc(f.Attributes, archive.IsChecksum) {
			names = append(names, f.Name)
		}
	}

	if names != nil {
		surveyed.Warn("the checksum attribute of %s is removed, since lossy values would not match it; "+
			"to keep it, give the variable a lossless rule", words.Some(names))
	}
}

func warnOfOutliers(surveyed *survey.Survey, v session.Variable, stretch float64) {
	if stretch > 0 {
		surveyed.Warn("%s: %s", v.Name, survey.StretchWarning(stretch, *v.Bound))
	}
}
