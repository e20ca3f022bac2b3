// Package codec compresses arrays of floating-point values on a mesh to within an error bound.
//
// Every restored value is within the bound and within the range of the original's ordinary values.
// Zeros, NaNs, infinities, magnitudes from 1e30 up and declared fills come back bit for bit.
// A stream decodes to the same bits on every CPU and with any number of threads.
package codec

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"meshz/codec/mesh"
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/traversal"
	"meshz/internal/coding/wire"
	"meshz/internal/support/problem"
)

var (
	// ErrCorrupt means that a stream is damaged, or was made for another mesh, shape or type.
	ErrCorrupt = wire.ErrCorrupt
	// ErrUnsupported means that a stream comes from a later release.
	ErrUnsupported = problem.ErrUnsupported
	// ErrNoSimplices means that Traversal was asked of a mesh with no triangles or tetrahedra.
	ErrNoSimplices = errors.New("the traversal predictor needs triangles or tetrahedra")
)

// Predictor is a way to predict a value from those already decoded.
type Predictor int

const (
	// Kriging interpolates from the nearest points and the layers before. It needs only positions.
	Kriging Predictor = iota
	// Traversal is the method of Ren, Liang and Guo (2024). It needs simplices.
	Traversal
)

// Shape lays out an array as [Outer][Points][Inner], the last fastest.
// Outer x Inner, the number of layers, is at most MaxLayers.
type Shape struct{ Outer, Points, Inner int }

// MaxLayers is the most values that one stream holds for each point.
const MaxLayers = kriging.MaxLayers

// Len returns the number of values.
func (s Shape) Len() int { return s.Outer * s.Points * s.Inner }

// Options says how to compress. The zero value is lossless.
type Options struct {
	// Bound is the greatest error.
	Bound float64
	// Pointwise makes Bound a fraction of each value's magnitude.
	Pointwise bool
	// Fills are values to keep exact, and that no other value may become.
	Fills     []float64
	Predictor Predictor
	// Cycle, if not zero, hints that layers this far apart are alike, as one level is in successive time steps.
	Cycle int
	// Threads limits the goroutines used. Zero means every core.
	Threads int
}

// Plan holds the work that all fields on a mesh share. It is safe for concurrent use.
type Plan struct {
	points    int
	simplices int
	kriging   func() *kriging.Plan
	graph     func() *traversal.Graph
}

// NewPlan returns the plan for a mesh, which must not change afterwards. The work is done when a field first needs it.
func NewPlan(m *mesh.Mesh) (*Plan, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return &Plan{
		points: len(m.Points), simplices: m.Len(),
		kriging: sync.OnceValue(func() *kriging.Plan { return kriging.NewPlan(m.Points, 0) }),
		graph:   sync.OnceValue(func() *traversal.Graph { return traversal.NewGraph(m, 0) }),
	}, nil
}

func (p *Plan) check(shape Shape, values int) error {
	switch {
	case shape.Outer < 0 || shape.Inner < 0 || shape.Outer > MaxLayers || shape.Inner > MaxLayers || shape.Outer*shape.Inner > MaxLayers:
		return fmt.Errorf("shape %v has more than %d layers", shape, MaxLayers)
	case shape.Points < 0 || shape.Points > math.MaxInt32 || shape.Len() != values:
		return fmt.Errorf("shape %v does not hold %d values", shape, values)
	case p != nil && p.points != shape.Points:
		return fmt.Errorf("shape %v is not on a mesh of %d points", shape, p.points)
	}
	return nil
}

// The first byte of a stream is version<<4 | method<<1 | (1 for float64). The last four are its checksum.
const (
	version = 1

	methodExact     = 0
	methodKriging   = 1
	methodTraversal = 2
)

func tag[T wire.Float](method byte) byte { return version<<4 | method<<1 | byte(wire.Size[T]()/8) }
