package arrays

import (
	"fmt"
	"slices"

	"meshz/internal/chunkcodec"
	"meshz/internal/coding/stream"
)

// Array describes little-endian floats, the last axis fastest.
type Array struct {
	Shape []int `json:"shape"`
	// Axis is that of the points, and Size the bytes in a value.
	Axis int `json:"axis"`
	Size int `json:"size"`
	// Note is the caller's own.
	Note string `json:"note"`
}

// Len returns the number of values.
func (a Array) Len() int { return product(a.Shape) }

func product(lengths []int) int {
	n := 1
	for _, length := range lengths {
		n *= length
	}

	return n
}

func (a Array) check(m *Mesh) error {
	const mostValues = 1 << 40
	count := 1.0
	for _, length := range a.Shape {
		count *= float64(max(length, 1))
	}

	switch {
	case a.Size != 4 && a.Size != 8 || a.Axis < 0 || a.Axis >= len(a.Shape) || count > mostValues:
		return fmt.Errorf("no array of floats has the shape %v, with its points along axis %d", a.Shape, a.Axis)
	case a.Shape[a.Axis] != m.points:
		return fmt.Errorf("axis %d of the shape %v is not that of the mesh's %d points; give the right axis",
			a.Axis, a.Shape, m.points)
	case product(a.Shape[a.Axis+1:]) > stream.MaxLayers:
		return fmt.Errorf("the shape %v has over %d values after each point; move the points to a later axis",
			a.Shape, stream.MaxLayers)
	}

	return nil
}

// chunk is some of the array that has a stream of its own.
type chunk struct {
	chunkcodec.Params
	firstLayer int
}

func (c chunk) of(values []byte) []byte { return values[c.firstLayer*c.Points*c.Size:][:c.Bytes()] }

// chunks cuts along the axes before the points, so that a walk's memory has a limit.
func (a Array) chunks() (all []chunk) {
	const mostLayers = 256
	if a.Len() == 0 {
		return nil
	}

	outer, inner := product(a.Shape[:a.Axis]), product(a.Shape[a.Axis+1:])
	together := max(mostLayers/inner, 1)
	for first := 0; first < outer; first += together {
		shape := stream.Shape{Outer: min(together, outer-first), Points: a.Shape[a.Axis], Inner: inner}
		all = append(all, chunk{chunkcodec.Params{Shape: shape, Size: a.Size}, first * inner})
	}

	return all
}

// levels returns the length of the last axis but that of the points.
func (a Array) levels() int {
	others := slices.Delete(slices.Clone(a.Shape), a.Axis, a.Axis+1)
	if len(others) == 0 {
		return 1
	}

	return others[len(others)-1]
}

// levelsOf returns the level of each layer of a chunk.
func (a Array) levelsOf(c chunk) []int {
	levels := make([]int, c.Outer*c.Inner)
	for l := range levels {
		levels[l] = (c.firstLayer + l) % a.levels()
	}

	return levels
}
