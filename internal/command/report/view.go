package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"meshz/internal/coding/ieee"
)

// view maps a mesh onto a picture. Its third coordinate is the distance from the plane of a slice.
type view struct {
	project        func(ieee.Vec) ieee.Vec
	lo, hi         [2]float64
	wrap           [2]float64 // the period of each picture axis, or zero
	width, height  int
	xLabel, yLabel string
	note           string
	spherical      bool
	sliced         bool
}

func degrees(p ieee.Vec) (lon, lat float64) {
	return math.Atan2(p[1], p[0]) * 180 / math.Pi, math.Atan2(p[2], math.Hypot(p[0], p[1])) * 180 / math.Pi
}

// newView picks a map for a sphere, a slice for a solid, and otherwise the two longest axes. Width is in pixels.
func newView(points []ieee.Vec, period ieee.Vec, spherical, solid bool, width int) *view {
	v := &view{spherical: spherical}
	if spherical {
		v.onSphere(points)
	} else {
		v.inSpace(points, period, solid)
	}
	v.lo = [2]float64{math.Inf(1), math.Inf(1)}
	v.hi = [2]float64{math.Inf(-1), math.Inf(-1)}
	for _, p := range points {
		q := v.project(p)
		for axis := range 2 {
			v.lo[axis] = min(v.lo[axis], q[axis])
			v.hi[axis] = max(v.hi[axis], q[axis])
		}
	}
	for axis := range 2 {
		margin := cmp.Or(v.hi[axis]-v.lo[axis], v.hi[1-axis]-v.lo[1-axis], 1) / 100
		v.lo[axis] -= margin
		v.hi[axis] += margin
	}
	aspect := (v.hi[1] - v.lo[1]) / (v.hi[0] - v.lo[0])
	if spherical && v.hi[0]-v.lo[0] > 330 {
		v.lo[0] = -180
		v.hi[0] = 180
		v.lo[1] = -90
		v.hi[1] = 90
		aspect = 0.5
	} else if spherical {
		aspect /= max(math.Cos((v.lo[1]+v.hi[1])/2*math.Pi/180), 0.2)
	}
	// A very long mesh is stretched across, and its axes show by how much.
	aspect = min(max(aspect, 0.2), 1.6)
	v.width = width
	if aspect > 0.8 {
		v.width = int(float64(width) * 0.8 / aspect)
	}
	v.height = int(float64(v.width) * aspect)
	return v
}

// onSphere cuts the map in the widest gap between longitudes, so that a region across the date line stays whole.
func (v *view) onSphere(points []ieee.Vec) {
	var occupied [360]bool
	for _, p := range points {
		lon, _ := degrees(p)
		occupied[int(lon+180)%360] = true
	}
	cut, widest := -180.0, 30
	for start := range occupied {
		gap := 0
		for gap < 360 && !occupied[(start+gap)%360] {
			gap++
		}
		if gap > widest {
			cut = math.Mod(float64(start)+float64(gap)/2, 360) - 180
			widest = gap
		}
	}
	if cut > 0 && !occupied[0] {
		cut -= 360
	}
	v.xLabel = "longitude (°E)"
	v.yLabel = "latitude (°N)"
	v.wrap[0] = 360
	v.project = func(p ieee.Vec) ieee.Vec {
		lon, lat := degrees(p)
		return ieee.Vec{cut + math.Mod(lon-cut+720, 360), lat}
	}
}

func (v *view) inSpace(points []ieee.Vec, period ieee.Vec, solid bool) {
	var extent, middle ieee.Vec
	for axis := range 3 {
		var values []float64
		for i := 0; i < len(points); i += 1 + len(points)/20000 {
			values = append(values, points[i][axis])
		}
		slices.Sort(values)
		extent[axis] = values[len(values)-1] - values[0]
		middle[axis] = values[len(values)/2]
		if rank, _ := slices.BinarySearch(values, middle[axis]); rank == 0 || middle[axis] == values[len(values)-1] {
			middle[axis] = values[0] + extent[axis]/2 // a mesh one cell thick
		}
	}
	axes := []int{0, 1, 2}
	slices.SortStableFunc(axes, func(a, b int) int { return cmp.Compare(extent[b], extent[a]) })
	if extent[2] == 0 {
		axes = []int{0, 1, 2}
	}
	v.sliced = solid && extent[axes[2]] > 0
	v.xLabel = string("xyz"[axes[0]])
	v.yLabel = string("xyz"[axes[1]])
	v.wrap = [2]float64{period[axes[0]], period[axes[1]]}
	plane := middle[axes[2]] + extent[axes[2]]*1e-4 // off any layer of nodes
	if v.sliced {
		v.note = fmt.Sprintf("slice at %c = %.4g", "xyz"[axes[2]], middle[axes[2]])
	}
	v.project = func(p ieee.Vec) ieee.Vec {
		if !v.sliced {
			return ieee.Vec{p[axes[0]], p[axes[1]]}
		}
		return ieee.Vec{p[axes[0]], p[axes[1]], p[axes[2]] - plane}
	}
}

// pixels calls visit with the number and the position of each pixel in a box, and in its periodic images.
func (v *view) pixels(lo, hi [2]float64, visit func(pixel int, at ieee.Vec)) {
	size := [2]float64{(v.hi[0] - v.lo[0]) / float64(v.width), (v.hi[1] - v.lo[1]) / float64(v.height)}
	span := func(axis, count int, shift float64) (from, to int) {
		place := func(x float64) float64 { return min(max((x+shift-v.lo[axis])/size[axis]-0.5, -1), float64(count)) }
		return max(int(math.Ceil(place(lo[axis]))), 0), min(int(math.Floor(place(hi[axis]))), count-1)
	}
	for _, dx := range slices.Compact([]float64{-v.wrap[0], 0, v.wrap[0]}) {
		left, right := span(0, v.width, dx)
		for _, dy := range slices.Compact([]float64{-v.wrap[1], 0, v.wrap[1]}) {
			for y, top := span(1, v.height, dy); y <= top; y++ {
				for x := left; x <= right; x++ {
					visit((v.height-1-y)*v.width+x,
						ieee.Vec{v.lo[0] + (float64(x)+0.5)*size[0] - dx, v.lo[1] + (float64(y)+0.5)*size[1] - dy})
				}
			}
		}
	}
}
