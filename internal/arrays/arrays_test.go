package arrays_test

import (
	"errors"
	"flag"
	"os"
	"reflect"
	"slices"
	"testing"

	"meshz/codec"
	"meshz/internal/arrays"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/bound"
	"meshz/internal/support/problem"
	"meshz/internal/synthetic"
)

var create = flag.Bool("create", false, "write the golden array if it does not exist yet")

func sample(t testing.TB, shape ...int) (*arrays.Mesh, arrays.Array, []float32) {
	m := synthetic.Globe(shape[1])
	on, err := arrays.NewMesh(m.Points, nil)
	if err != nil {
		t.Fatal(err)
	}

	shape[1] = len(m.Points)
	values := synthetic.Ocean[float32](m, codec.Shape{Outer: shape[0], Points: shape[1], Inner: shape[2]})
	return on, arrays.Array{Shape: shape, Axis: 1, Size: 4, Note: "synthetic"}, values
}

func encode(t testing.TB, m *arrays.Mesh, a arrays.Array, values []float32) []byte {
	data, err := arrays.Encode(a, wire.Bytes(values), m, bound.Goal{Abs: 0.5}, tuning.Default)
	if err != nil {
		t.Fatal(err)
	}

	return data
}

// The golden array has too many layers for one stream.
func TestGoldenArray(t *testing.T) {
	const path = "../../testdata/v3/array.bin"
	m, a, values := sample(t, 70, 20, 4)
	data, err := os.ReadFile(path)
	if os.IsNotExist(err) && *create {
		data = encode(t, m, a, values)
		err = os.WriteFile(path, data, 0o644)
	}

	if err != nil {
		t.Fatal(err)
	}

	coded, err := arrays.Parse(data, m)
	if err != nil || !reflect.DeepEqual(coded.Array, a) {
		t.Fatalf("it is %+v, with error %v", coded, err)
	}

	restored := make([]float32, len(values))
	err = errors.Join(coded.Decode(wire.Bytes(restored)), synthetic.Check(values, restored, codec.Options{Bound: 0.5}))
	if err != nil {
		t.Error(err)
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	m, a, values := sample(t, 70, 20, 4)
	data := encode(t, m, a, values)
	for length := range data {
		if _, err := arrays.Parse(data[:length], m); !errors.Is(err, problem.ErrCorrupt) {
			t.Fatalf("the first %d bytes give %v", length, err)
		}
	}
}

// FuzzParse makes the checksum of the head right.
func FuzzParse(f *testing.F) {
	m, a, values := sample(f, 2, 20, 2)
	in := wire.NewReader(encode(f, m, a, values)[len("MSHZ")+1:])
	head, _ := wire.Unseal(in.Block())
	f.Add(head, in.Rest())
	f.Fuzz(func(t *testing.T, head, streams []byte) {
		data := append(wire.AppendBlock([]byte("MSHZ\x01"), wire.Seal(slices.Clone(head))), streams...)
		coded, err := arrays.Parse(data, m)
		if err == nil && coded.Len() < 1<<20 {
			err = coded.Decode(make([]byte, coded.Len()*coded.Size))
		}

		if err != nil && problem.Kind(err) == "" {
			t.Errorf("%v is of no kind", err)
		}
	})
}
