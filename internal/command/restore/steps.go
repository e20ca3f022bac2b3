package restore

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"meshz/internal/decide/subset"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Steps is a range of time steps, counted from zero. It includes From and not To.
type Steps struct{ From, To int64 }

// ParseSteps reads N, FROM:TO, FROM: or :TO.
func ParseSteps(text string) (*Steps, error) {
	const bits = 48 // leaves room to add one
	from, to, isRange := strings.Cut(text, ":")
	steps := &Steps{0, math.MaxInt64}
	var errFrom, errTo error
	if from != "" || !isRange {
		steps.From, errFrom = strconv.ParseInt(from, 10, bits)
	}
	if !isRange {
		steps.To = steps.From + 1
	} else if to != "" {
		steps.To, errTo = strconv.ParseInt(to, 10, bits)
	}
	if errFrom != nil || errTo != nil || steps.From < 0 || steps.To <= steps.From {
		return nil, fmt.Errorf("%q is not a range of steps; write 3 for one, or 0:12 for the first twelve", text)
	}
	return steps, nil
}

// cut shortens the time axes of a tree, and returns where each dataset that it cut now starts.
func (s *Steps) cut(root *tree.Object) (origins map[string][]int64, err error) {
	origins = map[string][]int64{}
	clock, longest := subset.NewClock(root), int64(-1)
	for _, o := range root.Datasets() {
		for _, axis := range clock.Axes(o) {
			length := o.Space.Dims[axis]
			if origins[o.Path] == nil {
				origins[o.Path] = make([]int64, len(o.Space.Dims))
			}
			origins[o.Path][axis] = s.From
			longest = max(longest, length)
			subset.Resize(o, axis, max(min(s.To, length)-s.From, 0))
		}
	}
	if longest < 0 {
		return nil, problem.With(problem.RestoreEveryStep, errors.New("it has no time axis"))
	}
	if s.From >= longest {
		return nil, fmt.Errorf("it has %d time steps, counted from 0, so there is no step %d; choose an earlier one",
			longest, s.From)
	}
	return origins, nil
}
