package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"meshz/internal/coding/ieee"
)

// projection lays a mesh flat. The third coordinate of a projected point is its distance from the plane of a slice.
type projection struct {
	Labels
	project   func(ieee.Vec) ieee.Vec
	wrap      [2]float64 // the period of each axis, or zero
	spherical bool
	sliced    bool
}

// Labels names the two axes. Note says where a solid has been sliced.
type Labels struct {
	X    string `json:"x"`
	Y    string `json:"y"`
	Note string `json:"note"`
}

func degrees(p ieee.Vec) (lon, lat float64) {
	return math.Atan2(p[1], p[0]) * 180 / math.Pi, math.Atan2(p[2], math.Hypot(p[0], p[1])) * 180 / math.Pi
}

// newProjection picks a map for a sphere, a slice for a solid, and otherwise the two longest axes.
func newProjection(points []ieee.Vec, period ieee.Vec, spherical, solid bool) *projection {
	v := &projection{spherical: spherical}
	if spherical {
		v.onSphere(points)
	} else {
		v.inSpace(points, period, solid)
	}
	return v
}

// around returns the box that shows some projected points, and how high it should be drawn for its width.
func (v *projection) around(flat []ieee.Vec) (box Box, aspect float64) {
	box = Box{Lo: [2]float64{math.Inf(1), math.Inf(1)}, Hi: [2]float64{math.Inf(-1), math.Inf(-1)}}
	for _, q := range flat {
		for axis := range 2 {
			box.Lo[axis] = min(box.Lo[axis], q[axis])
			box.Hi[axis] = max(box.Hi[axis], q[axis])
		}
	}
	for axis := range 2 {
		margin := cmp.Or(box.extent(axis), box.extent(1-axis), 1) / 100
		box.Lo[axis] -= margin
		box.Hi[axis] += margin
	}
	aspect = box.extent(1) / box.extent(0)
	if v.spherical && box.extent(0) > 330 {
		return Box{Lo: [2]float64{-180, -90}, Hi: [2]float64{180, 90}}, 0.5
	} else if v.spherical {
		aspect /= max(math.Cos((box.Lo[1]+box.Hi[1])/2*math.Pi/180), 0.2)
	}
	// A very long mesh is stretched across, and its axes show by how much.
	return box, min(max(aspect, 0.2), 1.6)
}

// onSphere cuts the map in the widest gap between longitudes, so that a region across the date line stays whole.
func (v *projection) onSphere(points []ieee.Vec) {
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
	v.X = "longitude (°E)"
	v.Y = "latitude (°N)"
	v.wrap[0] = 360
	v.project = func(p ieee.Vec) ieee.Vec {
		lon, lat := degrees(p)
		return ieee.Vec{cut + math.Mod(lon-cut+720, 360), lat}
	}
}

func (v *projection) inSpace(points []ieee.Vec, period ieee.Vec, solid bool) {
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
	v.X = string("xyz"[axes[0]])
	v.Y = string("xyz"[axes[1]])
	v.wrap = [2]float64{period[axes[0]], period[axes[1]]}
	plane := middle[axes[2]] + extent[axes[2]]*1e-4 // off any layer of nodes
	if v.sliced {
		v.Note = fmt.Sprintf("slice at %c = %.4g", "xyz"[axes[2]], middle[axes[2]])
	}
	v.project = func(p ieee.Vec) ieee.Vec {
		if !v.sliced {
			return ieee.Vec{p[axes[0]], p[axes[1]]}
		}
		return ieee.Vec{p[axes[0]], p[axes[1]], p[axes[2]] - plane}
	}
}
