package report

import "testing"

func TestScalesSuitTheirValues(t *testing.T) {
	ramp := func(from, to float64, more ...float64) []float64 {
		for i := range 1001 {
			more = append(more, from+(to-from)*float64(i)/1000)
		}
		return more
	}
	for _, c := range []struct {
		values []float64
		lo, hi float64
	}{
		{ramp(2, 30), 2, 30},
		{ramp(-1, 30), -1, 30},
		{ramp(-2, 3), -3, 3},
		{ramp(0, 1, 500, 900), 0.01, 0.992},
	} {
		if s := scaleFor(c.values); s.lo != c.lo || s.hi != c.hi {
			t.Errorf("the scale is from %v to %v, want %v to %v", s.lo, s.hi, c.lo, c.hi)
		}
	}
}
