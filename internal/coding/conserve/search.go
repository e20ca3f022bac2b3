package conserve

import (
	"math"
	"slices"
	"sync"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// The encoder's search. Nothing in this file is part of the format.

// Goal is how well to keep the means.
type Goal struct {
	// Weights has one for each point, or one for each value, or is nil for equal ones. None is negative or infinite.
	Weights []float64
	// Tolerances has the most by which each layer's mean may move.
	Tolerances []float64
}

// Tolerance is the share of its bound by which a layer's mean may move.
const Tolerance = 1e-3

// Rounding returns by how much a mean may move in any case, for values of some size in bytes and magnitude.
func Rounding(size int, largest float64) float64 {
	if size == 4 {
		return largest * 0x1p-23
	}
	return largest * 0x1p-52
}

type searcher[T wire.Float] struct {
	*Goal
	field   *quantize.Field[T]
	limits  quantize.Limits
	fills   *quantize.Fills[T]
	threads parallel.Threads
	shifts  Shifts[T]
	shrinks []uint8
}

// Search has a field coded with smaller and smaller bounds, until each layer has room for its shift.
// It returns the shifts for the last of those, and the wire.Sum of the values that they give.
func Search[T wire.Float](
	field *quantize.Field[T], limits quantize.Limits, missing quantize.Missing, goal *Goal, threads parallel.Threads,
	code func(shrinks []uint8),
) (*Shifts[T], uint64) {
	const firstShrink = 2
	s := &searcher[T]{Goal: goal, field: field, limits: limits, fills: quantize.NewFills[T](missing), threads: threads}
	s.shifts = Shifts[T]{ticks: make([]int, field.Layers()), fills: field.Scales.FillsWithin()}
	s.shifts.fills = append(s.shifts.fills, field.Scales.FixedEnds()...)
	s.shrinks = slices.Repeat([]uint8{firstShrink}, field.Layers())
	room := borrow(len(field.Values) * wire.Size[T]())
	defer spareRoom.Put(room)
	field.Restored = wire.View[T](*room)
	for attempt := 0; ; attempt++ {
		code(s.shrinks)
		if sum, ok := s.solve(attempt); ok {
			return &s.shifts, sum
		}
	}
}

// spareRoom passes memory from chunk to chunk, since touching new memory takes as long as a pass over it.
var spareRoom sync.Pool

func borrow(bytes int) *[]byte {
	room, _ := spareRoom.Get().(*[]byte)
	if room == nil {
		room = new([]byte)
	}
	*room = memory.Resize(*room, bytes)
	return room
}

// solve looks for the shifts. Where it finds none for a layer, it makes that layer's bound smaller.
// Values that are held at an end of the range do not move, so it may take a few tries.
func (s *searcher[T]) solve(attempt int) (sum uint64, ok bool) {
	const mostTries = 6
	clear(s.shifts.ticks)
	tallies := s.survey()
	for try := 1; ; try++ {
		settled, hopeless := true, false
		for l, t := range tallies {
			if s.isKept(l, t) {
				continue
			}
			settled = false
			ticks := s.nextTicks(l, t)
			room := int(s.shrinks[l]) * ticksInPitch / 2 / quantize.Shrinks
			if t.broken || try >= mostTries || max(ticks, -ticks) > room {
				hopeless = true
				s.shrink(l, ticks, attempt)
			}
			s.shifts.ticks[l] = ticks
		}
		if hopeless || settled && try > 1 {
			return sum, settled
		}
		sum = s.try(tallies)
	}
}

func (s *searcher[T]) isKept(layer int, t tally) bool {
	const margin = 0.99 // for a check that adds up in another order
	tolerance := max(s.Tolerances[layer], Rounding(wire.Size[T](), t.largest)/2)
	return !t.broken && !(math.Abs(t.error) > margin*tolerance*t.weight)
}

func (s *searcher[T]) nextTicks(layer int, t tally) int {
	ticks := math.Round(-t.error / t.moving / unit(s.field.Scales, layer))
	if !(math.Abs(ticks) < ticksInPitch) {
		return ticksInPitch
	}
	if ticks == 0 {
		ticks = math.Copysign(1, -t.error)
	}
	return s.shifts.ticks[layer] + int(ticks)
}

// shrink makes room for a shift, and more each time, since the errors change with the bound.
// With no bound left a layer is exact, so the search ends.
func (s *searcher[T]) shrink(layer, ticks, attempt int) {
	const half = quantize.Shrinks / 2
	now := int(s.shrinks[layer])
	// Errors shrink with the bound, so the shift that is needed does too.
	needed := float64(max(ticks, -ticks)) / (ticksInPitch / 2) * quantize.Shrinks / float64(quantize.Shrinks-now+1)
	wanted := int(quantize.Shrinks*needed/(1+needed)) + 1 + attempt*attempt/4
	s.shrinks[layer] = uint8(min(max(min(wanted, half), now+1+now/half*attempt), quantize.Shrinks))
}
