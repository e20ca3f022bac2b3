package tuning

import (
	"math"

	"meshz/internal/coding/kriging"
	"meshz/internal/coding/route"
)

const (
	terms    = kriging.Terms
	termUnit = kriging.TermUnit
)

// dampings are guesses at the variance that quantization adds to a residual, in pitches squared.
// The last stands for using no layer terms.
var dampings = [...]float64{1.0 / 2048, 1.0 / 512, 1.0 / 128, 1.0 / 32, 1.0 / 8, 0.5, math.Inf(1)}

// layerFit regresses each layer's spatial residuals on those of earlier layers.
type layerFit struct {
	layers []moments
	share  float64 // of the field's points that were measured
	solved [len(dampings)][][terms]int8
}

// moments are the weighted sums of products of the terms and, last, the residual that they predict.
type moments struct {
	products [terms + 1][terms + 1]float64
	weight   float64
	count    float64
}

// newLayerFit measures the residuals of a part of a field with some layers and points.
func newLayerFit(r *kriging.Trial, s kriging.Settings, cycle, layers, points int) *layerFit {
	fit := &layerFit{layers: make([]moments, layers), share: float64(r.Points()) / float64(points)}
	r.Residuals(s, cycle, func(layer int, own *kriging.Residual, earlier [terms]*kriging.Residual) {
		fit.layers[layer].add(own, earlier)
	})
	for l := range fit.layers {
		fit.layers[l].mirror()
	}
	return fit
}

// add counts a batch of values. A code costs about the logarithm of its size, so large residuals weigh less.
func (m *moments) add(own *kriging.Residual, earlier [terms]*kriging.Residual) {
	var aa, ab, ac, ax, bb, bc, bx, cc, cx, xx, total, count float32
	for lane, x := range &own.Values {
		a, b, c := earlier[0].Values[lane], earlier[1].Values[lane], earlier[2].Values[lane]
		weight := own.Counts[lane] / (abs(a) + abs(b) + abs(x) + 1.5)
		wa, wb, wc := weight*a, weight*b, weight*c
		aa, ab, ac, ax = aa+float32(wa*a), ab+float32(wa*b), ac+float32(wa*c), ax+float32(wa*x)
		bb, bc, bx = bb+float32(wb*b), bc+float32(wb*c), bx+float32(wb*x)
		cc, cx, xx = cc+float32(wc*c), cx+float32(wc*x), xx+float32(weight*x*x)
		total += weight
		count += own.Counts[lane]
	}
	for i, row := range [terms + 1][terms + 1]float32{{aa, ab, ac, ax}, {1: bb, bc, bx}, {2: cc, cx}, {3: xx}} {
		for j := i; j <= terms; j++ {
			m.products[i][j] += float64(row[j])
		}
	}
	m.weight += float64(total)
	m.count += float64(count)
}

func abs(x float32) float32 { return route.Abs(x) }

func (m *moments) mirror() {
	for i := range m.products {
		for j := range i {
			m.products[i][j] = m.products[j][i]
		}
	}
}

// terms returns each layer's coefficients. A layer keeps those of the one before unless new ones pay for their bits.
func (fit *layerFit) terms(damping uint8) [][terms]int8 {
	if fit.solved[damping] != nil {
		return fit.solved[damping]
	}
	all := make([][terms]int8, len(fit.layers))
	for l := 1; l < len(all) && int(damping) < len(dampings)-1; l++ {
		m := &fit.layers[l]
		ridge := float64(m.weight*dampings[damping]) + 1e-9
		fresh := m.solve(ridge)
		floor := float64(m.weight * 0.004)
		saved := (m.misfit(all[l-1], ridge) + floor) / (m.misfit(fresh, ridge) + floor)
		// Half a bit for each doubling of the variance, less what a fit gains on its own sample by chance.
		all[l] = all[l-1]
		if (float64(float64(m.count*(saved-1))*0.72)-3)/fit.share > 12 {
			all[l] = fresh
		}
	}
	fit.solved[damping] = all
	return all
}

// solve finds the coefficients by elimination, rounding each before the next makes up for it.
func (m *moments) solve(ridge float64) (units [terms]int8) {
	a := m.products
	for i := range terms {
		a[i][i] += ridge + float64(a[i][i]*0.002)
	}
	for i := range terms {
		for j := i + 1; j < terms; j++ {
			for k := j; k <= terms; k++ {
				a[j][k] -= a[i][j] * a[i][k] / a[i][i]
			}
		}
	}
	for i := terms - 1; i >= 0; i-- {
		x := a[i][terms]
		for j := i + 1; j < terms; j++ {
			x -= a[i][j] * float64(units[j]) / termUnit
		}
		x = math.RoundToEven(x / a[i][i] * termUnit)
		if !math.IsNaN(x) {
			units[i] = int8(min(max(x, -127), 127))
		}
	}
	return units
}

// misfit is the weighted squared error that coefficients leave.
func (m *moments) misfit(units [terms]int8, ridge float64) float64 {
	x, sum := [terms + 1]float64{terms: -1}, 0.0
	for i, unit := range units {
		x[i] = float64(unit) / termUnit
		sum += float64(ridge * x[i] * x[i])
	}
	for i := range x {
		for j := range x {
			sum += float64(m.products[i][j] * x[i] * x[j])
		}
	}
	return sum
}
