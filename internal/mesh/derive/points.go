package derive

import (
	"math"

	"meshz/internal/coding/exact"
	"meshz/internal/coding/ieee"
)

// Part is one of the numbers that give a point.
type Part int

// The parts. Angles are in radians.
const (
	X Part = iota
	Y
	Z
	Latitude
	Longitude     // from -π
	EastLongitude // from 0
	Parts
)

func (p Part) of(at ieee.Vec) float64 {
	switch p {
	case X, Y, Z:
		return at[p]
	case Latitude:
		return latitude(at)
	}
	longitude := ieee.Atan2(at[1], at[0])
	if p == EastLongitude && longitude < 0 {
		longitude += 2 * math.Pi
	}
	return longitude
}

func latitude(at ieee.Vec) float64 { return ieee.Atan2(at[2], ieee.Length(ieee.Vec{at[0], at[1]})) }

// located makes a guide of a formula for a point. On a sphere, that is moved onto the one of radius 1.
func located(formula func(in *inputs, row int) ieee.Vec) func(*inputs) exact.Guide {
	return valued(func(in *inputs) func(int, []float64) {
		return func(row int, out []float64) {
			at := formula(in, row)
			if in.onSphere {
				at = ieee.Unit(at)
			}
			out[0] = in.Part.of(at)
		}
	})
}

func given(in *inputs, row int) ieee.Vec { return pointAt(in.points[0], row) }

func centroid(in *inputs, row int) (sum ieee.Vec) {
	count := 0.0
	for k := range in.tables[0].row(row) {
		if node := in.tables[0].at(row, k); node >= 0 && node < len(in.points[0]) {
			sum = ieee.Add(sum, in.points[0][node])
			count++
		}
	}
	return ieee.Vec{sum[0] / count, sum[1] / count, sum[2] / count}
}

func circumcentre(in *inputs, row int) ieee.Vec {
	corner := func(k int) ieee.Vec { return pointAt(in.points[0], in.tables[0].at(row, k)) }
	return in.centreOf(corner(0), corner(1), corner(2))
}

// ofBounds takes the points for three corners of each cell in turn.
func ofBounds(in *inputs, row int) ieee.Vec {
	corner := func(k int) ieee.Vec { return pointAt(in.points[0], 3*row+k) }
	return in.centreOf(corner(0), corner(1), corner(2))
}

func (in *inputs) centreOf(a, b, c ieee.Vec) ieee.Vec {
	u, v := ieee.Sub(b, a), ieee.Sub(c, a)
	normal := ieee.Cross(u, v)
	if in.onSphere {
		return ieee.Scale(normal, math.Copysign(1, ieee.Dot(normal, a)))
	}
	offset := ieee.Cross(ieee.Sub(ieee.Scale(v, ieee.Dot(u, u)), ieee.Scale(u, ieee.Dot(v, v))), normal)
	return ieee.Add(a, ieee.Scale(offset, 0.5/ieee.Dot(normal, normal)))
}

// corner repeats a value of the nodes at each corner.
func corner(in *inputs) func(int, []float64) {
	return func(row int, out []float64) {
		for k := range out {
			out[k] = valueAt(in.floats[0], in.tables[0].at(row, k))
		}
	}
}

// twins expects a number to repeat wherever another array's does, as a corner's two coordinates do.
func twins(in *inputs) exact.Guide {
	earlier, lastAt := make([]int32, in.count), map[float64]int32{}
	for i := range earlier {
		earlier[i] = -1
		if x := valueAt(in.floats[0], i); !math.IsNaN(x) {
			earlier[i] = lastAt[x] - 1
			lastAt[x] = int32(i + 1)
		}
	}
	return exact.Guide{Twins: earlier}
}
