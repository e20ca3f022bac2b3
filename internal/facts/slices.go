package facts

import (
	"context"
	"math"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/decide/role"
	"meshz/internal/fieldio"
)

// findLevels finds the range of each level, for a goal that goes by them.
func (s *search) findLevels(ctx context.Context) (err error) {
	if s.Goal.ByLevel() || s.options.WantsLevels {
		s.Spread.Levels, err = s.levelExtents(ctx)
	}

	return err
}

func (s *search) levelExtents(ctx context.Context) (fieldio.LevelExtents, error) {
	layers := make([][]quantize.Extent, len(s.list))
	err := s.window.Pass(ctx, s.list, func(i int, data []byte) error {
		layers[i] = s.chunks.Params.LayerExtents(data, s.Missing)
		return nil
	})

	levels := fieldio.NewLevelExtents(s.field.Levels())
	for i, extents := range layers {
		levels.Add(extents, s.chunks.LevelsOf(s.list[i]))
	}

	return levels, err
}

// findSlices looks for an axis that stacks things of quite different sizes, and gives each its own range.
func (s *search) findSlices(ctx context.Context) error {
	axes := slices.DeleteFunc(s.levelAxes(), func(axis int) bool {
		return role.IsSpace(s.field.AxisNames()[axis]) || axis == s.field.MeshFreeAxes().Point
	})
	if !s.searchesFloats() || s.Goal.Rel == 0 || s.Goal.ByLevel() || len(axes) == 0 {
		return nil
	}

	levels, err := s.levelExtents(ctx)
	for _, axis := range axes {
		extents := fieldio.NewLevelExtents(int(s.field.Space.Dims[axis]))
		for level, extent := range levels {
			slice := s.sliceOf(level, axis)
			extents[slice] = extents[slice].Union(extent)
		}

		if s.areUnlike(extents) && (s.slices == nil || narrowest(extents) < narrowest(s.slices)) {
			s.Slices, s.slices = &axis, extents
		}
	}

	return err
}

// sliceOf returns the index that a level has along one of its axes.
func (p *Part) sliceOf(level, axis int) int {
	for _, later := range p.levelAxes() {
		if later > axis {
			level /= int(p.field.Space.Dims[later])
		}
	}

	return level % int(p.field.Space.Dims[axis])
}

// areUnlike asks for a jump in size too, since a quantity may well fade by degrees along an axis with no name.
func (s *search) areUnlike(extents []quantize.Extent) bool {
	const swamping, jump = 20, 8
	widths := []float64{s.Spread.Width()}
	for _, extent := range extents {
		if extent.Width() > 0 {
			widths = append(widths, extent.Width())
		}
	}

	slices.Sort(widths)
	for i := 1; i < len(widths); i++ {
		if widths[i] >= jump*widths[i-1] {
			return s.Spread.Width() >= swamping*widths[0]
		}
	}

	return false
}

// narrowest returns the least width that is not zero.
func narrowest(extents []quantize.Extent) float64 {
	least := math.Inf(1)
	for _, extent := range extents {
		if extent.Width() > 0 {
			least = min(least, extent.Width())
		}
	}

	return least
}
