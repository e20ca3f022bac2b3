package report

import (
	"math"
	"slices"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/spatial"
	"meshz/internal/mesh/convention"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/parallel"
)

// raster says which value each pixel shows. Nothing is interpolated, so errors are seen as they are.
type raster struct {
	*view
	values []int32 // -1 outside the mesh
	// weights has the area or volume that each value stands for, and is nil where there are no cells.
	weights []float64
}

func newRaster(site *convention.Site, width int, threads parallel.Threads) (*raster, error) {
	r := new(raster)
	domain, err := site.Domain(site.Source(threads))
	if err != nil || domain.Len() == 0 {
		domain = new(geometry.Domain)
		domain.Mesh, err = site.Positions(site.Source(threads))
		if err != nil {
			return nil, err
		}
	}
	r.view = newView(domain.Points, domain.Period, site.Spherical(), domain.Corners != 3, width)
	r.values = slices.Repeat([]int32{-1}, r.width*r.height)
	if domain.Len() == 0 {
		r.drawPoints(domain.Points, threads)
		return r, nil
	}
	r.weights = domain.Shares(site.Size)
	for simplex := range domain.Len() {
		owners := domain.Simplex(simplex)
		if domain.Owners != nil {
			owners = slices.Repeat(domain.Owners[simplex:simplex+1], len(owners))
		}
		r.drawSimplex(domain, simplex, owners)
	}
	return r, nil
}

// drawSimplex gives each pixel of a simplex to the owner of its nearest corner.
func (r *raster) drawSimplex(domain *geometry.Domain, simplex int, owners []int32) {
	var corners [4]ieee.Vec
	var lo, hi ieee.Vec
	for k, node := range domain.Simplex(simplex) {
		// Each corner is taken at its image nearest the first, so that nothing streaks across a seam.
		corners[k] = r.project(domain.Points[node])
		if k == 0 {
			lo, hi = corners[0], corners[0]
		}
		step := ieee.Offset(corners[0], corners[k], ieee.Vec{r.wrap[0], r.wrap[1]})
		for axis := range 3 {
			corners[k][axis] = corners[0][axis] + step[axis]
			lo[axis] = min(lo[axis], corners[k][axis])
			hi[axis] = max(hi[axis], corners[k][axis])
		}
	}
	if lo[2] > 0 || hi[2] < 0 {
		return
	}
	place := func(at ieee.Vec) ieee.Vec { return at }
	if r.spherical && max(-lo[1], hi[1]) > 70 {
		// Near a pole, edges are far from straight on the map, so the test is made in space.
		for k, node := range domain.Simplex(simplex) {
			corners[k] = direction(r.project(domain.Points[node]))
		}
		margin := hi[1] - lo[1] + (90-max(-lo[1], hi[1]))*min((hi[0]-lo[0])/90, 1)
		lo[1] -= margin
		hi[1] += margin
		place = direction
		if hi[0]-lo[0] > 90 {
			lo[0], hi[0] = -180, 180
		}
		corners[3] = ieee.Vec{}
	} else if len(owners) == 3 {
		corners[3] = ieee.Vec{corners[0][0], corners[0][1], 1}
	}
	a := ieee.Sub(corners[0], corners[3])
	b := ieee.Sub(corners[1], corners[3])
	c := ieee.Sub(corners[2], corners[3])
	rows := [3]ieee.Vec{ieee.Cross(b, c), ieee.Cross(c, a), ieee.Cross(a, b)}
	volume := ieee.Dot(ieee.Cross(a, b), c)
	r.pixels([2]float64(lo[:2]), [2]float64(hi[:2]), func(pixel int, at ieee.Vec) {
		p := ieee.Sub(place(at), corners[3])
		shares := [4]float64{
			ieee.Dot(rows[0], p) / volume,
			ieee.Dot(rows[1], p) / volume,
			ieee.Dot(rows[2], p) / volume,
		}
		shares[3] = 1 - shares[0] - shares[1] - shares[2]
		if used := shares[:len(owners)]; slices.Min(used) >= -1e-9 {
			r.values[pixel] = owners[slices.Index(used, slices.Max(used))]
		}
	})
}

func direction(at ieee.Vec) ieee.Vec {
	sinLon, cosLon := math.Sincos(at[0] * math.Pi / 180)
	sinLat, cosLat := math.Sincos(at[1] * math.Pi / 180)
	return ieee.Vec{cosLat * cosLon, cosLat * sinLon, sinLat}
}

// drawPoints gives each pixel to the nearest point, if that is within about the local spacing.
func (r *raster) drawPoints(points []ieee.Vec, threads parallel.Threads) {
	order := spatial.NewLattice(points).Order(points, threads)
	nearest := slices.Repeat([]float64{math.Inf(1)}, len(r.values))
	pixel := max((r.hi[0]-r.lo[0])/float64(r.width), (r.hi[1]-r.lo[1])/float64(r.height))
	for i, point := range order {
		var gaps []float64
		for _, other := range order[max(i-6, 0):min(i+7, len(order))] {
			gaps = append(gaps, ieee.Length(ieee.Sub(points[other], points[point])))
		}
		slices.Sort(gaps)
		centre := r.project(points[point])
		radius := 0.8 * gaps[min(2, len(gaps)-1)]
		squeeze := 1.0
		if r.spherical {
			radius = radius / ieee.Length(points[point]) * 180 / math.Pi
			squeeze = max(math.Cos(centre[1]*math.Pi/180), 0.01)
		}
		radius = min(max(radius, 1.2*pixel), 24*pixel)
		reach := min(radius/squeeze, r.hi[0]-r.lo[0])
		r.pixels(
			[2]float64{centre[0] - reach, centre[1] - radius},
			[2]float64{centre[0] + reach, centre[1] + radius},
			func(pixel int, at ieee.Vec) {
				step := ieee.Sub(at, centre)
				step[0] *= squeeze
				if distance := ieee.Length(step); distance <= radius && distance < nearest[pixel] {
					nearest[pixel], r.values[pixel] = distance, point
				}
			},
		)
	}
}
