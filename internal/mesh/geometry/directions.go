package geometry

import (
	"fmt"
	"math"

	"meshz/internal/coding/ieee"
)

// Directions says which way each position of a recipe points: by an angle, or from one end of its edge to the other.
// It is part of the manifest, so its JSON form is fixed.
type Directions struct {
	// Angle names the radians from the east, or from x.
	Angle string `json:"angle,omitempty"`
	// Parts names the eastward and the northward part.
	Parts []string `json:"parts,omitempty"`
	// Ends is a table of two of the Nodes for each position. Where one is missing, the position stands for it.
	Ends  *Block       `json:"ends,omitempty"`
	Nodes *Coordinates `json:"nodes,omitempty"`
	// Bits is how many of each component are kept.
	Bits int `json:"bits"`
}

const mostDirectionBits = 20

func (d *Directions) paths() []string {
	if d == nil {
		return nil
	}
	paths := append([]string{d.Angle}, d.Parts...)
	if d.Ends != nil && d.Nodes != nil {
		paths = append(paths, d.Ends.Path)
		for _, axis := range d.Nodes.Axes {
			paths = append(paths, axis.Path)
		}
	}
	return paths
}

func (d *Directions) read(file Source, r *Recipe, points []ieee.Vec) ([][3]float32, error) {
	direction, err := d.formula(file, r, points)
	if err != nil {
		return nil, err
	}
	unit := float64(int(1) << min(max(d.Bits, 0), mostDirectionBits))
	directions := make([][3]float32, len(points))
	for i := range directions {
		for axis, x := range ieee.Unit(direction(i)) {
			if math.Abs(x) <= 2 { // one that is not known stays zero
				directions[i][axis] = float32(int32(math.RoundToEven(x*unit))) / float32(unit)
			}
		}
	}
	return directions, nil
}

func (d *Directions) formula(file Source, r *Recipe, points []ieee.Vec) (func(i int) ieee.Vec, error) {
	if d.Ends != nil && d.Nodes != nil {
		return d.betweenEnds(file, r, points)
	}
	paths := d.Parts
	if len(paths) != 2 {
		paths = []string{d.Angle}
	}
	var arrays [][]float64
	for _, path := range paths {
		values, err := file.Floats(path)
		if err == nil && len(values) != len(points) {
			err = fmt.Errorf("%s has %d values where %d are needed", path, len(values), len(points))
		}
		if err != nil {
			return nil, err
		}
		arrays = append(arrays, values)
	}
	return func(i int) ieee.Vec {
		northward, eastward := ieee.Sincos(arrays[0][i])
		if len(arrays) == 2 {
			eastward, northward = arrays[0][i], arrays[1][i]
		}
		if !r.Spherical() {
			return ieee.Vec{eastward, northward}
		}
		east := ieee.Unit(ieee.Vec{-points[i][1], points[i][0]})
		return ieee.Add(ieee.Scale(east, eastward), ieee.Scale(ieee.Cross(ieee.Unit(points[i]), east), northward))
	}, nil
}

func (d *Directions) betweenEnds(file Source, r *Recipe, points []ieee.Vec) (func(i int) ieee.Vec, error) {
	nodes, err := d.Nodes.Read(file)
	if err != nil {
		return nil, err
	}
	ends := blockData{Block: *d.Ends}
	if ends.indices, err = file.Indices(d.Ends.Path); err != nil {
		return nil, err
	}
	if len(ends.indices) != 2*len(points) {
		return nil, fmt.Errorf("%s lacks two ends for each of %d edges", d.Ends.Path, len(points))
	}
	if ends.Base < 0 {
		ends.Base = ends.guessBase(len(nodes))
	}
	end := func(i, k int) ieee.Vec {
		place := 2*i + k
		if ends.Transposed {
			place = k*len(points) + i
		}
		if node := int(ends.indices[place]) - ends.Base; node >= 0 && node < len(nodes) {
			return nodes[node]
		}
		return points[i]
	}
	return func(i int) ieee.Vec { return ieee.Offset(end(i, 0), end(i, 1), r.Period) }, nil
}
