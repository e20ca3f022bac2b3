package stream_test

import (
	"bytes"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/codec/mesh"
	"meshz/internal/coding/conserve"
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
	"meshz/internal/synthetic"
)

func inParts(o stream.Options, tiling route.Tiling, isFirstApart bool) stream.Options {
	o.Tuning.Layout = &kriging.Layout{Tiling: tiling, FirstApart: isFirstApart}
	return o
}

// everyScale returns options with each kind of scale, by name.
func everyScale[T wire.Float](s sample[T]) map[string]stream.Options {
	plain := within(quantize.Limits{Bound: bound})
	extent := quantize.NewFills[T](plain.Missing).Extent(s.values)
	conserved := plain
	conserved.Conserve = &conserve.Goal{Tolerances: slices.Repeat([]float64{bound / 1000}, s.shape.Outer*s.shape.Inner)}
	lattice := quantize.NewLattice(wire.Size[T](), bound, false, extent)
	return map[string]stream.Options{
		"absolute":  plain,
		"conserved": conserved,
		"pointwise": within(quantize.Limits{Bound: bound, Pointwise: true}),
		"lattice":   within(quantize.Limits{Bound: bound, Lattice: lattice}),
		"fine":      within(quantize.Limits{Bound: 1e-9}),
	}
}

func TestGoldenParts(t *testing.T) {
	s := newSample[float64](t, synthetic.Globe(150), 2, 3)
	for name, o := range everyScale(s) {
		s.goldenOf(t, 3, name, inParts(o, 0, true))
	}

	m := synthetic.Plane(130, 0.5, rand.New(rand.NewPCG(1, 1)))
	tiled := newSample[float32](t, m, 1, 2)
	for _, point := range route.NewPlan(m.Points, nil, parallel.Threads{}).Tiles(3)[1].Members {
		tiled.values[2*point], tiled.values[2*point+1] = 0, 0
	}

	loose := within(quantize.Limits{Bound: 25 * bound})
	tiled.goldenOf(t, 3, "tiles", inParts(loose, 3, false))
	tiled.goldenOf(t, 3, "tiles-first-apart", inParts(loose, 3, true))
}

// counted is a stream that adds up the bytes that are fetched.
func counted(compressed []byte, fetched *int) wire.Stored {
	return wire.Stored{Size: len(compressed), Fetch: func(from, to int) ([]byte, error) {
		*fetched += to - from
		return compressed[from:to], nil
	}}
}

func randomPlaces(random *rand.Rand, length, most int) (places []int32) {
	for _, place := range random.Perm(length)[:1+random.IntN(min(length, most))] {
		places = append(places, int32(place))
	}

	slices.Sort(places)
	return places
}

func all(length int) []int32 {
	places := make([]int32, length)
	for i := range places {
		places[i] = int32(i)
	}

	return places
}

// withHoles leaves out the first layer of a region, and the last layers of another, as ice shelves and a floor do.
func withHoles(s sample[float64], m *mesh.Mesh, hole float64) {
	field := quantize.Field[float64]{Outer: s.shape.Outer, Points: s.shape.Points, Inner: s.shape.Inner}
	for point, at := range m.Points {
		for l := range field.Layers() {
			if l == 0 && at[0] < m.Points[len(m.Points)/3][0] || float64(l) > 1+at[1]*9/m.Points[len(m.Points)-1][1] {
				s.values[field.Index(point, l)] = hole
			}
		}
	}
}

func TestAPickHasTheValuesOfTheWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	m := synthetic.Plane(135, 0.5, random)
	for trial := range 30 {
		s := newSample[float64](t, m, 1+random.IntN(2), 2+random.IntN(5))
		withHoles(s, m, []float64{0, fill, math.NaN()}[trial%3])
		name := slices.Sorted(maps.Keys(everyScale(s)))[trial%5]
		o := inParts(everyScale(s)[name], 3, trial%4 > 0)
		o.Tuning.Earlier = with(func(_ kriging.Knob, choices int) int { return random.IntN(choices) }).Tuning.Earlier
		o.Tuning.Earlier.Flow = 0
		compressed := s.encode(t, o)
		whole := wire.View[float64](s.decode(t, o, compressed))

		picks := []stream.Pick{
			{randomPlaces(random, s.shape.Outer, 2), randomPlaces(random, s.shape.Points, 2), all(s.shape.Inner)},
			{all(1), randomPlaces(random, s.shape.Points, 2), all(1)},
		}
		if o.Tuning.Layout.FirstApart {
			picks = append(picks, stream.Pick{all(1), all(s.shape.Points), all(1)})
		}

		for _, pick := range picks {
			got, fetched := make([]float64, pick.Len()), 0
			err := stream.DecodePick(got, pick, s.shape, s.plan, counted(compressed, &fetched), parallel.Threads{})
			if err != nil || !bytes.Equal(wire.Bytes(got), wire.Bytes(picked(whole, pick, s.shape))) {
				t.Fatalf("trial %d, %s: a pick of %d values differs, with error %v", trial, name, pick.Len(), err)
			}

			if fetched >= len(compressed)+1024 {
				t.Errorf("trial %d: a pick of %d values took all %d bytes", trial, pick.Len(), fetched)
			}
		}
	}
}

func picked[T wire.Float](whole []T, pick stream.Pick, shape stream.Shape) (values []T) {
	for _, outer := range pick.Outer {
		for _, point := range pick.Points {
			for _, inner := range pick.Inner {
				values = append(values, whole[(int(outer)*shape.Points+int(point))*shape.Inner+int(inner)])
			}
		}
	}

	return values
}

func TestADamagedPartSpoilsOnlyItself(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	s := newSample[float32](t, synthetic.Plane(135, 0.5, random), 1, 4)
	o := inParts(within(quantize.Limits{Bound: bound}), 3, true)
	compressed := s.encode(t, o)
	whole := wire.View[float32](s.decode(t, o, compressed))

	outcomes := map[bool]int{}
	for range 200 {
		damaged := slices.Clone(compressed)
		damaged[1+random.IntN(len(damaged)-1)>>random.IntN(8)] ^= 1 << random.IntN(8)
		pick := stream.Pick{all(1), randomPlaces(random, s.shape.Points, 1), all(1 + 3*random.IntN(2))}
		got := make([]float32, pick.Len())
		err := stream.DecodePick(got, pick, s.shape, s.plan, wire.InMemory(damaged), parallel.One)
		outcomes[err == nil]++
		if err == nil && !bytes.Equal(wire.Bytes(got), wire.Bytes(picked(whole, pick, s.shape))) {
			t.Fatal("damage gave other values")
		}

		if err != nil && !errors.Is(err, problem.ErrCorrupt) {
			t.Fatal(err)
		}
	}

	if outcomes[true] == 0 || outcomes[false] == 0 {
		t.Errorf("%d picks were read, and %d refused", outcomes[true], outcomes[false])
	}
}

// FuzzParts damages streams of version 3, and then makes the checksum of their heads right again.
func FuzzParts(f *testing.F) {
	s := newSample[float32](f, edges(6), 2, 2)
	for _, o := range everyScale(s) {
		contents, _ := wire.Unseal(s.encode(f, inParts(o, 1, true)))
		if in := wire.NewReader(contents[1:]); contents[0]>>4 == 3 {
			f.Add(contents[0], in.Block(), in.Rest()[4:])
		}
	}

	// The same codes mean other values under a network, but any will do to start from.
	contents, _ := wire.Unseal(s.encode(f, inParts(within(quantize.Limits{Bound: bound}), 0, true)))
	in := wire.NewReader(contents[1:])
	head := in.Block()
	const flagsFromTheEnd, withNetwork = 3, 3
	at := len(head) - flagsFromTheEnd
	network := kriging.Network{{1, -1}, {2: 0.5, kriging.SignedClues: 1}}.Append([]byte{withNetwork})
	f.Add(contents[0], slices.Concat(head[:at], network, head[at+1:]), in.Rest()[4:])

	f.Fuzz(func(t *testing.T, first byte, head, sections []byte) {
		sealed := wire.Seal(append(wire.Seal(wire.AppendBlock([]byte{first}, head)), sections...))
		whole, surface := make([]float32, len(s.values)), make([]float32, s.shape.Points)
		pick := stream.Pick{all(1), all(s.shape.Points), all(1)}
		errPick := stream.DecodePick(surface, pick, s.shape, s.plan, wire.InMemory(sealed), parallel.One)
		errWhole := stream.Decode(whole, s.shape, s.plan, sealed, parallel.One)
		isSame := bytes.Equal(wire.Bytes(surface), wire.Bytes(picked(whole, pick, s.shape)))
		if errPick == nil && errWhole == nil && !isSame {
			t.Fatal("the surface differs from that of the whole")
		}
	})
}
