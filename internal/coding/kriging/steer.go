package kriging

import "meshz/internal/coding/route"

// weights returns those of the batch at a place.
func (w *walker) weights(place int) *route.Weights {
	if w.model.Steer == 0 {
		return w.solver.At(place)
	}
	offsets := w.solver.Offsets(place)
	for lane := range lanes {
		var states [route.Neighbours]float32
		for k, other := range &w.route.Neighbours[place+lane] {
			if w.layers == 1 {
				states[k] = w.cells[other].state
			} else {
				states[k] = w.rows[int(other)*w.groups].state[0]
			}
		}
		steer(offsets, lane, &states, steers[w.model.Steer])
	}
	return w.solver.Solve(place)
}

type vec = [3]float32

func dot(a, b *vec) float32 { return float32(a[0]*b[0]) + float32(a[1]*b[1]) + float32(a[2]*b[2]) }

// steer lengthens a point's offsets up the slope of the first layer, so that neighbours along a front or a channel
// count for more than those across it. See docs/spec/stream.md, "Steering".
func steer(offsets *route.Offsets, lane int, states *[route.Neighbours]float32, strength float32) {
	const gentle = 0.25 // the squared slope, in positions a spacing, that is steered by half
	var at [route.Neighbours]vec
	spacing := float32(1)
	for k := range at {
		at[k] = vec{offsets[k][0][lane], offsets[k][1][lane], offsets[k][2][lane]}
		if k < 4 {
			spacing += float32(dot(&at[k], &at[k]) * 0.25)
		}
	}
	slope := slopeOf(&at, states, spacing)
	scale := strength / (dot(&slope, &slope) + gentle/spacing)
	for k := range at {
		along := scale * dot(&slope, &at[k])
		for axis, rise := range slope {
			offsets[k][axis][lane] += float32(along * rise)
		}
	}
}

// slopeOf fits a plane to the neighbours' states by least squares, in which the nearer count for more.
func slopeOf(at *[route.Neighbours]vec, states *[route.Neighbours]float32, spacing float32) (slope vec) {
	var weights [route.Neighbours]float32
	var total, mean float32
	var centre vec
	for k := range at {
		weights[k] = spacing / (dot(&at[k], &at[k]) + float32(spacing*0.25))
		total += weights[k]
		mean += float32(weights[k] * states[k])
		for axis, x := range at[k] {
			centre[axis] += float32(weights[k] * x)
		}
	}
	mean /= total
	centre = vec{centre[0] / total, centre[1] / total, centre[2] / total}
	var moments [3]vec // only the upper triangle
	for k, weight := range weights {
		offset := vec{at[k][0] - centre[0], at[k][1] - centre[1], at[k][2] - centre[2]}
		for i, x := range offset {
			weighted := weight * x
			slope[i] += float32(weighted * (states[k] - mean))
			for j := i; j < 3; j++ {
				moments[i][j] += float32(weighted * offset[j])
			}
		}
	}
	ridge := float32((moments[0][0]+moments[1][1]+moments[2][2])*0x1p-7) + 1
	for i := range 3 {
		moments[i][i] += ridge
		for j := i + 1; j < 3; j++ {
			factor := moments[i][j] / moments[i][i]
			slope[j] -= float32(factor * slope[i])
			for k := j; k < 3; k++ {
				moments[j][k] -= float32(factor * moments[i][k])
			}
		}
	}
	for i := 2; i >= 0; i-- {
		for j := i + 1; j < 3; j++ {
			slope[i] -= float32(moments[i][j] * slope[j])
		}
		slope[i] /= moments[i][i]
	}
	return slope
}
