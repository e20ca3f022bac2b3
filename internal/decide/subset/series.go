package subset

import (
	"fmt"
	"slices"
	"strings"

	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// clock is a series of steps in the new file.
type clock struct {
	*convention.Clock // the first input's
	// runs has the steps that each input gives, and length how many those are.
	runs   []tree.Run
	length int64
	// hasWarned is set once its times have been found not to rise.
	hasWarned bool
}

// series is a dataset of the new file that follows a clock.
type series struct {
	*tree.Object
	convention.TimeAxis
	clock *clock
	// stored is how many bytes it has in the inputs.
	stored int64
	// tooSparse is set where it could be written only at great cost, if it has any values at all.
	tooSparse error
	// last is the latest time in it so far, if it holds times.
	last stamp
}

func (v *series) runOf(input int) tree.Run {
	run := v.clock.runs[input]
	run.Axis, run.Rows = v.Axis, v.Rows
	if v.Offsets.HasEnd && input == 0 { // so each input gives the ends of its steps
		run.Count++
	} else if v.Offsets.HasEnd {
		run.To++
	}

	return run
}

func (s *Subset) checkObstacles(in input) error {
	for o := range s.Root.All() {
		switch err := in.Obstacles[o.Path]; {
		case err == nil:
		case problem.HasRemedy(err) && s.asked != nil && !s.asked[o.Path]: // so it cannot be left out
			return fmt.Errorf("%s, and what was asked for needs it; %s", err.Error(), convention.UseAnotherTool)
		default:
			return err
		}
	}

	return nil
}

// findSeries lists the datasets that change. A clock that keeps all its steps changes none.
func (s *Subset) findSeries(isJoin bool) error {
	if err := s.checkObstacles(s.first); err != nil {
		return err
	}

	counted, err := s.countedClocks(isJoin)
	if err != nil {
		return err
	}

	clocks := map[*convention.Clock]*clock{}
	for _, c := range counted {
		if run := s.choice.Steps.of(c.Length); isJoin || run.Count < c.Length || run.Stride < 0 {
			clocks[c] = &clock{Clock: c}
			s.clocks = append(s.clocks, clocks[c])
		}
	}

	for _, o := range s.Root.Datasets() {
		if axis := s.first.Axes[o.Path]; clocks[axis.Clock] != nil {
			s.byPath[o.Path] = &series{Object: o, TimeAxis: axis, clock: clocks[axis.Clock]}
			s.series = append(s.series, s.byPath[o.Path])
		}
	}

	return nil
}

// countedClocks returns those along which steps are counted.
func (s *Subset) countedClocks(isJoin bool) ([]*convention.Clock, error) {
	var main, aside []*convention.Clock
	for _, o := range s.Root.Datasets() {
		switch c := s.first.Axes[o.Path].Clock; {
		case c == nil || !o.IsVariable() || slices.Contains(main, c) || slices.Contains(aside, c):
		case c.IsAside && !isJoin:
			aside = append(aside, c)
		default:
			main = append(main, c)
		}
	}

	if main == nil {
		main, aside = aside, nil
	}

	if main == nil {
		return nil, fmt.Errorf("what was asked for has no axis that is known to be time, and so no time steps "+
			"to cut or join; %s", convention.UseAnotherTool)
	}

	if isJoin {
		return main, nil
	}

	if aside != nil {
		s.warn("the steps of %s are all kept, since they have a pace of their own", namesOf(aside))
	}

	return main, s.checkSteps(main)
}

func (s *Subset) checkSteps(clocks []*convention.Clock) error {
	least, most, taken := clocks[0].Length, int64(0), int64(0)
	for _, c := range clocks {
		least, most = min(least, c.Length), max(most, c.Length)
		taken += s.choice.Steps.of(c.Length).Count
	}

	if taken == 0 {
		return fmt.Errorf("it has %s, counted from 0, and %s is none of them; choose others",
			words.Count(most, "time step"), s.choice.Steps.text)
	}

	if least < most {
		s.warn("its axes of time differ in length, and steps are counted along each: %s", namesOf(clocks))
	}

	return nil
}

func namesOf(clocks []*convention.Clock) string {
	var names []string
	for _, c := range clocks {
		names = append(names, strings.TrimPrefix(c.Path, "/"))
	}

	return words.Some(names)
}

// take adds the steps of the next input.
func (s *Subset) take(in input) error {
	number := len(s.values)
	s.values = append(s.values, nil)
	for _, v := range s.series {
		if !v.IsVariable() {
			continue
		}

		length := in.Axes[v.Path].Length
		if c := v.clock; len(c.runs) == number {
			c.add(s.choice.Steps.of(length))
		} else if s.choice.Steps == nil && c.runs[number].Count != length {
			return chooseVariables("its %s does not have the steps of the other variables", v.Variable())
		}

		if err := v.checkCopyable(in, number); err != nil {
			return err
		}
	}

	for _, v := range s.series {
		if err := s.rewrite(v, in, number); err != nil {
			return err
		}
	}

	return nil
}

func (c *clock) add(run tree.Run) {
	run.To = c.length
	c.runs, c.length = append(c.runs, run), c.length+run.Count
}

// checkCopyable also counts the bytes that the input has of the series.
func (v *series) checkCopyable(in input, number int) error {
	source, run := in.At(v.Path), v.runOf(number)
	v.stored += source.Stored
	hasOwnFilters := store.MissingFilter(source.Storage) == 0 && store.LossyFilter(source.Storage) == 0
	if reason := store.Sealed(source); reason != "" && !hasOwnFilters {
		err := fmt.Errorf("%s cannot be cut or joined, since %s", v.Variable(), reason)
		return problem.With(problem.LeaveOutVariable, err)
	}

	values := run.Gap(source.Space.Dims).Len()
	if !in.IsCoded(source) {
		values += run.Bounds(source.Space.Dims).Len()
	}

	if tree.Product([]int64{values, int64(source.Type.Size)}) > store.Plausible(in.Size) && v.tooSparse == nil {
		v.tooSparse = fmt.Errorf("nearly all of the %s of %s in %s were never written; take only those that were, "+
			"as with `meshz extract --steps`", words.Count(run.Count, "step"), v.Variable(), in.Path)
	}

	return nil
}

// rewrite gives new values to a series whose own would be wrong in the new file.
func (s *Subset) rewrite(v *series, in input, number int) (err error) {
	share, gives := s.Share(number, in.File, v.Path)
	_, holdsTimes := s.first.Times[v.Path]
	switch {
	case !gives:
	case v.Offsets.IsTable:
		share.Values, err = v.offsets(share.Run)
	case holdsTimes:
		share.Values, err = s.timesOf(v, in, share)
	}

	if share.Values != nil {
		if s.values[number] == nil {
			s.values[number] = map[string][]byte{}
		}

		s.values[number][v.Path] = share.Values
	}

	return err
}

func (v *series) offsets(run tree.Run) (values []byte, err error) {
	for step := run.To; step < run.To+run.Count; step++ {
		value := v.Type.Holding(step * v.Offsets.Rise)
		if value == nil {
			return nil, fmt.Errorf("%s cannot hold the place of step %d; join fewer files", v.Variable(), step)
		}

		values = append(values, value...)
	}

	return values, nil
}

func (v *series) resize() {
	v.Stored = v.stored
	last := v.runOf(len(v.clock.runs) - 1)
	Resize(v.Object, v.Axis, (last.To+last.Count)*v.Rows)
}

// Resize gives an axis another length. It changes copies of the extents, since other trees share them.
func Resize(o *tree.Object, axis int, length int64) {
	o.Space.Dims = slices.Clone(o.Space.Dims)
	o.Space.Dims[axis] = length
	if o.Space.MaxDims[axis] == tree.Unlimited {
		return
	}

	o.Space.MaxDims = slices.Clone(o.Space.MaxDims)
	o.Space.MaxDims[axis] = length
	if length == 0 {
		o.Space.MaxDims[axis] = tree.Unlimited // netCDF has no other empty dimension
		o.Storage = o.Storage.Rechunked(tree.Blocks(o.Space.Dims, o.Storage.Chunk, 1), o.Storage.Filters)
	} else if o.Storage.Chunk != nil {
		o.Storage.Chunk = slices.Clone(o.Storage.Chunk)
		o.Storage.Chunk[axis] = min(o.Storage.Chunk[axis], length)
	}
}
