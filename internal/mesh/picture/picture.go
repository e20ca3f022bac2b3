// Package picture says which value of a field each pixel of a map shows. Nothing is interpolated.
package picture

import (
	"math"
	"slices"

	"meshz/internal/coding/ieee"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/parallel"
)

// Box is a rectangle in the coordinates of a map.
type Box struct {
	Lo [2]float64 `json:"lo"`
	Hi [2]float64 `json:"hi"`
}

func (b Box) extent(axis int) float64 { return b.Hi[axis] - b.Lo[axis] }

// Window is a box, and the pixels across and down it.
type Window struct {
	Box
	Width  int `json:"width"`
	Height int `json:"height"`
}

// Outside is what a pixel shows that is not on the mesh.
const Outside = -1

// Map is a mesh laid flat.
type Map struct {
	Labels
	// Whole shows all of it, and Aspect is how high that should be drawn for its width.
	Whole  Box     `json:"whole"`
	Aspect float64 `json:"aspect"`

	view   *projection
	domain *geometry.Domain
	flat   []ieee.Vec
	radii  []float64 // of the points, where there are no cells
}

// DomainOf returns the cells of a recipe, or failing that only its positions.
func DomainOf(recipe *geometry.Recipe, source geometry.Source) (*geometry.Domain, error) {
	if domain, err := recipe.Domain(source); err == nil && domain.Len() > 0 {
		return domain, nil
	}

	positions, err := recipe.Positions(source)
	return &geometry.Domain{Mesh: positions}, err
}

// New lays out a domain that has at least one point.
func New(domain *geometry.Domain, spherical bool, threads parallel.Threads) *Map {
	m := &Map{domain: domain, view: newProjection(domain.Points, domain.Period, spherical, domain.Corners != 3)}
	m.Labels = m.view.Labels
	m.flat = make([]ieee.Vec, len(domain.Points))
	for i, point := range domain.Points {
		m.flat[i] = m.view.project(point)
	}

	m.Whole, m.Aspect = m.view.around(m.flat)
	if domain.Len() == 0 {
		m.radii = m.findRadii(threads)
	}

	return m
}

// Draw returns the number of the value that each pixel shows, row by row from the top.
func (m *Map) Draw(window Window) []int32 {
	c := &canvas{Map: m, Window: window, shown: slices.Repeat([]int32{Outside}, window.Width*window.Height)}
	if m.radii != nil {
		c.drawPoints()
	}

	for simplex := range m.domain.Len() {
		c.drawSimplex(simplex)
	}

	return c.shown
}

type canvas struct {
	*Map
	Window
	shown []int32
}

// pixels calls visit with the number and the position of each pixel in a box, and in its periodic images.
func (c *canvas) pixels(box Box, visit func(pixel int, at ieee.Vec)) {
	size, wrap := [2]float64{c.extent(0) / float64(c.Width), c.extent(1) / float64(c.Height)}, c.view.wrap
	span := func(axis, count int, shift float64) (from, to int) {
		place := func(x float64) float64 { return min(max((x+shift-c.Lo[axis])/size[axis]-0.5, -1), float64(count)) }
		return max(int(math.Ceil(place(box.Lo[axis]))), 0), min(int(math.Floor(place(box.Hi[axis]))), count-1)
	}
	for _, dx := range slices.Compact([]float64{-wrap[0], 0, wrap[0]}) {
		left, right := span(0, c.Width, dx)
		for _, dy := range slices.Compact([]float64{-wrap[1], 0, wrap[1]}) {
			for y, top := span(1, c.Height, dy); y <= top && left <= right; y++ {
				for x := left; x <= right; x++ {
					visit((c.Height-1-y)*c.Width+x,
						ieee.Vec{c.Lo[0] + (float64(x)+0.5)*size[0] - dx, c.Lo[1] + (float64(y)+0.5)*size[1] - dy})
				}
			}
		}
	}
}
