package codec_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/coding/wire"
	"meshz/internal/synthetic"
)

// golden decodes a stream from format version 1. Its file starts with the SHA-256 of the values that it must give.
// scripts/test.sh also runs this with the purego tag, and on arm64.
func golden[T wire.Float](t *testing.T, name string, m *mesh.Mesh, shape codec.Shape, options codec.Options) {
	t.Run(name, func(t *testing.T) {
		shape.Points = len(m.Points)
		values := synthetic.Ocean[T](m, shape)
		plan := newPlan(t, m)
		for i := 0; i < len(values) && len(values) < 1<<16; i += 101 {
			values[i] = []T{0, T(math.Inf(1)), -999, 0, 0}[i%5]
		}
		options.Fills = []float64{-999}
		restored := make([]T, len(values))
		path := filepath.Join("../testdata/v1/streams", name+".bin")
		file, err := os.ReadFile(path)
		if err == nil {
			err = codec.Decode(restored, shape, plan, file[sha256.Size:], 0)
		}
		if err != nil {
			t.Fatal(err)
		}
		if sum := sha256.Sum256(wire.Bytes(restored)); !bytes.Equal(sum[:], file[:sha256.Size]) {
			t.Error("the stream decodes to other bits")
		}
		if err := synthetic.Check(values, restored, options); err != nil {
			t.Error(err)
		}
	})
}

func TestGoldenStreams(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	meshes := []*mesh.Mesh{synthetic.Plane(24, 0.5, random), synthetic.Globe(600), synthetic.Cube(8, 0.5, random)}
	for i, m := range meshes {
		for j, predictor := range []string{"kriging", "traversal"} {
			name := fmt.Sprintf("%s-%s-", predictor, []string{"plane", "globe", "cube"}[i])
			options := codec.Options{Predictor: codec.Predictor(j), Bound: 0.02}
			golden[float32](t, name+"levels", m, codec.Shape{Outer: 1, Inner: 19}, options)
			options.Pointwise = true
			golden[float64](t, name+"pointwise", m, codec.Shape{Outer: 2, Inner: 1}, options)
			options.Pointwise, options.Bound = false, 1e-4
			golden[float64](t, name+"tight", m, codec.Shape{Outer: 1, Inner: 1}, options)
		}
	}
	golden[float32](t, "kriging-steps", meshes[0], codec.Shape{Outer: 3, Inner: 4},
		codec.Options{Bound: 0.02, Cycle: 4})
	golden[float32](t, "kriging-tiles", synthetic.Plane(260, 0.5, random), codec.Shape{Outer: 1, Inner: 1},
		codec.Options{Bound: 0.02})
	golden[float32](t, "exact", meshes[0], codec.Shape{Outer: 1, Inner: 1}, codec.Options{})
}
