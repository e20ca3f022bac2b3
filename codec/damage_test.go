package codec_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/codec"
	"meshz/internal/coding/wire"
	"meshz/internal/synthetic"
)

// sealed gives bytes a right checksum, which takes damage past the first line of defence.
func sealed(data []byte) []byte { return wire.Append(slices.Clone(data), wire.Checksum(0, data)) }

var (
	smallMesh  = synthetic.Plane(9, 0, nil)
	smallShape = codec.Shape{Outer: 2, Points: 81, Inner: 5}
)

// smallStreams returns a stream of each kind.
func smallStreams(t testing.TB, plan *codec.Plan) (streams [][]byte) {
	values := synthetic.Ocean[float32](smallMesh, smallShape)
	values[3], values[200] = 0, 9e29
	for _, options := range []codec.Options{
		{}, {Bound: 0.01}, {Bound: 0.05, Pointwise: true}, {Bound: 0.01, Predictor: codec.Traversal},
	} {
		stream, err := codec.Encode(values, smallShape, plan, options)
		if err != nil {
			t.Fatal(err)
		}
		streams = append(streams, stream)
	}
	return streams
}

func TestDamageGivesAnErrorOrTheRightValues(t *testing.T) {
	plan := newPlan(t, smallMesh)
	random := rand.New(rand.NewPCG(5, 5))
	want := make([]float32, smallShape.Len())
	got := make([]float32, smallShape.Len())
	for kind, stream := range smallStreams(t, plan) {
		if err := codec.Decode(want, smallShape, plan, stream, 1); err != nil {
			t.Fatal(err)
		}
		for trial := range 2500 {
			damaged := synthetic.Damage(random, stream)
			if err := codec.Decode(got, smallShape, plan, damaged, 1); err == nil {
				t.Fatalf("stream %d, trial %d: damage was not noticed", kind, trial)
			}
			// Lossy streams also have a checksum of their values.
			err := codec.Decode(got, smallShape, plan, sealed(synthetic.Damage(random, stream[:len(stream)-4])), 1)
			if err == nil && kind > 0 && !bytes.Equal(wire.Bytes(got), wire.Bytes(want)) {
				t.Fatalf("stream %d, trial %d: other values", kind, trial)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	plan := newPlan(f, smallMesh)
	for _, stream := range smallStreams(f, plan) {
		f.Add(stream[:len(stream)-4])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		first := make([]float32, smallShape.Len())
		second := make([]float32, smallShape.Len())
		for i := range second {
			second[i] = 1
		}
		if codec.Decode(first, smallShape, plan, sealed(data), 1) != nil {
			return
		}
		err := codec.Decode(second, smallShape, plan, sealed(data), 1)
		if err != nil || !bytes.Equal(wire.Bytes(first), wire.Bytes(second)) {
			t.Fatalf("the same stream gave other values, with error %v", err)
		}
	})
}

// FuzzEncode keeps its field small and its plan built, so that it gets through many inputs.
func FuzzEncode(f *testing.F) {
	m := synthetic.Plane(4, 0, nil)
	plan := newPlan(f, m)
	f.Add(wire.Bytes(synthetic.Ocean[float64](m, codec.Shape{Outer: 1, Points: 16, Inner: 4})), 0.01, false, false)
	f.Add([]byte("any bytes at all are values"), 1e-300, true, true)
	f.Fuzz(func(t *testing.T, data []byte, bound float64, pointwise, traversal bool) {
		if !(bound >= 0 && bound < 1e308) {
			t.Skip()
		}
		shape := codec.Shape{Outer: 1, Points: len(m.Points), Inner: min(1+len(data)/128, 5)}
		options := codec.Options{Bound: bound, Pointwise: pointwise, Threads: 1}
		if traversal {
			options.Predictor = codec.Traversal
		}
		values := make([]float64, shape.Len())
		copy(wire.Bytes(values), bytes.Repeat(data, 3))
		roundTripWith(t, plan, plan, values, shape, options)
		roundTripWith(t, plan, plan, wire.View[float32](wire.Bytes(values))[:shape.Len()], shape, options)
	})
}
