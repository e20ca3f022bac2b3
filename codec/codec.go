// Package codec compresses arrays of floating-point values on a mesh to within an error bound.
//
// Every restored value is within the bound and within the range of the original's ordinary values.
// Zeros, NaNs, infinities, magnitudes from 1e30 up and declared fills come back bit for bit.
// A stream decodes to the same bits on every CPU and with any number of threads.
package codec

import (
	"fmt"

	"meshz/codec/mesh"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/tuning"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

var (
	// ErrCorrupt means that a stream is damaged, or was made for another mesh, shape or type.
	ErrCorrupt = problem.ErrCorrupt
	// ErrUnsupported means that a stream comes from a later release.
	ErrUnsupported = problem.ErrUnsupported
	// ErrNoSimplices means that Traversal was asked of a mesh with no triangles or tetrahedra.
	ErrNoSimplices = stream.ErrNoSimplices
)

// Predictor is a way to predict a value from those already decoded.
type Predictor int

const (
	// Kriging interpolates from the nearest points and the layers before. It needs only positions.
	Kriging Predictor = iota
	// Traversal is the method of Ren, Liang and Guo (2024). It needs simplices.
	Traversal
)

var methods = map[Predictor]stream.Method{Kriging: stream.Kriging, Traversal: stream.Traversal}

// Shape lays out an array as [Outer][Points][Inner], the last fastest.
// Outer x Inner, the number of layers, is at most MaxLayers.
type Shape struct{ Outer, Points, Inner int }

// MaxLayers is the most values that one stream holds for each point.
const MaxLayers = stream.MaxLayers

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
type Plan struct{ shared *stream.Plan }

// NewPlan returns the plan for a mesh, which must not change afterwards. The work is done when a field first needs it.
func NewPlan(m *mesh.Mesh) (*Plan, error) {
	shared, err := stream.NewPlan(m)
	if err != nil {
		return nil, err
	}
	return &Plan{shared}, nil
}

func (p *Plan) inner() *stream.Plan {
	if p == nil {
		return nil
	}
	return p.shared
}

// Encode compresses values. The plan may be nil where the bound is zero.
func Encode[T float32 | float64](values []T, shape Shape, plan *Plan, options Options) ([]byte, error) {
	method, known := methods[options.Predictor]
	if !known && options.Bound > 0 {
		return nil, fmt.Errorf("there is no predictor %d", options.Predictor)
	}
	encoded, err := stream.Encode(values, stream.Shape(shape), plan.inner(), stream.Options{
		Limits:  quantize.Limits{Bound: options.Bound, Pointwise: options.Pointwise},
		Missing: quantize.Missing{Values: options.Fills},
		Method:  method,
		Tuning:  tuning.Options{Cycle: options.Cycle},
		Threads: parallel.InAll(options.Threads),
	})
	return encoded.Stream, err
}

// Decode fills values from a stream that Encode made with the same type, shape and mesh. It uses at most the given
// number of goroutines, or every core for zero. After an error the values are unspecified.
func Decode[T float32 | float64](values []T, shape Shape, plan *Plan, compressed []byte, threads int) error {
	return stream.Decode(values, stream.Shape(shape), plan.inner(), compressed, parallel.InAll(threads))
}
