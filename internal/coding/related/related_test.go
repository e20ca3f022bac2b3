package related

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"meshz/codec/mesh"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

var create = flag.Bool("create", false, "write the golden streams that are missing")

// example is a chunk of a flood in layers, with a fill, on a base that ends before it does.
type example struct {
	values []float32
	shape  stream.Shape
	plan   *stream.Plan
	base   *Base
}

func newExample(t testing.TB) example {
	e := example{shape: stream.Shape{Outer: 2, Points: 150, Inner: 4}}
	line := &mesh.Mesh{Points: make([][3]float64, e.shape.Points)}
	var bed []float32
	for point := range line.Points {
		line.Points[point][0] = float64(point)
		for level := range 3 {
			bed = append(bed, float32(point%37+level)/4)
		}
	}

	e.base = &Base{Values: wire.Bytes(bed), Size: 4, Box: []Axis{{150, 0, 150}, {3, 0, 4}}}
	bases := Cut[float32](e.base)
	for i := range e.shape.Len() {
		x := max(bases[i%len(bases)], 5+float32(i%29)/64)
		if i%41 == 0 {
			x = []float32{-999, 0, 0.125}[i%3]
		}

		e.values = append(e.values, x)
	}

	var err error
	if e.plan, err = stream.NewPlan(line); err != nil {
		t.Fatal(err)
	}

	return e
}

func (e example) streams(t testing.TB) map[string][]byte {
	totals := &Totals{Length: 4, Stride: 1, Tolerance: 0.01}
	all := map[string][]byte{}
	relations := map[string]Relations{"base": {Base: e.base}, "sums": {Totals: totals}, "both": {e.base, totals}}
	bounds := map[string]quantize.Limits{"abs": {Bound: 0.1}, "pwrel": {Bound: 0.02, Pointwise: true}}
	for name, r := range relations {
		for kind, limits := range bounds {
			options := stream.Options{Limits: limits, Missing: quantize.Missing{Values: []float64{-999}}}
			options.Method = stream.Kriging
			encoded, err := Encode(e.values, e.shape, e.plan, options, r)
			if err != nil {
				t.Fatal(err)
			}

			all[name+"."+kind] = encoded.Stream
		}
	}

	return all
}

func (e example) decode(stored []byte) ([]float32, error) {
	values := make([]float32, len(e.values))
	return values, Decode(values, e.shape, e.plan, stored, e.base.Values, parallel.One)
}

// Each golden file is the SHA-256 of the values, and then the stream.
func TestGoldenStreams(t *testing.T) {
	e := newExample(t)
	for name, stored := range e.streams(t) {
		path := filepath.Join("../../../testdata/v3/related", name)
		golden, err := os.ReadFile(path)
		if err != nil && *create {
			values, _ := e.decode(stored)
			hash := sha256.Sum256(wire.Bytes(values))
			golden = append(hash[:], stored...)
			err = os.WriteFile(path, golden, 0o644)
		}

		if err != nil {
			t.Fatal(err)
		}

		values, err := e.decode(golden[sha256.Size:])
		if hash := sha256.Sum256(wire.Bytes(values)); err != nil || !bytes.HasPrefix(golden, hash[:]) {
			t.Errorf("%s has other values: %v", name, err)
		}
	}
}

func TestAnotherBaseIsRefused(t *testing.T) {
	e := newExample(t)
	stored := e.streams(t)["base.abs"]
	e.base.Values = e.base.Values[4:]
	if _, err := e.decode(stored); !errors.Is(err, problem.ErrCorrupt) {
		t.Error(err)
	}
}

func FuzzDecode(f *testing.F) {
	e := newExample(f)
	for _, stored := range e.streams(f) {
		contents, _ := wire.Unseal(stored)
		f.Add(contents)
	}

	f.Fuzz(func(t *testing.T, contents []byte) {
		_, err := e.decode(wire.Seal(slices.Clone(contents)))
		if err != nil && problem.Kind(err) == "" && !errors.Is(err, stream.ErrNoSimplices) {
			t.Error(err)
		}
	})
}
