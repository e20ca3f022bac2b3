package search

import (
	"context"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
)

// seen is what a look at all of a part's values shows.
type seen struct {
	markers []float64
	extent  quantize.Extent // without the markers
	stretch float64
}

// sights collects what each chunk shows. Different chunks may be added at once.
type sights struct {
	part     Part
	censuses []quantize.Census
	typical  [][]float64
}

func (p Part) newSights() *sights {
	chunks := p.Coder.Chunks.Len()
	return &sights{p, make([]quantize.Census, chunks), make([][]float64, chunks)}
}

func (s *sights) add(chunk int, data []byte) {
	k := s.part.Coder
	s.censuses[chunk] = k.Params.Census(data, k.Missing)
	if s.part.Goal.Rel > 0 {
		s.typical[chunk] = k.Params.Some(data, k.Missing, 1+survey.TypicalValues/len(s.part.Chunks))
	}
}

func (s *sights) conclude() seen {
	var census quantize.Census
	for _, chunk := range s.part.Chunks {
		census.Add(s.censuses[chunk])
	}
	markers := survey.Markers(census)
	extent := census.Extent(markers)
	isMarker := func(x float64) bool { return slices.Contains(markers, x) }
	return seen{markers, extent, survey.Stretch(slices.DeleteFunc(slices.Concat(s.typical...), isMarker), extent)}
}

func (p Part) look(ctx context.Context) (seen, error) {
	sights := p.newSights()
	err := p.Window.Pass(ctx, p.Chunks, func(i int, data []byte) error {
		sights.add(p.Chunks[i], data)
		return nil
	})
	return sights.conclude(), err
}

func (p Part) lookAtLevels(ctx context.Context) (fieldio.LevelExtents, error) {
	layers := make([][]quantize.Extent, len(p.Chunks))
	err := p.Window.Pass(ctx, p.Chunks, func(i int, data []byte) error {
		layers[i] = p.Coder.Params.LayerExtents(data, p.Coder.Missing)
		return nil
	})
	levels := fieldio.NewLevelExtents(p.Coder.Chunks.Levels())
	for i, extents := range layers {
		levels.Add(extents, p.Coder.Chunks.LevelsOf(p.Chunks[i]))
	}
	return levels, err
}
