// Package arrays compresses an array in memory to bytes that carry its shape and its type.
// docs/spec/arrays.md describes them.
package arrays

import (
	"fmt"
	"math"
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/stream"
)

// Mesh is some points, with the plan that all arrays on them share.
type Mesh struct {
	points int
	hash   string
	plan   *stream.Plan
	areas  []float64 // or nil
}

// NewMesh takes positions, and the area or volume that each stands for unless that is nil.
func NewMesh(points [][3]float64, areas []float64) (*Mesh, error) {
	isNoArea := func(area float64) bool { return !(area >= 0 && area <= math.MaxFloat64) }
	if i := slices.IndexFunc(areas, isNoArea); i >= 0 {
		return nil, fmt.Errorf("point %d has the area %g; give numbers from 0 up", i, areas[i])
	}

	m := &mesh.Mesh{Points: points}
	plan, err := stream.NewPlan(m)
	if err != nil {
		return nil, err
	}

	return &Mesh{len(points), m.Hash(), plan, areas}, nil
}

// OnSphere moves points that are a longitude and a latitude, in radians, to their places on a sphere.
func OnSphere(points [][3]float64) error {
	const rounding = 1.001
	for i, p := range points {
		if !(math.Abs(p[0]) < 1e6 && math.Abs(p[1]) <= rounding*math.Pi/2) {
			return fmt.Errorf("point %d is at no longitude and latitude; check their order and their units", i)
		}

		sinLon, cosLon := ieee.Sincos(p[0])
		sinLat, cosLat := ieee.Sincos(p[1])
		points[i] = [3]float64{cosLat * cosLon, cosLat * sinLon, sinLat}
	}

	return nil
}
