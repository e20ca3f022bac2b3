package facts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/role"
)

// columnMetres is how far the total thickness of a column may move. With a sea surface that is within as much,
// the two agree to a centimetre.
const columnMetres = 0.005

// findSums keeps the totals of thicknesses, and those that the config asks for. Shares of a whole stay exact.
func (s *search) findSums(ctx context.Context) error {
	axis, err := s.declaredSum()
	if err != nil || axis < 0 && !s.searchesFloats() {
		return err
	}

	if axis < 0 {
		axis = s.thicknessAxis()
	}

	if axis >= 0 {
		keep := func() { s.Sum = &archive.Sum{Axis: axis, Within: s.sumTolerance()} }
		reconcile(bound.Sum, "it has sums along "+archive.AxisName(s.field.Object, axis), keep, s.Part)
		return nil
	}

	for _, axis := range s.levelAxes() {
		areShares, err := s.areShares(ctx, axis)
		if areShares {
			s.keepExact("shares of a whole")
		}

		if areShares || err != nil {
			return err
		}
	}

	return nil
}

// declaredSum returns the axis that the config names or numbers, or -1.
func (s *search) declaredSum() (int, error) {
	name := s.Goal.Facts.Sum
	if name == "" || !s.Goal.Lossy() {
		return -1, nil
	}

	if s.field.IsPackedInteger() {
		return -1, errors.New("a packed integer cannot keep a sum; remove that key")
	}

	var names []string
	for axis, dimension := range s.field.AxisNames() {
		if dimension == name || strconv.Itoa(axis) == name {
			return axis, nil
		}

		names = append(names, cmp.Or(dimension, strconv.Itoa(axis)))
	}

	return -1, fmt.Errorf("it has no dimension %s to sum along; give one of %s", name, strings.Join(names, ", "))
}

// sumTolerance holds a declared sum to the bound of one value too.
func (s *search) sumTolerance() float64 {
	const shareOfRange = 1e-4 // for a goal that is only a floor
	within := math.Inf(1)
	if metres, _ := role.Metres(s.field.Object); s.thicknessAxis() >= 0 {
		within = columnMetres / metres / s.Spread.Unit
	}

	if s.Goal.Facts.Sum == "" {
		return within
	}

	b, _ := s.Goal.WithoutFloors().Resolve(s.Spread, nil) // coding reports what is wrong with a goal
	return min(within, cmp.Or(b.Stored(), shareOfRange*s.Spread.Width(), 1))
}

// thicknessAxis returns the axis along which the part has the thicknesses of layers, or -1.
func (s *search) thicknessAxis() int {
	if _, isLength := role.Metres(s.field.Object); !isLength || s.Spread.Min < 0 {
		return -1
	}

	axes := s.levelAxes()
	for _, axis := range axes {
		isVertical := len(axes) == 1 || role.IsSpace(s.field.AxisNames()[axis])
		if isVertical && role.IsThickness(s.field.Object) || s.addsUpToADepth(axis) {
			return axis
		}
	}

	return -1
}

// addsUpToADepth reports whether the sums of nearly all lines are near an exact variable, and vary as it does.
func (s *search) addsUpToADepth(axis int) bool {
	const leastLines, near, nearlyAll = 8, 0.1, 0.8
	sums := s.lineSums(axis)
	for _, a := range s.likely(slices.Delete(s.box().Count, axis, axis+1)) {
		lines, matches, depths := 0, 0, quantize.Nothing()
		for i, sum := range sums {
			if sum == 0 {
				continue
			}

			lines++
			if depth := math.Abs(a.sample()[i]); math.Abs(sum-depth) < near*depth {
				matches++
				depths = depths.With(depth)
			}
		}

		if matches >= leastLines && float64(matches) >= nearlyAll*float64(lines) && depths.Width() > 0 {
			return true
		}
	}

	return false
}

// lineSums returns those of the glance.
func (s *search) lineSums(axis int) []float64 {
	sums := make([]float64, len(s.glance.lines[axis]))
	for i, line := range s.glance.lines[axis] {
		for _, x := range line {
			if s.isData(x) {
				sums[i] += x
			}
		}
	}

	return sums
}

// areShares reports whether all lines that have values add up to one constant, though they differ.
func (s *search) areShares(ctx context.Context, axis int) (bool, error) {
	// The sums must agree far better than values that merely change little.
	const rounding, muchBetter = 1e-5, 1000
	totals := quantize.Nothing()
	agree := func(sums []float64) bool {
		for _, sum := range sums {
			if sum != 0 {
				totals = totals.With(sum)
			}
		}

		return totals.Width() <= rounding*totals.Largest()
	}

	if s.glance.lines[axis] == nil || !agree(s.lineSums(axis)) {
		return false, nil
	}

	var variety float64
	for _, run := range s.chunks.Runs(s.list, axis) {
		sums, largest, err := s.sumsOf(ctx, run, axis)
		if err != nil || !agree(sums) {
			return false, err
		}

		variety = max(variety, largest)
	}

	return variety > 0 && muchBetter*totals.Width() < variety, nil
}

// sumsOf adds up the lines of a run of chunks. It also returns the widest range that one of their layers has.
func (s *search) sumsOf(ctx context.Context, run []int, axis int) (sums []float64, widest float64, err error) {
	params := s.chunks.Params
	sums = make([]float64, s.chunks.LineCount(axis))
	err = s.window.PassInTurn(ctx, run, func(_ int, data []byte) error {
		for place, line := range s.chunks.Lines(axis) {
			if x := params.At(data, place); x != 0 && s.isData(x) {
				sums[line] += x
			}
		}

		for _, extent := range params.LayerExtents(data, s.Missing) {
			widest = max(widest, extent.Width())
		}

		return nil
	})

	return sums, widest, err
}
