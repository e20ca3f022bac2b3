package subset

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"meshz/internal/file/tree"
)

// Steps is one step or a slice of them, as Python counts: from zero, or from the end if negative.
type Steps struct {
	text       string
	start, end *int64 // nil where they are left out
	stride     int64  // zero for one step
}

// ParseSteps reads N, FROM:TO or FROM:TO:STRIDE. A slice may leave out any of its numbers.
func ParseSteps(text string) (*Steps, error) {
	const bits = 48 // leaves room for sums
	mistake := fmt.Errorf("%q is no step or slice; write 3 for one, -1 for the last, or 0:12 for twelve", text)
	var numbers [3]*int64
	fields := strings.Split(text, ":")
	for i, field := range fields {
		n, err := strconv.ParseInt(strings.TrimSpace(field), 10, bits)
		switch isLeftOut := field == "" && len(fields) > 1; {
		case i >= len(numbers) || err != nil && !isLeftOut || i == 2 && field != "" && n == 0:
			return nil, mistake
		case !isLeftOut:
			numbers[i] = &n
		}
	}

	s := &Steps{text: text, start: numbers[0], end: numbers[1]}
	if len(fields) > 1 {
		s.stride = *cmp.Or(numbers[2], new(int64(1)))
	}

	return s, nil
}

// ParseRange is ParseSteps for N or FROM:TO, counted only from the start.
func ParseRange(text string) (*Steps, error) {
	s, err := ParseSteps(text)
	if err != nil || strings.Count(text, ":") > 1 || strings.Contains(text, "-") || s.of(math.MaxInt64).Count == 0 {
		return nil, fmt.Errorf("%q is not a range of steps; write 3 for one, or 0:12 for the first twelve", text)
	}

	return s, nil
}

// of returns the steps that are meant among some number. A nil receiver means all.
func (s *Steps) of(length int64) tree.Run {
	run := tree.Run{Rows: 1, Count: length, Stride: 1}
	if s == nil {
		return run
	}

	start, end := s.limits(length)
	distance, stride := end-start, cmp.Or(s.stride, 1)
	if stride < 0 {
		distance, stride = -distance, -stride
	}

	if start < 0 || start >= length || distance <= 0 {
		run.Count = 0
		return run
	}

	run.From, run.Count = start, (distance-1)/stride+1
	if run.Count > 1 {
		run.Stride = s.stride
	}

	return run
}

func (s *Steps) limits(length int64) (start, end int64) {
	fromStart := func(step int64) int64 {
		if step < 0 {
			return step + length
		}

		return step
	}
	if s.stride == 0 {
		return fromStart(*s.start), fromStart(*s.start) + 1
	}

	least, most := int64(0), length
	start, end = least, most
	if s.stride < 0 {
		least, most = -1, length-1
		start, end = most, least
	}

	if s.start != nil {
		start = min(max(fromStart(*s.start), least), most)
	}

	if s.end != nil {
		end = min(max(fromStart(*s.end), least), most)
	}

	return start, end
}
