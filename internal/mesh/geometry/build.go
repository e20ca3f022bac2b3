package geometry

import (
	"fmt"
	"math"

	"meshz/codec/mesh"
	"meshz/internal/coding/ieee"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// Arrays gives the datasets of a file as flat lists.
type Arrays interface {
	Floats(path string) ([]float64, error)
	Indices(path string) ([]int32, error)
}

// Source is what a recipe is applied to.
type Source struct {
	Arrays
	Threads parallel.Threads
}

// Build returns the positions of the values, or with simplices the nodes and what joins them.
func (r *Recipe) Build(file Source, simplices bool) (*mesh.Mesh, error) {
	if !simplices {
		return r.Positions(file)
	}
	domain, err := r.Domain(file)
	if err != nil {
		return nil, err
	}
	return domain.Mesh, nil
}

// Positions returns the points at which the values are, and nothing more.
func (r *Recipe) Positions(file Source) (*mesh.Mesh, error) {
	coordinates := &r.Nodes
	if r.OnCells && r.Centres != nil {
		coordinates = r.Centres
	}
	points, err := coordinates.Read(file)
	if err == nil && r.OnCells && r.Centres == nil {
		var c *cells
		c, err = r.readCells(file, len(points))
		if err == nil {
			points = c.centroids(points)
		}
	}
	if err == nil && r.Layers != nil {
		points, err = r.Layers.below(points, file)
	}

	if err == nil && len(points) != r.Size {
		err = fmt.Errorf("mesh %s has %d %s positions where %d are needed", r.Mesh, len(points), r.Location, r.Size)
	}
	m := &mesh.Mesh{Points: points, Period: r.Period}
	if err == nil && r.Directions != nil {
		m.Directions, err = r.Directions.read(file, r, points)
	}
	return m, err
}

// Domain is the region that the cells of a mesh cover.
type Domain struct {
	// Mesh has the nodes, and the simplices that the cells split into.
	*mesh.Mesh
	// Owners gives the cell of each simplex where the values are on cells, and is nil where they are on nodes.
	Owners []int32
}

// Domain reads the cells too.
func (r *Recipe) Domain(file Source) (*Domain, error) {
	nodes, err := r.Nodes.Read(file)
	if err != nil {
		return nil, err
	}
	c, err := r.readCells(file, len(nodes))
	if err != nil {
		return nil, err
	}
	size := len(nodes)
	if r.OnCells {
		size = c.len()
	}
	if size != r.Size {
		return nil, fmt.Errorf("mesh %s has %d %ss where %d are needed", r.Mesh, size, r.Location, r.Size)
	}
	d := &Domain{Mesh: &mesh.Mesh{Points: nodes, Period: r.Period}}
	if owners := c.split(d.Mesh); r.OnCells {
		d.Owners = append([]int32{}, owners...) // not nil, even with none
	}
	return d, nil
}

// Sizes returns the area or volume of each of n cells.
func (d *Domain) Sizes(n int) []float64 {
	sizes := make([]float64, n)
	for simplex, cell := range d.Owners {
		sizes[cell] += d.Size(simplex)
	}
	return sizes
}

// Shares returns the area or volume that each of n values stands for.
func (d *Domain) Shares(n int) []float64 {
	if d.Owners != nil {
		return d.Sizes(n)
	}
	shares := make([]float64, n)
	for simplex := range d.Len() {
		share := d.Size(simplex) / float64(d.Corners)
		for _, node := range d.Simplex(simplex) {
			shares[node] += share
		}
	}
	return shares
}

// Read returns the points.
func (c *Coordinates) Read(file Source) (points []ieee.Vec, err error) {
	if len(c.Axes) == 0 || len(c.Axes) > 3 {
		return nil, fmt.Errorf("a mesh cannot have %d coordinates", len(c.Axes))
	}
	arrays, err := c.arrays(file)
	if err != nil {
		return nil, err
	}
	for i, axis := range c.Axes {
		values := arrays[i]
		of := max(axis.Of, 1)
		n := len(values) / of
		first := axis.Index
		stride := of
		if axis.Rows {
			first, stride = axis.Index*n, 1
		}
		if c.Limit > 0 {
			n = min(n, c.Limit)
		}
		if i == 0 {
			points = memory.Make[ieee.Vec](n)
		}
		if n != len(points) || axis.Index < 0 || axis.Index >= of {
			return nil, fmt.Errorf("%s and %s differ in length", c.Axes[0].Path, axis.Path)
		}
		previous := 0.0
		for p := range points {
			x := values[first+p*stride]
			if axis.Scale != 0 {
				x = float64(x*axis.Scale) + axis.Offset
			}
			// A missing coordinate repeats the one before, which is how a padded polygon ends.
			if math.Abs(x) < 1e30 && (c.Angles == "" || math.Abs(x) < 900) {
				previous = x
			}
			points[p][i] = previous
		}
	}
	if c.Angles != "" {
		c.ontoSphere(points, file.Threads)
	}
	return points, nil
}

func (c *Coordinates) ontoSphere(points []ieee.Vec, threads parallel.Threads) {
	unit := 1.0
	if c.Angles == Degrees {
		unit = math.Pi / 180
	}
	parallel.Ranges(len(points), 1<<14, threads, func(from, to int) {
		for p := from; p < to; p++ {
			sinLon, cosLon := ieee.Sincos(float64(points[p][0] * unit))
			sinLat, cosLat := ieee.Sincos(float64(points[p][1] * unit))
			points[p] = ieee.Vec{cosLat * cosLon, cosLat * sinLon, sinLat}
		}
	})
}

// arrays returns the values for each axis. Axes that follow each other in one array share it.
func (c *Coordinates) arrays(file Source) ([][]float64, error) {
	arrays := make([][]float64, len(c.Axes))
	isShared := func(i int) bool { return i > 0 && c.Axes[i].Path == c.Axes[i-1].Path }
	err := parallel.Try(len(arrays), file.Threads, func(i int) (err error) {
		if !isShared(i) {
			arrays[i], err = file.Floats(c.Axes[i].Path)
		}
		return err
	})
	for i := range arrays {
		if isShared(i) {
			arrays[i] = arrays[i-1]
		}
	}
	return arrays, err
}
