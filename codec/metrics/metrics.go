// Package metrics measures how far restored values are from the originals: point by point, and over the
// continuous domain as Ren, Liang and Guo (2024) define it.
//
// Special values (zero, NaN, infinities, magnitudes from 1e30 up, and fills) are masked. They are left out of
// the range and of every mean, and so is any simplex with a masked corner.
package metrics

import (
	"math"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/coding/quantize"
)

// Domain says how much of space each value stands for. A nil Domain gives no continuous metrics.
type Domain struct {
	mesh  *mesh.Mesh
	sizes []float64
}

// OnNodes returns the domain of values that vary linearly over a mesh's simplices.
func OnNodes(m *mesh.Mesh) *Domain {
	d := &Domain{m, make([]float64, m.Len())}
	for i := range d.sizes {
		d.sizes[i] = m.Size(i)
	}
	return d
}

// OnCells returns the domain of values that are constant over cells with the given areas or volumes.
func OnCells(sizes []float64) *Domain { return &Domain{sizes: sizes} }

// Errors accumulates the differences between arrays. The zero value has seen none.
// A metric is NaN where it is undefined, and the logarithmic ones are +Inf where there is no error.
type Errors struct {
	count            int64
	lo, hi, largest  float64
	squares          float64
	integral, volume float64
}

// Measure compares two arrays of one shape, whose points are those of the domain.
func Measure[T float32 | float64](original, restored []T, shape codec.Shape, fills []float64, domain *Domain) Errors {
	special := quantize.NewFills[T](quantize.Missing{Values: fills})
	extent := special.Extent(original)
	e := Errors{lo: extent.Min, hi: extent.Max}
	// One slab of differences at a time, with NaN for a mask, which then spreads to every simplex that touches it.
	const mostLayers = 16
	differences := make([]float64, shape.Points*min(shape.Inner, mostLayers))
	for outer := range shape.Outer {
		for first := 0; first < shape.Inner; first += mostLayers {
			layers := min(shape.Inner-first, mostLayers)
			for point := range shape.Points {
				start := (outer*shape.Points+point)*shape.Inner + first
				for l, x := range original[start : start+layers] {
					d := math.NaN()
					if special.Ordinary(x) {
						d = e.note(float64(restored[start+l]) - float64(x))
					}
					differences[point*layers+l] = d
				}
			}
			domain.integrate(&e, differences, layers)
		}
	}
	return e
}

func (e *Errors) note(d float64) float64 {
	if math.IsNaN(d) {
		d = math.Inf(1)
	}
	if size := math.Abs(d); size > e.largest {
		e.largest = size
	}
	e.count++
	e.squares += float64(d * d)
	return d
}

func (d *Domain) integrate(e *Errors, differences []float64, layers int) {
	if d == nil {
		return
	}
	corners, share := []int32{0}, 0.5
	if d.mesh != nil {
		share = 1 / float64(d.mesh.Corners*(d.mesh.Corners+1))
	}
	for i, size := range d.sizes {
		if d.mesh != nil {
			corners = d.mesh.Simplex(i)
		} else {
			corners[0] = int32(i)
		}
		var total, unmasked float64
		for l := range layers {
			var sum, squares float64
			for _, corner := range corners {
				x := differences[int(corner)*layers+l]
				sum, squares = sum+x, squares+float64(x*x)
			}
			// This is twice the sum of d_i d_j over i <= j.
			if products := float64(sum*sum) + squares; !math.IsNaN(squares) {
				total, unmasked = total+products, unmasked+1
			}
		}
		e.integral += float64(total * share * size)
		e.volume += float64(unmasked * size)
	}
}

// Add includes the differences of another part of the same variable.
func (e *Errors) Add(other Errors) {
	if other.count == 0 {
		return
	}
	if e.count == 0 {
		*e = other
		return
	}
	e.lo = min(e.lo, other.lo)
	e.hi = max(e.hi, other.hi)
	e.largest = max(e.largest, other.largest)
	e.count += other.count
	e.squares += other.squares
	e.integral += other.integral
	e.volume += other.volume
}

// Max returns the largest error.
func (e Errors) Max() float64 { return e.largest }

// Range returns the greatest original value less the least.
func (e Errors) Range() float64 { return max(e.hi-e.lo, 0) }

// MSE returns the mean squared error.
func (e Errors) MSE() float64 { return e.squares / float64(e.count) }

// RMSE returns the square root of MSE.
func (e Errors) RMSE() float64 { return math.Sqrt(e.MSE()) }

// NRMSE returns RMSE as a fraction of the range.
func (e Errors) NRMSE() float64 { return e.normalized(e.RMSE()) }

// PSNR returns the peak signal-to-noise ratio in decibels.
func (e Errors) PSNR() float64 { return -20 * math.Log10(e.NRMSE()) }

// CMSE returns the mean of the squared error over the domain.
func (e Errors) CMSE() float64 { return e.integral / e.volume }

// CRMSE returns the square root of CMSE.
func (e Errors) CRMSE() float64 { return math.Sqrt(e.CMSE()) }

// CNRMSE returns CRMSE as a fraction of the range.
func (e Errors) CNRMSE() float64 { return e.normalized(e.CRMSE()) }

// CPSNR returns the continuous peak signal-to-noise ratio in decibels.
func (e Errors) CPSNR() float64 { return -20 * math.Log10(e.CNRMSE()) }

func (e Errors) normalized(size float64) float64 {
	if size == 0 {
		return 0
	}
	return size / e.Range()
}
