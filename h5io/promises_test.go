package h5io_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"meshz/codec"
	"meshz/h5io"
	"meshz/internal/coding/wire"
	"meshz/internal/file/draft"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/synthetic"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// randomFile writes a random mesh with a random field on it, in a random container.
func randomFile[T float32 | float64](t *testing.T, random *rand.Rand, path string) ([]T, codec.Options, bool) {
	m := synthetic.RandomMesh(random)
	shape := codec.Shape{Outer: 1 + random.IntN(4), Points: len(m.Points), Inner: 1 + random.IntN(7)}
	field, options := synthetic.RandomField[T](random, m, shape)
	f := new(draft.File)
	f.Records("Time", shape.Outer)
	f.Dimension("nCells", shape.Points)
	f.Dimension("levels", shape.Inner)
	draft.Add(f, "field", "Time nCells levels", field).With("missing_value", -999.0)
	for axis, name := range []string{"xCell", "yCell", "zCell", "areaCell"} {
		var values []float64
		for _, p := range m.Points {
			values = append(values, p[axis%3])
		}
		draft.Add(f, name, "nCells", values)
	}
	traversable := m.Corners == 3 && m.Len() > 0
	if traversable {
		f.Dimension("nVertices", m.Len())
		f.Dimension("vertexDegree", 3)
		for i := range m.Simplices {
			m.Simplices[i]++
		}
		draft.Add(f, "cellsOnVertex", "nVertices vertexDegree", m.Simplices)
	}
	check(t, f.Write(path, []store.Container{store.CDF1, store.CDF2, store.CDF5, store.NetCDF4}[random.IntN(4)]))
	return field, options, traversable
}

// contents returns a file's container, tree and values, but for the field's values.
func contents(t *testing.T, path string) (rest []any, field []byte) {
	file, err := store.Open(path)
	check(t, err)
	defer file.Close()
	for _, o := range file.Root.Datasets() {
		if !o.IsVariable() {
			continue
		}
		data, err := file.ReadSerial(o, tree.Whole(o.Space.Dims))
		check(t, err)
		if o.Path == "/field" {
			field, data = data, nil
		}
		rest = append(rest, data)
	}
	return append(rest, file.Container, file.Root), field
}

func read(t *testing.T, path string) []byte {
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

func holdPromises[T float32 | float64](t *testing.T, random *rand.Rand) {
	ctx, folder := t.Context(), t.TempDir()
	in := func(name string) string { return filepath.Join(folder, name) }
	field, bound, traversable := randomFile[T](t, random, in("a"))
	original := read(t, in("a"))
	options := h5io.CompressOptions{
		Layout: []string{"filter", "opaque"}[random.IntN(2)],
		Rules:  []h5io.Rule{{Name: "field"}, {Name: "*", Bound: h5io.Bound{Abs: 1}}},
	}
	options.Rules[0].Bound.Abs = bound.Bound
	if bound.Pointwise {
		options.Rules[0].Bound = h5io.Bound{Pwrel: bound.Bound}
	}
	if traversable && random.IntN(2) == 0 {
		options.Predictor = "traversal"
	}

	// 7: a failure damages no input.
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	_, err := h5io.Compress(cancelled, in("a"), in("a"), options)
	if !errors.Is(err, context.Canceled) || !bytes.Equal(read(t, in("a")), original) {
		t.Fatalf("a cancelled run gave %v, or changed the input", err)
	}

	// 6: the bytes do not depend on the threads.
	options.Threads = 1
	check(t, os.WriteFile(in("one"), original, 0o600))
	_, errOne := h5io.Compress(ctx, in("one"), in("one"), options)
	options.Threads = 5
	errCopy := os.WriteFile(in("b"), original, 0o600)
	_, errInPlace := h5io.Compress(ctx, in("b"), in("b"), options)
	check(t, errOne, errCopy, errInPlace)
	if !bytes.Equal(read(t, in("one")), read(t, in("b"))) {
		t.Fatal("the bytes depend on the threads")
	}

	// 4 and 5: all else is as it was, though a pattern matched it.
	_, errVerify := h5io.Verify(ctx, in("a"), in("b"), h5io.Options{})
	_, errRestore := h5io.Restore(ctx, in("b"), in("b"), h5io.RestoreOptions{NoProvenance: true})
	check(t, errVerify, errRestore)
	want, _ := contents(t, in("a"))
	got, restored := contents(t, in("b"))
	if !reflect.DeepEqual(got, want) {
		t.Fatal("something other than the field's values has changed")
	}

	// 1, 2 and 3, and with a bound of zero the rest of 7.
	check(t, synthetic.Check(field, wire.View[T](restored), bound))
	checkSlab(t, random, in("one"), wire.View[T](restored))
}

func checkSlab[T wire.Float](t *testing.T, random *rand.Rand, path string, whole []T) {
	file, err := h5io.Open(path, h5io.Options{})
	check(t, err)
	defer file.Close()
	shape, _ := file.Shape("field")
	box := tree.Whole(slices.Clone(shape))
	for axis, length := range shape {
		box.Start[axis] = random.Int64N(length)
		box.Count[axis] = 1 + random.Int64N(length-box.Start[axis])
	}
	want := make([]T, box.Len())
	tree.Copy(wire.Bytes(want), box, wire.Bytes(whole), tree.Whole(shape), wire.Size[T]())
	got, err := file.Read("field", box.Start, box.Count)
	check(t, err)
	if !slices.EqualFunc(got, want, func(a float64, b T) bool { return a == float64(b) || math.IsNaN(a) && b != b }) {
		t.Fatalf("the slab %v differs", box)
	}
	if _, err := file.Read("field", box.Start, []int64{1, 1, 100}); err == nil {
		t.Error("a slab beyond the variable was read")
	}
}

func TestAllSevenPromisesOverRandomFiles(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 3))
			holdPromises[float32](t, random)
			holdPromises[float64](t, random)
		})
	}
}
