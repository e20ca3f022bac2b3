package metrics

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/synthetic"
)

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", name, got, want)
	}
}

// quadrature integrates the square of a linear function over a simplex of unit size,
// by the midpoint rule on a collapsed cube.
func quadrature(corners []float64) float64 {
	const n = 40
	var sum, weights float64
	for i := range int(math.Pow(n, float64(len(corners)-1))) {
		value, left, weight := 0.0, 1.0, 1.0
		for _, corner := range corners[1:] {
			share := left * (float64(i%n) + 0.5) / n
			value += share * corner
			weight = weight * left
			left -= share
			i /= n
		}
		value += left * corners[0]
		sum += weight * value * value
		weights += weight
	}
	return sum / weights
}

func TestCMSEAgreesWithQuadrature(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, m := range []*mesh.Mesh{synthetic.Plane(6, 0.6, random), synthetic.Cube(3, 0.6, random)} {
		original := slices.Repeat([]float64{10}, len(m.Points))
		original[4] = -999
		restored := slices.Clone(original)
		for i := range restored {
			restored[i] += random.NormFloat64()
		}
		var integral, volume float64
		for i := range m.Len() {
			var errors []float64
			for _, corner := range m.Simplex(i) {
				errors = append(errors, restored[corner]-original[corner])
			}
			if !slices.Contains(m.Simplex(i), 4) {
				integral += m.Size(i) * quadrature(errors)
				volume += m.Size(i)
			}
		}
		got := Measure(original, restored, codec.Shape{Outer: 1, Points: len(original), Inner: 1}, []float64{-999},
			OnNodes(m))
		near(t, "CMSE", got.CMSE(), integral/volume, 2e-3)
	}
}

func TestSizesAddUpAlsoAcrossAPeriod(t *testing.T) {
	for _, m := range []*mesh.Mesh{synthetic.Plane(5, 0, nil), synthetic.Cube(4, 0, nil)} {
		m.Period[0] = 1
		for i := range m.Points {
			m.Points[i][0] = math.Mod(m.Points[i][0]+0.5, 1)
		}
		total := 0.0
		for i := range m.Len() {
			total += m.Size(i)
		}
		near(t, "the size", total, 1, 1e-12)
	}
}

func TestKnownValues(t *testing.T) {
	shape := codec.Shape{Outer: 1, Points: 2, Inner: 2}
	domain := OnCells([]float64{1, 3})
	e := Measure([]float32{1, 0, 11, -1e34}, []float32{2, 0, 11, -1e34}, shape, nil, domain)
	e.Add(Measure([]float32{0, 0, 0, 5}, []float32{0, 0, 0, 3}, shape, nil, domain))
	near(t, "the largest error", e.Max(), 2, 0)
	near(t, "MSE", e.MSE(), 5.0/3, 1e-15)
	near(t, "PSNR", e.PSNR(), 20*math.Log10(10/math.Sqrt(5.0/3)), 1e-15)
	near(t, "CMSE", e.CMSE(), 13.0/7, 1e-15)
	near(t, "CPSNR", e.CPSNR(), 20*math.Log10(10/math.Sqrt(13.0/7)), 1e-15)
	cmse := Measure([]float64{1}, []float64{2}, codec.Shape{Outer: 1, Points: 1, Inner: 1}, nil, nil).CMSE()
	if !math.IsNaN(cmse) {
		t.Errorf("CMSE with no domain is %v", cmse)
	}
}
