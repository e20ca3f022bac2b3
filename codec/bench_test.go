package codec_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"meshz/codec"
	"meshz/internal/synthetic"
)

func BenchmarkPrediction(b *testing.B) {
	m := synthetic.Globe(60000)
	shape := codec.Shape{Outer: 1, Points: len(m.Points), Inner: 60}
	values := synthetic.Ocean[float32](m, shape)
	plan := newPlan(b, m)
	for i, name := range []string{"kriging", "traversal"} {
		options := codec.Options{Bound: 4e-3, Predictor: codec.Predictor(i)}
		stream, err := codec.Encode(values, shape, plan, options)
		if err != nil {
			b.Fatal(err)
		}
		measure := func(direction string, run func() error) {
			b.Run(name+"/"+direction, func(b *testing.B) {
				for b.Loop() {
					if err := run(); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(values)), "ns/value")
			})
		}
		restored := make([]float32, len(values))
		measure("encode", func() error { _, err := codec.Encode(values, shape, plan, options); return err })
		measure("decode", func() error { return codec.Decode(restored, shape, plan, stream, 0) })
	}
}

// BenchmarkLargestCase round-trips one field on as many points as the paper's largest mesh has.
// scripts/bench.sh --large runs it, and reports its memory.
func BenchmarkLargestCase(b *testing.B) {
	m := synthetic.Cloud(409, 0.8, rand.New(rand.NewPCG(8, 8)))
	shape := codec.Shape{Outer: 1, Points: len(m.Points), Inner: 1}
	options := codec.Options{Bound: 1e-3}
	values := make([]float64, shape.Points)
	restored := make([]float64, shape.Points)
	for i, p := range m.Points {
		values[i] = math.Sin(40*p[0]+3*math.Sin(25*p[1])) * math.Cos(30*p[2])
	}
	for b.Loop() {
		stream, err := codec.Encode(values, shape, newPlan(b, m), options)
		if err == nil {
			err = codec.Decode(restored, shape, newPlan(b, m), stream, 0)
		}
		if err == nil {
			err = synthetic.Check(values, restored, options)
		}
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(8*len(values))/float64(len(stream)), "ratio")
	}
}
