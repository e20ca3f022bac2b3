package quantize

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"meshz/internal/coding/wire"
)

func TestWithinIsExactAtTheEdge(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for range 5000 {
		a := math.Ldexp(random.NormFloat64(), random.IntN(80)-40)
		b := math.Ldexp(random.NormFloat64(), random.IntN(80)-40)
		bound := math.Abs(a - b) // rounded, and so a hair to either side
		difference := new(big.Rat).Sub(exact(a), exact(b))
		if want := difference.Abs(difference).Cmp(exact(bound)) <= 0; Within(a, b, bound) != want {
			t.Fatalf("Within(%v, %v, %v) should be %v", a, b, bound, want)
		}
	}
}

func TestSpecialValuesAreOutOfTheExtent(t *testing.T) {
	fills := NewFills[float32](Missing{Values: []float64{-999.9, math.NaN()}})
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	values := []float32{-999.9, 0, nan, inf, -1e34, 1e30}
	if extent := fills.Extent(values); extent != Nothing() {
		t.Errorf("special values alone have the extent %v", extent)
	}
	for i := range 200 {
		values = append(values, float32(5+i%7), values[i%6])
	}
	if extent := fills.Extent(values); extent != (Extent{5, 11}) {
		t.Errorf("the extent is %v", extent)
	}
}

// The predictor here is as bad as one can be, so the patches alone must keep the bound.
func TestPatchesMendWhateverAPredictorProposes(t *testing.T) {
	const points, layers, bound = 50, 9, 0.01
	random := rand.New(rand.NewPCG(2, 2))
	values := make([]float32, points*layers)
	for i := range values {
		values[i] = []float32{0, -1e34, float32(random.NormFloat64()), float32(random.NormFloat64())}[random.IntN(4)]
	}
	none := NewFills[float32](Missing{})
	scales := NewScales(values, none, Limits{Bound: bound}, false)
	original := &Field[float32]{Values: values, Outer: 1, Points: points, Inner: layers, Scales: scales}
	all := make([]int32, points)
	for i := range all {
		all[i] = int32(i)
	}
	encoder := NewBlocks(original)
	positions, classes := make([]float32, encoder.Points*layers), make([]Class, encoder.Points*layers)
	encoder.Load(all, positions, classes)
	for i := range positions {
		positions[i] += float32(random.NormFloat64())
	}
	encoder.Check(all, positions, classes)

	restored := &Field[float32]{Values: make([]float32, len(values)), Outer: 1, Points: points, Inner: layers}
	restored.Scales = ReadScales[float32](wire.NewReader(scales.Append(nil)), layers)
	decoder := NewBlocks(restored)
	decoder.ReadExceptions(wire.NewReader(encoder.AppendExceptions(nil)))
	decoder.Store(all, positions, classes)
	for i, x := range values {
		if r := restored.Values[i]; r != x && (x == 0 || math.Abs(float64(r)-float64(x)) > bound) {
			t.Fatalf("%v became %v", x, r)
		}
	}
	if decoder.Checksum() != encoder.Checksum() {
		t.Error("the two sides have different checksums")
	}
}
