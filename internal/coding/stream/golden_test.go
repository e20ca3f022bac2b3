package stream_test

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/coding/conserve"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
	"meshz/internal/synthetic"
)

var create = flag.Bool("create", false, "write the golden streams that do not exist yet")

const (
	goldenFolder = "../../../testdata/v%d/streams"
	fill, bound  = -999, 0.02
)

// sample is a mesh with a field.
type sample[T wire.Float] struct {
	mesh   *mesh.Mesh
	plan   *stream.Plan
	shape  stream.Shape
	values []T
}

func newSample[T wire.Float](t testing.TB, m *mesh.Mesh, outer, inner int) sample[T] {
	s := sample[T]{mesh: m, shape: stream.Shape{Outer: outer, Points: len(m.Points), Inner: inner}}
	s.values = synthetic.Ocean[T](m, codec.Shape(s.shape))
	for i := 0; i < len(s.values) && len(s.values) < 1<<16; i += 101 {
		s.values[i] = []T{0, T(math.Inf(1)), fill, 0, 0}[i%5]
	}
	var err error
	if s.plan, err = stream.NewPlan(m); err != nil {
		t.Fatal(err)
	}
	return s
}

func edges(n int) *mesh.Mesh {
	m := synthetic.Plane(n, 0.5, rand.New(rand.NewPCG(2, 2)))
	for i := range m.Points {
		m.Directions = append(m.Directions, [][3]float32{{1, 0}, {0.6, 0.8}, {-0.8, 0.6}, {0.28, -0.96}}[i*i/3%4])
	}
	return m
}

func within(limits quantize.Limits) stream.Options {
	return stream.Options{Limits: limits, Missing: quantize.Missing{Values: []float64{fill}}, Method: stream.Kriging}
}

// with returns options that fix each setting, at what pick makes of its number of choices.
func with(pick func(k kriging.Knob, choices int) int) stream.Options {
	o := within(quantize.Limits{Bound: bound})
	o.Tuning.Earlier = &tuning.Choice{}
	for k := kriging.Order; k <= kriging.Steer; k++ {
		setting, choices := k.In(&o.Tuning.Earlier.Settings)
		*setting = uint8(pick(k, choices))
	}
	return o
}

func (s sample[T]) encode(t testing.TB, o stream.Options) []byte {
	encoded, err := stream.Encode(s.values, s.shape, s.plan, o)
	if err != nil {
		t.Fatal(err)
	}
	return encoded.Stream
}

func (s sample[T]) decode(t *testing.T, o stream.Options, compressed []byte) []byte {
	restored := make([]T, len(s.values))
	if err := stream.Decode(restored, s.shape, s.plan, compressed, parallel.Threads{}); err != nil {
		t.Fatal(err)
	}
	limits := codec.Options{Bound: o.Bound, Pointwise: o.Pointwise, Fills: o.Missing.Values}
	if err := synthetic.Check(s.values, restored, limits); err != nil {
		t.Error(err)
	}
	return wire.Bytes(restored)
}

func (s sample[T]) golden(t *testing.T, name string, o stream.Options) {
	o.Tuning.Layout = new(kriging.Layout)
	s.goldenOf(t, 2, name, o)
}

// goldenOf decodes a stream of some version. Its file starts with the SHA-256 of the values that it must give.
func (s sample[T]) goldenOf(t *testing.T, version byte, name string, o stream.Options) {
	t.Run(name, func(t *testing.T) {
		path := filepath.Join(fmt.Sprintf(goldenFolder, version), name+".bin")
		file, err := os.ReadFile(path)
		if os.IsNotExist(err) && *create {
			compressed := s.encode(t, o)
			sum := sha256.Sum256(s.decode(t, o, compressed))
			file = append(sum[:], compressed...)
			err = os.WriteFile(path, file, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
		if found := file[sha256.Size] >> 4; found != version {
			t.Errorf("it is of version %d", found)
		}
		if sum := sha256.Sum256(s.decode(t, o, file[sha256.Size:])); !bytes.Equal(sum[:], file[:sha256.Size]) {
			t.Error("the stream decodes to other bits")
		}
		s.checkListed(t, fmt.Sprintf("v%d/streams/%s.bin", version, name))
	})
}

// scripts/test.sh also runs the golden tests with the purego tag, and on arm64.
func TestGoldenSettings(t *testing.T) {
	globe := newSample[float32](t, synthetic.Globe(300), 1, 11)
	cube := newSample[float64](t, synthetic.Cube(8, 0.5, rand.New(rand.NewPCG(1, 1))), 1, 1)
	flow := newSample[float32](t, edges(16), 2, 1)
	for i := range route.Flows {
		scalar := with(func(k kriging.Knob, choices int) int { return (i + int(k)) % choices })
		scalar.Tuning.Earlier.Flow = 0
		globe.golden(t, fmt.Sprint("levels-", i), scalar)
		cube.golden(t, fmt.Sprint("layer-", i), scalar)
		flow.golden(t, fmt.Sprint("flow-", i), with(func(_ kriging.Knob, choices int) int { return i % choices }))
	}
}

func goldenScales[T wire.Float](t *testing.T, name string) {
	s := newSample[T](t, synthetic.Globe(300), 3, 4)
	extent := quantize.NewFills[T](within(quantize.Limits{}).Missing).Extent(s.values)
	for kind, pointwise := range map[string]bool{"-absolute": false, "-pointwise": true} {
		o := within(quantize.Limits{Bound: bound, Pointwise: pointwise})
		o.Tuning.Cycle = 4
		s.golden(t, name+kind, o)
		o.Conserve = &conserve.Goal{Tolerances: slices.Repeat([]float64{bound / 1000}, 12)}
		s.golden(t, name+kind+"-conserved", o)
		o.Conserve, o.Lattice = nil, quantize.NewLattice(wire.Size[T](), bound, pointwise, extent)
		s.golden(t, name+kind+"-lattice", o)
	}
	o := within(quantize.Limits{Bound: bound})
	for l := range 12 {
		o.Layers = append(o.Layers, quantize.Layer{Bound: bound / float64(1+l%4), Extent: extent})
	}
	s.golden(t, name+"-by-level", o)
}

func TestGoldenScales(t *testing.T) {
	goldenScales[float32](t, "float32")
	goldenScales[float64](t, "float64")

	tight := newSample[float64](t, synthetic.Globe(300), 1, 1)
	o := within(quantize.Limits{Bound: 1e-9})
	tight.golden(t, "fine", o)
	extent := quantize.NewFills[float64](o.Missing).Extent(tight.values)
	o.Lattice = quantize.NewLattice(8, o.Bound, false, extent)
	tight.golden(t, "fine-lattice", o)
}

func TestGoldenTiles(t *testing.T) {
	m := synthetic.Plane(370, 0.5, rand.New(rand.NewPCG(1, 1)))
	s := newSample[float32](t, m, 1, 1)
	for _, point := range route.NewPlan(m.Points, nil, parallel.Threads{}).Tiles(0)[1].Members {
		s.values[point] = 0
	}
	s.golden(t, "tiles", within(quantize.Limits{Bound: 10 * bound}))
}

// Each walk leaves its memory to the next, so this also shows that nothing there is relied on.
func TestKernelsAndTwinsAgreeUnderAnySettings(t *testing.T) {
	random, hasVectors := rand.New(rand.NewPCG(3, 3)), ieee.Vectors
	defer func() { ieee.Vectors = hasVectors }()
	for range 60 {
		m, layers := edges(5+random.IntN(15)), []int{1, 1, 2, 8, 19}[random.IntN(5)]
		o := with(func(_ kriging.Knob, choices int) int { return random.IntN(choices) })
		o.Tuning.Earlier.Flow *= uint8(random.IntN(2))
		ieee.Vectors = false
		twin := newSample[float32](t, m, 1, layers).encode(t, o)
		ieee.Vectors = hasVectors
		s := newSample[float32](t, m, 1, layers)
		if !bytes.Equal(s.encode(t, o), twin) {
			t.Fatalf("%d layers under %+v give another stream", layers, o.Tuning.Earlier)
		}
		s.decode(t, o, twin)
	}
}

// FuzzStreams starts from streams that use every part of version 2.
func FuzzStreams(f *testing.F) {
	s := newSample[float32](f, edges(6), 2, 2)
	extent := quantize.Extent{Min: -100, Max: 100}
	conserved := within(quantize.Limits{Bound: bound})
	conserved.Conserve = &conserve.Goal{Tolerances: slices.Repeat([]float64{bound / 1000}, 4)}
	for _, o := range []stream.Options{
		with(func(_ kriging.Knob, choices int) int { return choices - 1 }),
		within(quantize.Limits{Bound: bound, Lattice: quantize.NewLattice(4, bound, false, extent)}),
		within(quantize.Limits{Bound: bound, Pointwise: true}),
		conserved,
	} {
		contents, _ := wire.Unseal(s.encode(f, o))
		f.Add(contents)
	}
	f.Fuzz(func(t *testing.T, contents []byte) {
		first, second := make([]float32, len(s.values)), slices.Repeat([]float32{1}, len(s.values))
		sealed := wire.Seal(slices.Clone(contents))
		if stream.Decode(first, s.shape, s.plan, sealed, parallel.One) != nil {
			return
		}
		err := stream.Decode(second, s.shape, s.plan, sealed, parallel.One)
		if err != nil || !bytes.Equal(wire.Bytes(first), wire.Bytes(second)) {
			t.Fatalf("the same stream gave other values, with error %v", err)
		}
	})
}
