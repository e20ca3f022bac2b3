package picture

import (
	"math"
	"slices"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/spatial"
	"meshz/internal/support/parallel"
)

// drawSimplex gives each pixel of a simplex to its cell, or else to its nearest corner.
func (c *canvas) drawSimplex(simplex int) {
	nodes := c.domain.Simplex(simplex)
	var corners [4]ieee.Vec
	var lo, hi ieee.Vec
	for k, node := range nodes {
		// Each corner is taken at its image nearest the first, so that nothing streaks across a seam.
		corners[k] = c.flat[node]
		if k == 0 {
			lo, hi = corners[0], corners[0]
		}
		step := ieee.Offset(corners[0], corners[k], ieee.Vec{c.view.wrap[0], c.view.wrap[1]})
		for axis := range 3 {
			corners[k][axis] = corners[0][axis] + step[axis]
			lo[axis] = min(lo[axis], corners[k][axis])
			hi[axis] = max(hi[axis], corners[k][axis])
		}
	}
	if lo[2] > 0 || hi[2] < 0 {
		return
	}
	const polar = 70
	box, poleward := Box{[2]float64(lo[:2]), [2]float64(hi[:2])}, max(-lo[1], hi[1])
	// One that lies partly in each zone is drawn in both ways, so that it meets the neighbours on both sides.
	if !c.view.spherical || max(lo[1], -hi[1]) <= polar && (poleward <= polar || box.extent(0) < 90) {
		if len(nodes) == 3 {
			corners[3] = ieee.Vec{corners[0][0], corners[0][1], 1}
		}

		c.fill(simplex, corners, box, func(at ieee.Vec) ieee.Vec { return at })
	}

	if c.view.spherical && poleward > polar {
		c.drawNearPole(simplex, box, poleward)
	}
}

// drawNearPole makes its test in space, since edges there are far from straight on the map.
func (c *canvas) drawNearPole(simplex int, box Box, poleward float64) {
	var corners [4]ieee.Vec
	for k, node := range c.domain.Simplex(simplex)[:3] {
		corners[k] = direction(c.flat[node])
	}

	margin := box.extent(1) + (90-poleward)*min(box.extent(0)/90, 1)
	box.Lo[1], box.Hi[1] = max(box.Lo[1]-margin, -90), min(box.Hi[1]+margin, 90)
	if box.extent(0) > 90 {
		box.Lo[0], box.Hi[0] = -180, 180
	}

	c.fill(simplex, corners, box, direction)
}

// fill takes the pixels of a box whose places lie between four corners, or for a triangle in the cone from the last.
func (c *canvas) fill(simplex int, corners [4]ieee.Vec, box Box, place func(ieee.Vec) ieee.Vec) {
	nodes := c.domain.Simplex(simplex)
	u := ieee.Sub(corners[0], corners[3])
	v := ieee.Sub(corners[1], corners[3])
	w := ieee.Sub(corners[2], corners[3])
	rows := [3]ieee.Vec{ieee.Cross(v, w), ieee.Cross(w, u), ieee.Cross(u, v)}
	volume := ieee.Dot(ieee.Cross(u, v), w)
	c.pixels(box, func(pixel int, at ieee.Vec) {
		p := ieee.Sub(place(at), corners[3])
		shares := [4]float64{
			ieee.Dot(rows[0], p) / volume,
			ieee.Dot(rows[1], p) / volume,
			ieee.Dot(rows[2], p) / volume,
		}
		shares[3] = 1 - shares[0] - shares[1] - shares[2]
		switch used := shares[:len(nodes)]; {
		case !(slices.Min(used) >= -1e-9):
		case c.domain.Owners != nil:
			c.shown[pixel] = c.domain.Owners[simplex]
		default:
			c.shown[pixel] = nodes[slices.Index(used, slices.Max(used))]
		}
	})
}

func direction(at ieee.Vec) ieee.Vec {
	sinLon, cosLon := math.Sincos(at[0] * math.Pi / 180)
	sinLat, cosLat := math.Sincos(at[1] * math.Pi / 180)
	return ieee.Vec{cosLat * cosLon, cosLat * sinLon, sinLat}
}

// findRadii returns how far each point reaches on the map, which is about the local spacing.
func (m *Map) findRadii(threads parallel.Threads) []float64 {
	const around, mostOverUsual, shareOfWhole = 6, 1.5, 1.0 / 12
	points := m.domain.Points
	order := spatial.NewLattice(points).Order(points, threads)
	order = slices.CompactFunc(order, func(a, b int32) bool { return points[a] == points[b] })
	near := func(i int) []int32 { return order[max(i-around, 0):min(i+around+1, len(order))] }
	spacings, radii := make([]float64, len(points)), make([]float64, len(points))
	var list []float64
	for i, point := range order {
		list = list[:0]
		for _, other := range near(i) {
			list = append(list, ieee.Length(ieee.Sub(points[other], points[point])))
		}

		slices.Sort(list)
		spacings[point] = 0.75 * list[min(4, len(list)-1)]
	}

	// Where the curve jumps, as at a coast, a point seems to lie far from all others.
	for i, point := range order {
		list = list[:0]
		for _, other := range near(i) {
			list = append(list, spacings[other])
		}

		slices.Sort(list)
		radius := min(spacings[point], mostOverUsual*list[len(list)/2])
		if m.view.spherical {
			radius = radius / ieee.Length(points[point]) * 180 / math.Pi
		}

		radii[point] = min(radius, shareOfWhole*max(m.Whole.extent(0), m.Whole.extent(1)))
	}

	return radii
}

// drawPoints gives each pixel to the nearest point that reaches it.
func (c *canvas) drawPoints() {
	nearest := slices.Repeat([]float64{math.Inf(1)}, len(c.shown))
	pixel := max(c.extent(0)/float64(c.Width), c.extent(1)/float64(c.Height))
	for point, centre := range c.flat {
		squeeze := 1.0
		if c.view.spherical {
			squeeze = max(math.Cos(centre[1]*math.Pi/180), 0.01)
		}

		radius := max(c.radii[point], 1.2*pixel)
		reach := min(radius/squeeze, c.Whole.extent(0))
		box := Box{[2]float64{centre[0] - reach, centre[1] - radius}, [2]float64{centre[0] + reach, centre[1] + radius}}
		c.pixels(box, func(pixel int, at ieee.Vec) {
			step := ieee.Sub(at, centre)
			step[0] *= squeeze
			if distance := ieee.Length(step); distance <= radius && distance < nearest[pixel] {
				nearest[pixel], c.shown[pixel] = distance, int32(point)
			}
		})
	}
}
