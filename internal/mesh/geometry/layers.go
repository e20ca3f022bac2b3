package geometry

import (
	"fmt"

	"meshz/internal/coding/ieee"
)

// Layers puts values in layers below the points of a flat mesh, with any number of layers for each point.
type Layers struct {
	// Path lists each value's point, counted from Base. The values of one point follow each other downwards.
	Path string `json:"path"`
	Base int    `json:"base,omitempty"`
	// Spacing is how far apart the layers are taken to be.
	Spacing float64 `json:"spacing"`
}

func (l *Layers) below(points []ieee.Vec, file Source) ([]ieee.Vec, error) {
	owners, err := file.Indices(l.Path)
	if err != nil {
		return nil, err
	}

	all, layer := make([]ieee.Vec, len(owners)), 0.0
	for i, owner := range owners {
		point := int(owner) - l.Base
		if point < 0 || point >= len(points) {
			return nil, fmt.Errorf("%s names the point %d, which the mesh lacks", l.Path, owner)
		}

		if layer++; i == 0 || owner != owners[i-1] {
			layer = 0
		}

		all[i] = ieee.Vec{points[point][0], points[point][1], layer * l.Spacing}
	}

	return all, nil
}
