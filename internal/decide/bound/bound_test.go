package bound

import (
	"testing"

	"meshz/internal/coding/quantize"
)

func TestEveryKindHasOneMeaningAndItsOwnField(t *testing.T) {
	for _, kind := range Kinds {
		if (kind.limit == nil) == (kind.quality == nil) {
			t.Errorf("%s needs either a limit or a quality", kind.Name)
		}
		var goal Goal
		*kind.In(&goal) = 0.5
		if got := goal.String(); got != kind.Name+" 0.5" {
			t.Errorf("setting %s gives %q", kind.Name, got)
		}
	}
}

func TestTheTightestBoundHolds(t *testing.T) {
	values := Spread{Extent: quantize.Extent{Min: 1, Max: 5}, Unit: 2}
	for _, c := range []struct {
		goal                Goal
		absolute, pointwise float64
	}{
		{Goal{}, 0, 0},
		{Goal{Rel: 0.25}, 2, 0},
		{Goal{Rel: 0.25, Abs: 0.5}, 0.5, 0},
		{Goal{Pwrel: 0.5}, 5, 0.5},
		{Goal{Pwrel: 0.5, Abs: 2.5}, 2.5, 0.25},
	} {
		b, err := c.goal.Resolve(values, nil)
		if err != nil || b.Absolute != c.absolute || b.Pointwise != c.pointwise {
			t.Errorf("%v gives %+v, %v", c.goal, b, err)
		}
	}
}

func TestASearchReturnsOnlyABoundThatPassed(t *testing.T) {
	// Quality falls with the bound, and jumps just where the floor is.
	margin := func(bound float64) (float64, error) {
		if bound > 3 {
			return -5, nil
		}
		return 5 - bound, nil
	}
	for _, guess := range []float64{1e-3, 1, 100} {
		if found, err := search(guess, 1000, margin); err != nil || found > 3 || found < 2.5 {
			t.Errorf("from %v it found %v, %v", guess, found, err)
		}
	}
}
