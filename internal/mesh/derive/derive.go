// Package derive predicts the arrays of a mesh from each other.
// A file names its rules, so each must give the same bits in every release. docs/spec/rules.md describes them.
package derive

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"meshz/internal/coding/exact"
	"meshz/internal/coding/ieee"
	"meshz/internal/mesh/geometry"
)

// Rule says how to predict an array. It is part of the manifest, so its JSON form is fixed.
type Rule struct {
	Name string `json:"name"`
	// Points and Arrays are what it takes, in the order that its name implies.
	Points []geometry.Coordinates `json:"points,omitempty"`
	Arrays []string               `json:"arrays,omitempty"`
	// Base is the index of the first row, in the tables that it takes.
	Base int `json:"base,omitempty"`
	// Part is which number to take of a point.
	Part Part `json:"part,omitempty"`
	// Scale, if not zero, multiplies the prediction.
	Scale float64 `json:"scale,omitempty"`
}

// Paths lists the arrays that the rule reads.
func (r *Rule) Paths() []string {
	paths := slices.Clone(r.Arrays)
	for _, c := range r.Points {
		for _, axis := range c.Axes {
			paths = append(paths, axis.Path)
		}
	}
	return paths
}

// Source gives the arrays that rules take.
type Source interface {
	geometry.Arrays
	Points(geometry.Coordinates) ([]ieee.Vec, error)
	// Width returns the length of an array's rows.
	Width(path string) int
}

// inputs is what a rule takes, as read.
type inputs struct {
	Rule
	points   [][]ieee.Vec
	tables   []table
	floats   [][]float64
	count    int // of the numbers to predict
	width    int // of their rows
	onSphere bool
}

// method is what a rule's name stands for. Its arrays are some tables, and then some of floats.
type method struct {
	points, tables, floats int
	guide                  func(in *inputs) exact.Guide
}

var methods = map[string]method{
	"point":        {1, 0, 0, located(given)},
	"centroid":     {1, 1, 0, located(centroid)},
	"circumcentre": {1, 1, 0, located(circumcentre)},
	"bounded":      {1, 0, 0, located(ofBounds)},
	"corner":       {0, 1, 1, valued(corner)},
	"twin":         {0, 0, 1, twins},
	"length":       {1, 1, 0, valued(length)},
	"angle":        {2, 1, 0, valued(angle)},
	"kite":         {3, 2, 0, valued(kite)},
	"sum":          {0, 0, 1, valued(rowSum)},
	"gathered":     {0, 1, 1, valued(gatheredSum)},
	"tangent":      {0, 4, 4, valued(tangentWeights)},
	"cells":        {1, 0, 0, func(in *inputs) exact.Guide { return exact.Guide{Points: in.points[0]} }},
	"inverse":      {0, 1, 0, listed(inverse)},
	"across":       {0, 2, 0, listed(across)},
	"shared":       {0, 2, 0, listed(shared)},
	"ring":         {0, 2, 0, listed(ring)},
}

// Guide applies a rule to an array of some count and width. Whatever its inputs hold, the guide is safe to use.
func (r *Rule) Guide(from Source, count, width int) (exact.Guide, error) {
	guideOf, err := r.Guides(from, count, width)
	if err != nil {
		return exact.Guide{}, err
	}
	return guideOf(r.Part, r.Scale), nil
}

// Guides reads a rule's inputs once, and returns what applies it with any part and scale.
func (r *Rule) Guides(from Source, count, width int) (guideOf func(Part, float64) exact.Guide, err error) {
	m, known := methods[r.Name]
	if !known || len(r.Points) != m.points || len(r.Arrays) != m.tables+m.floats {
		return nil, fmt.Errorf("there is no rule %q with those inputs", r.Name)
	}
	in := inputs{Rule: *r, count: count, width: width}
	for _, c := range r.Points {
		points, failure := from.Points(c)
		in.points, in.onSphere = append(in.points, points), c.Sphere || c.Angles != ""
		err = errors.Join(err, failure)
	}
	for _, path := range r.Arrays[:m.tables] {
		indices, failure := from.Indices(path)
		in.tables = append(in.tables, table{indices, max(from.Width(path), 1), int32(r.Base)})
		err = errors.Join(err, failure)
	}
	for _, path := range r.Arrays[m.tables:] {
		values, failure := from.Floats(path)
		in.floats = append(in.floats, values)
		err = errors.Join(err, failure)
	}
	if err != nil {
		return nil, err
	}
	return func(part Part, scale float64) exact.Guide {
		own := in
		own.Part, own.Scale = part, scale
		return m.guide(&own)
	}, nil
}

// table is rows of indices.
type table struct {
	entries []int32
	width   int
	base    int32
}

func (t table) rows() int { return len(t.entries) / t.width }

// row returns none for a row that it lacks.
func (t table) row(row int) []int32 {
	if row < 0 || row >= t.rows() {
		return nil
	}
	return t.entries[row*t.width:][:t.width]
}

// at returns an index from zero, or a negative one.
func (t table) at(row, column int) int {
	if entries := t.row(row); column < len(entries) {
		return int(entries[column]) - int(t.base)
	}
	return -1
}

var nowhere = ieee.Vec{math.NaN(), math.NaN(), math.NaN()}

func pointAt(points []ieee.Vec, i int) ieee.Vec {
	if i < 0 || i >= len(points) {
		return nowhere
	}
	return points[i]
}

func valueAt(values []float64, i int) float64 {
	if i < 0 || i >= len(values) {
		return math.NaN()
	}
	return values[i]
}

// valued makes a guide of a formula for a row, which starts as NaNs.
func valued(prepare func(in *inputs) func(row int, out []float64)) func(*inputs) exact.Guide {
	return func(in *inputs) exact.Guide {
		formula := prepare(in)
		return exact.Guide{Values: func(row int, out []float64) {
			for i := range out {
				out[i] = math.NaN()
			}
			formula(row, out)
			for i := 0; i < len(out) && in.Scale != 0; i++ {
				out[i] *= in.Scale
			}
		}}
	}
}
