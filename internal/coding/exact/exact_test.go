package exact

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/codec/mesh"
	"meshz/internal/coding/wire"
	"meshz/internal/synthetic"
)

func roundTrip(t *testing.T, a Array, g Guide) (bitsEach float64) {
	t.Helper()
	stream := Encode(a, g)
	back := Array{Data: wire.Bytes(make([]uint64, a.Len()))[:len(a.Data)], Size: a.Size, Width: a.Width, Float: a.Float}
	if err := Decode(back, g, stream); err != nil || !bytes.Equal(back.Data, a.Data) {
		t.Fatalf("method %d gives other numbers: %v", stream[0], err)
	}
	return 8 * float64(len(stream)) / float64(a.Len())
}

func TestFloatsCostWhatTheyHold(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	const n = 6000
	corner := func(i int) float64 { return math.Sqrt(float64(i/6 + random.IntN(9))) }
	odd := []float64{math.NaN(), math.Inf(-1), math.Copysign(0, -1), 1e300, 5e-324}
	near := Guide{Values: func(row int, out []float64) { out[0] = math.Sin(float64(row)) * (1 + 1e-15) }}
	for name, c := range map[string]struct {
		value func(i int) float64
		guide Guide
		most  float64
	}{
		"decimals": {func(int) float64 { return float64(random.IntN(1<<20)) / 1e4 }, Guide{}, 23},
		"narrow":   {func(int) float64 { return float64(1 + random.Float32()) }, Guide{}, 27},
		"repeats":  {corner, Guide{}, 16},
		"guided":   {func(i int) float64 { return math.Sin(float64(i)) }, near, 6},
	} {
		values := make([]float64, n)
		for i := range values {
			values[i] = c.value(i)
		}
		copy(values[100:], odd)
		a := Array{Data: wire.Bytes(values), Size: 8, Width: 1, Float: true}
		if bits := roundTrip(t, a, c.guide); bits > c.most {
			t.Errorf("%s take %.1f bits each, want at most %v", name, bits, c.most)
		}
	}
}

// renumbered returns a mesh whose nodes are in no order.
func renumbered(side int) *mesh.Mesh {
	random := rand.New(rand.NewPCG(1, 1))
	m := synthetic.Plane(side, 0.5, random)
	places, points := random.Perm(len(m.Points)), slices.Clone(m.Points)
	for i, place := range places {
		m.Points[place] = points[i]
	}
	for i, node := range m.Simplices {
		m.Simplices[i] = int32(places[node])
	}
	return m
}

func TestCornersFollowFromPositions(t *testing.T) {
	m := renumbered(60)
	table := Array{Data: wire.Bytes(m.Simplices), Size: 4, Width: 3, Float: false}
	if with, without := roundTrip(t, table, Guide{Points: m.Points}), roundTrip(t, table, Guide{}); with > without/2 {
		t.Errorf("a corner takes %.1f bits with positions, and %.1f without", with, without)
	}
}

// FuzzArrays takes any bytes for an array, which must come back, and then for a stream, which must not crash.
func FuzzArrays(f *testing.F) {
	points := synthetic.Plane(4, 0.5, rand.New(rand.NewPCG(1, 1))).Points
	guides := []Guide{
		{}, {Points: points},
		{Listed: func(row int, out []int64) []int64 { return append(out, int64(row), 1, 2) }},
		{Values: func(row int, out []float64) { out[0] = 1 / float64(row) }},
	}
	for kind := range uint8(128) {
		numbers := []byte{3, 0, 0, 0, 5, 0, 0, 0, 1, 0, 0, 0, 2, 0, 255, 255, 0, 0, 128, 127, 7, 7}
		f.Add(append([]byte{kind % 5, kind % 8}, numbers...), kind)
	}
	f.Fuzz(func(t *testing.T, data []byte, kind uint8) {
		a := Array{Size: 1 << (kind % 4), Width: 1 + int(kind/16%4)}
		a.Float = a.Size >= 4 && kind >= 64
		g := guides[kind/4%4]
		a.Data = wire.Bytes(make([]uint64, len(data)))[:len(data)/(a.Size*a.Width)*a.Size*a.Width]
		if copy(a.Data, data) > 0 {
			roundTrip(t, a, g)
			_ = Decode(a, g, data)
		}
	})
}
