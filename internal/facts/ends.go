package facts

import (
	"context"
	"slices"

	"meshz/internal/decide/survey"
)

// findEnds has the least and the greatest value come back exactly. One that many share is a cap, and kept as zero is.
func (s *search) findEnds(context.Context) error {
	s.holes, s.inner = s.Missing, s.Spread.Extent
	if s.Goal.Rel > 0 {
		s.Stretch = survey.Stretch(s.typical(), s.Spread.Extent)
	}

	if !s.searches() {
		return nil
	}

	s.Extremes = true
	for _, end := range []float64{s.Spread.Min, s.Spread.Max} {
		if s.areMany(s.census.CountOf(end)) {
			s.Caps = append(s.Caps, end)
		} else {
			s.fixed = append(s.fixed, end)
		}
	}

	s.holes = s.Missing.With(s.Caps...)
	s.inner = s.census.Extent(slices.Concat(s.Markers, s.Caps))
	return nil
}

func (s *search) areMany(count int) bool {
	const surely, least, share = 32, 8, 100
	return count >= surely || count >= least && int64(count)*share >= s.box().Len()
}
