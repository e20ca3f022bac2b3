package frame1

import (
	"testing"

	"meshz/internal/coding/quantize"
)

func TestNoValueMayBecomeAFillOrLeaveTheRange(t *testing.T) {
	values := []float64{-1, 1, 3}
	fills := quantize.NewFills[float64](quantize.Missing{Values: []float64{2}})
	frame := Choose(values, fills, quantize.Extent{Min: -1, Max: 3}, 1.5, false)
	if frame.Accepts(1, 2) || frame.Accepts(1, 0) || frame.Accepts(1, 2.6) || !frame.Accepts(1, 2.5) {
		t.Error("it accepts a fill, a zero or a large error, or refuses an error at the bound")
	}
	if lo, hi := frame.Value(-1e9, false), frame.Value(1e9, false); lo != -1 || hi != 3 {
		t.Errorf("values reach from %v to %v", lo, hi)
	}
	if frame.Value(frame.Position(0), false) == 0 {
		t.Error("a position gave zero")
	}
}
