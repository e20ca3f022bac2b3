package stream_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
	"meshz/internal/synthetic"
)

// fronts has layers that are alike in ways which change from place to place, so that there is something to learn.
func fronts[T wire.Float](t testing.TB, side, outer, inner int) sample[T] {
	random := rand.New(rand.NewPCG(6, 6))
	m := synthetic.Plane(side, 0.5, random)
	s := newSample[T](t, m, outer, inner)
	field := quantize.Field[T]{Outer: outer, Points: s.shape.Points, Inner: inner}
	for point := range m.Points {
		own, east := random.NormFloat64(), float64(point%side)/float64(side)
		for l := range field.Layers() {
			at := &s.values[field.Index(point, l)]
			own = own*(1-1.8*east) + 0.2*random.NormFloat64()
			if *at != 0 && *at != fill {
				*at = T(5 + own)
			}

			if l%inner > 2+point*2*inner/len(m.Points) {
				*at = fill
			}
		}
	}

	return s
}

func atBest(o stream.Options) stream.Options {
	o.Tuning.Effort, o.Tuning.Earlier = tuning.Best, &tuning.Choice{Settings: kriging.Usual}
	return o
}

func TestGoldenNetworks(t *testing.T) {
	o := atBest(within(quantize.Limits{Bound: bound}))
	fronts[float32](t, 26, 1, 20).goldenOf(t, 3, "network", o)
	o.Tuning.Cycle = 8
	fronts[float64](t, 26, 2, 8).goldenOf(t, 3, "network-first-apart", inParts(o, 0, true))
}

func TestANetworkIsUsedOnlyWhereItPays(t *testing.T) {
	o := atBest(within(quantize.Limits{Bound: bound}))
	without := o
	without.Tuning.Effort = tuning.Default

	s := fronts[float32](t, 40, 1, 20)
	corrected, plain := s.encode(t, o), s.encode(t, without)
	s.decode(t, o, corrected)
	if len(corrected) > len(plain)*95/100 {
		t.Errorf("it has %d bytes with a network, and %d without", len(corrected), len(plain))
	}

	tiny := fronts[float32](t, 8, 1, 4)
	if version := tiny.encode(t, o)[0] >> 4; version != 2 {
		t.Errorf("a tiny field is of version %d", version)
	}
}

func TestNetworkKernelsAndTwinsAgree(t *testing.T) {
	hasVectors := ieee.Vectors
	defer func() { ieee.Vectors = hasVectors }()

	o := atBest(within(quantize.Limits{Bound: bound}))
	o.Tuning.Earlier.Fine, o.Tuning.Earlier.ZeroIsValue = 2, 1
	s := fronts[float32](t, 22, 1, 17)
	withKernels := s.encode(t, o)
	ieee.Vectors = false
	if twin := fronts[float32](t, 22, 1, 17).encode(t, o); !bytes.Equal(twin, withKernels) || twin[0]>>4 != 3 {
		t.Errorf("the twins give %d bytes of version %d, and the kernels %d", len(twin), twin[0]>>4, len(withKernels))
	}
}

func TestTheSurfaceNeedsNoNetwork(t *testing.T) {
	s := fronts[float32](t, 30, 1, 20)
	for name, o := range everyScale(s) {
		o = inParts(atBest(o), 0, true)
		compressed := s.encode(t, o)
		whole := wire.View[float32](s.decode(t, o, compressed))
		pick, surface := stream.Pick{all(1), all(s.shape.Points), all(1)}, make([]float32, s.shape.Points)
		err := stream.DecodePick(surface, pick, s.shape, s.plan, wire.InMemory(compressed), parallel.One)
		if isExact := compressed[0]>>4 == 1; !isExact &&
			(err != nil || !bytes.Equal(wire.Bytes(surface), wire.Bytes(picked(whole, pick, s.shape)))) {
			t.Errorf("%s: it differs, with error %v", name, err)
		}
	}
}
