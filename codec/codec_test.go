package codec_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/coding/wire"
	"meshz/internal/synthetic"
)

func newPlan(t testing.TB, m *mesh.Mesh) *codec.Plan {
	t.Helper()
	plan, err := codec.NewPlan(m)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// roundTrip checks every promise of the codec, decoding with a plan of its own, and returns the size of the stream.
func roundTrip[T wire.Float](t *testing.T, m *mesh.Mesh, values []T, shape codec.Shape, options codec.Options) int {
	t.Helper()
	return roundTripWith(t, newPlan(t, m), newPlan(t, m), values, shape, options)
}

func roundTripWith[T wire.Float](
	t *testing.T,
	there, back *codec.Plan,
	values []T,
	shape codec.Shape,
	options codec.Options,
) int {
	t.Helper()
	stream, err := codec.Encode(values, shape, there, options)
	if err != nil {
		t.Fatal(err)
	}
	restored := make([]T, len(values))
	if err := codec.Decode(restored, shape, back, stream, 0); err != nil {
		t.Fatal(err)
	}
	if err := synthetic.Check(values, restored, options); err != nil {
		t.Fatal(err)
	}
	if raw := len(wire.Bytes(values)); len(stream) > raw+raw/100+32 {
		t.Fatalf("%d bytes grew to %d", raw, len(stream))
	}
	return len(stream)
}

func randomCase[T wire.Float](t *testing.T, random *rand.Rand) {
	m := synthetic.RandomMesh(random)
	shape := codec.Shape{
		Outer:  1 + random.IntN(3),
		Points: len(m.Points),
		Inner:  []int{1, 1, 2, 5, 9, 21}[random.IntN(6)],
	}
	values, options := synthetic.RandomField[T](random, m, shape)
	options.Cycle = shape.Inner
	if m.Len() > 0 && random.IntN(3) == 0 {
		options.Predictor = codec.Traversal
	}
	roundTrip(t, m, values, shape, options)
}

func TestPromisesHoldForRandomMeshesFieldsAndBounds(t *testing.T) {
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 1))
			randomCase[float32](t, random)
			randomCase[float64](t, random)
		})
	}
}

func TestHazardousValues(t *testing.T) {
	m := synthetic.Plane(60, 0.3, rand.New(rand.NewPCG(1, 1)))
	shape := codec.Shape{Outer: 1, Points: len(m.Points), Inner: 1}
	smooth := func(p [3]float64) float64 { return 2 + math.Sin(3*p[0])*math.Cos(2*p[1]) }
	holed := func(special float64) func(int, [3]float64) float64 {
		return func(i int, p [3]float64) float64 {
			if i%37 == 0 {
				return special
			}
			return smooth(p)
		}
	}
	constant := func(x float64) func(int, [3]float64) float64 { return func(int, [3]float64) float64 { return x } }
	noise := rand.New(rand.NewPCG(2, 2))
	for _, c := range []struct {
		name  string
		value func(i int, p [3]float64) float64
		bound float64
		most  int // bytes, for kriging
	}{
		{"NaN", holed(math.NaN()), 1e-3, 1000},
		{"infinity", holed(math.Inf(-1)), 1e-3, 1000},
		{"undeclared fill", holed(float64(float32(-1e34))), 1e-3, 1000},
		{"default fill", holed(9.969209968386869e36), 1e-3, 1000},
		{"small fill", holed(-999), 1e-3, 1000},
		{"negative zero", holed(math.Copysign(0, -1)), 1e-3, 1000},
		{"outliers near 1e29", holed(9e29), 1e-3, 2500},
		{"values around a fill", func(_ int, p [3]float64) float64 { return -1001 + smooth(p) }, 0.5, 1000},
		{"mostly zero and tiny", func(i int, _ [3]float64) float64 {
			return max(float64(i%20-18), 0) * 1e-8 * noise.Float64()
		}, 1e-9, 1000},
		{"all fill", constant(-1e34), 1, 50},
		{"all zero", constant(0), 1, 40},
		{"constant", constant(3.7), 1e-3, 40},
		{"ramp", func(_ int, p [3]float64) float64 { return 1 + p[0] + 2*p[1] }, 3e-3, 450},
		{"bin edges", func(i int, _ [3]float64) float64 { return 1 + 0.1*float64(i%50) }, 0.1, 3000},
		{"small range on a large offset", func(_ int, p [3]float64) float64 { return 1e6 + smooth(p) }, 0.07, 2000},
		{"bound of zero", holed(1), 0, 30000},
		{"bound below one ulp", holed(1), 1e-20, 30000},
		{"bound far above the range", holed(1), 1e300, 60},
		{"noise", func(int, [3]float64) float64 { return noise.NormFloat64() }, 1e-9, 30000},
		{"subnormals", func(_ int, p [3]float64) float64 { return 1e-41 * smooth(p) }, 3e-44, 3000},
		{"near 1e29", func(_ int, p [3]float64) float64 { return 3e29 * smooth(p) }, 1e27, 1000},
	} {
		t.Run(c.name, func(t *testing.T) {
			wide := make([]float64, shape.Points)
			narrow := make([]float32, shape.Points)
			for i, p := range m.Points {
				wide[i] = c.value(i, p)
				narrow[i] = float32(wide[i])
			}
			options := codec.Options{Bound: c.bound, Fills: []float64{-999}}
			size := max(roundTrip(t, m, wide, shape, options), roundTrip(t, m, narrow, shape, options))
			if size > c.most {
				t.Errorf("%d bytes, want at most %d", size, c.most)
			}
			options.Predictor = codec.Traversal
			roundTrip(t, m, wide, shape, options)
			roundTrip(t, m, narrow, shape, options)
		})
	}
}

func TestHazardousMeshesStillCompress(t *testing.T) {
	for name, change := range map[string]func(m *mesh.Mesh){
		"loose nodes":     func(m *mesh.Mesh) { m.Simplices = m.Simplices[:len(m.Simplices)/6*3] },
		"separate basins": func(m *mesh.Mesh) { m.Simplices = slices.Delete(m.Simplices, 3000, 4500) },
		"coincident":      func(m *mesh.Mesh) { clear(m.Points) },
		"collinear":       func(m *mesh.Mesh) { synthetic.Stretch(m, [3]float64{1, 0, 0}) },
		"slivers":         func(m *mesh.Mesh) { synthetic.Stretch(m, [3]float64{1000, 1, 0}) },
		"zero-area cells": func(m *mesh.Mesh) {
			m.Simplices = append([]int32{0, 0, 1, 5, 5, 5, 0, 1, 2}, m.Simplices...)
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := synthetic.Plane(40, 0, nil)
			values := make([]float64, len(m.Points))
			for i, p := range m.Points {
				values[i] = 5 + math.Sin(2*p[0]) + p[1]*p[1]
			}
			change(m)
			for _, predictor := range []codec.Predictor{codec.Kriging, codec.Traversal} {
				size := roundTrip(t, m, values, codec.Shape{Outer: 1, Points: len(values), Inner: 1},
					codec.Options{Bound: 1e-3, Predictor: predictor})
				if size > 2*len(values) {
					t.Errorf("predictor %d needs %d bytes for %d values", predictor, size, len(values))
				}
			}
		})
	}
}

func TestWildPredictionsAtTheEdgeOfWhatCanBeCoded(t *testing.T) {
	m := synthetic.Plane(12, 0, nil)
	random := rand.New(rand.NewPCG(9, 9))
	shape := codec.Shape{Outer: 1, Points: len(m.Points), Inner: 8}
	values := make([]float64, shape.Len())
	for i := range values {
		// Layers that double teach the layer terms to amplify, and one column in ten then defies them.
		values[i] = random.Float64() - 0.5
		if i%8 > 0 && i/8%10 > 0 {
			values[i] = -3.9 * values[i-1]
		} else if i%8 > 0 {
			values[i] *= 1e4
		}
	}
	for shift := 28; shift < 46; shift++ {
		roundTrip(t, m, values, shape, codec.Options{Bound: math.Ldexp(1, -shift)})
	}
}

func TestTinyFields(t *testing.T) {
	for _, n := range []int{0, 1, 2, 17} {
		m := &mesh.Mesh{Points: make([][3]float64, n)}
		values := make([]float64, 40*n)
		for i := range values {
			m.Points[i%n][0] = float64(i % n)
			values[i] = math.Sqrt(float64(i + 2))
		}
		roundTrip(t, m, values[:n], codec.Shape{Outer: 1, Points: n, Inner: 1}, codec.Options{Bound: 0.01})
		roundTrip(t, m, values, codec.Shape{Outer: 40, Points: n, Inner: 1}, codec.Options{Bound: 0.01})
	}
}

func TestStreamsDoNotDependOnThreadsOrOnWhatAPlanHasSeen(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	m := synthetic.Plane(370, 0.3, random) // three tiles
	shape := codec.Shape{Outer: 1, Points: len(m.Points), Inner: 4}
	values := synthetic.Ocean[float32](m, shape)
	alone, err := codec.Encode(values, shape, newPlan(t, m), codec.Options{Bound: 1e-3, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	shared := newPlan(t, m)
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			stream, err := codec.Encode(values, shape, shared, codec.Options{Bound: 1e-3, Threads: 8})
			if err != nil || !bytes.Equal(stream, alone) {
				t.Errorf("the stream differs, with error %v", err)
			}
		})
	}
	group.Wait()
	roundTrip(t, m, values, shape, codec.Options{Bound: 1e-3})
}

func TestMisuseIsAnError(t *testing.T) {
	m := synthetic.Plane(20, 0, nil)
	shape := codec.Shape{Outer: 1, Points: len(m.Points), Inner: 1}
	values := synthetic.Ocean[float64](m, shape)
	plan := newPlan(t, m)
	for _, options := range []codec.Options{
		{Bound: -1}, {Bound: math.NaN()}, {Bound: math.Inf(1)}, {Bound: 1, Predictor: 7},
	} {
		if _, err := codec.Encode(values, shape, plan, options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
	if _, err := codec.Encode(values[1:], shape, plan, codec.Options{}); err == nil {
		t.Error("too few values were accepted")
	}
	_, err := codec.Encode(values, shape, newPlan(t, &mesh.Mesh{Points: m.Points}),
		codec.Options{Bound: 1, Predictor: codec.Traversal})
	if !errors.Is(err, codec.ErrNoSimplices) {
		t.Errorf("traversal with no simplices: %v", err)
	}
	if _, err := codec.NewPlan(&mesh.Mesh{Points: m.Points, Corners: 3, Simplices: []int32{0, 1, 400}}); err == nil {
		t.Error("a corner beyond the points was accepted")
	}

	stream, _ := codec.Encode(values, shape, plan, codec.Options{Bound: 1e-3})
	other := newPlan(t, synthetic.Plane(20, 0.3, rand.New(rand.NewPCG(4, 4))))
	if err := codec.Decode(values, shape, other, stream, 0); !errors.Is(err, codec.ErrCorrupt) {
		t.Errorf("another mesh: %v", err)
	}
	stream[0] += 2 << 4
	err = codec.Decode(values, shape, plan, sealed(stream[:len(stream)-4]), 0)
	if !errors.Is(err, codec.ErrUnsupported) {
		t.Errorf("a later version: %v", err)
	}
}
