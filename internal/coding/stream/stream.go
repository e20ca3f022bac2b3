// Package stream frames the compressed values of one chunk. docs/spec/stream.md describes the format.
package stream

import (
	"fmt"
	"math"
	"sync"

	"meshz/codec/mesh"
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/traversal"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// Shape lays out an array as [Outer][Points][Inner], the last fastest.
type Shape struct{ Outer, Points, Inner int }

// MaxLayers is the most values that one stream holds for each point.
const MaxLayers = kriging.MaxLayers

// Len returns the number of values.
func (s Shape) Len() int { return s.Outer * s.Points * s.Inner }

func (s Shape) check(values int, plan *Plan) error {
	inRange := func(n, most int) bool { return n >= 0 && n <= most }
	switch {
	case !inRange(s.Outer, MaxLayers) || !inRange(s.Inner, MaxLayers) || s.Outer*s.Inner > MaxLayers:
		return fmt.Errorf("shape %v has more than %d layers", s, MaxLayers)
	case !inRange(s.Points, math.MaxInt32) || s.Len() != values:
		return fmt.Errorf("shape %v does not hold %d values", s, values)
	case plan != nil && len(plan.mesh.Points) != s.Points:
		return fmt.Errorf("shape %v is not on a mesh of %d points", s, len(plan.mesh.Points))
	}
	return nil
}

func fieldOf[T wire.Float](values []T, shape Shape) *quantize.Field[T] {
	return &quantize.Field[T]{Values: values, Outer: shape.Outer, Points: shape.Points, Inner: shape.Inner}
}

// Plan holds the work that all fields on a mesh share. It is safe for concurrent use.
// Each part is built when a field first needs it, with that field's threads.
type Plan struct {
	mesh *mesh.Mesh

	sorted, joined sync.Once
	tiles          *route.Plan
	graph          *traversal.Graph
}

// NewPlan returns the plan for a mesh, which must not change afterwards.
func NewPlan(m *mesh.Mesh) (*Plan, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return &Plan{mesh: m}, nil
}

func (p *Plan) forKriging(threads parallel.Threads) *route.Plan {
	p.sorted.Do(func() { p.tiles = route.NewPlan(p.mesh.Points, p.mesh.Directions, threads) })
	return p.tiles
}

func (p *Plan) forTraversal(threads parallel.Threads) *traversal.Graph {
	p.joined.Do(func() { p.graph = traversal.NewGraph(p.mesh, threads) })
	return p.graph
}
