package geometry

import (
	"cmp"
	"slices"
)

// CoordinatePaths lists the datasets that give positions.
func (r *Recipe) CoordinatePaths() (paths []string) {
	axes := r.Nodes.Axes
	if r.Centres != nil {
		axes = slices.Concat(axes, r.Centres.Axes)
	}
	for _, axis := range axes {
		paths = append(paths, axis.Path)
	}
	return paths
}

// Paths lists every dataset that the recipe reads.
func (r *Recipe) Paths() []string {
	paths := append(r.CoordinatePaths(), r.Directions.paths()...)
	if r.Layers != nil {
		paths = append(paths, r.Layers.Path)
	}

	for _, block := range r.Cells {
		for _, b := range append([]Block{block}, block.Faces...) {
			paths = append(paths, b.Path, b.Counts, b.Offsets, b.Types)
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}

// ForPositions returns the recipe without the arrays that the positions of the values do not need.
func (r *Recipe) ForPositions() Recipe {
	lean := *r
	if r.OnCells && r.Centres != nil {
		lean.Nodes = *r.Centres
		lean.Centres = nil
		lean.OnCells = false
	}
	if !lean.OnCells {
		lean.Cells = nil
	}
	return lean
}

// LengthOf returns how many values the dataset at a path must have, or zero where the recipe does not tell.
func (r *Recipe) LengthOf(path string) int64 {
	direct := r.ForPositions()
	for _, axis := range direct.Nodes.Axes {
		if axis.Path == path && !direct.OnCells && direct.Nodes.Limit == 0 && r.Layers == nil {
			return int64(r.Size) * int64(max(axis.Of, 1))
		}
	}
	return 0
}

// Renamed returns the recipe with some paths replaced.
func (r *Recipe) Renamed(names map[string]string) *Recipe {
	renamed := *r
	renamed.Nodes = r.Nodes.renamed(names)
	if r.Centres != nil {
		renamed.Centres = new(r.Centres.renamed(names))
	}
	renamed.Cells = renamedBlocks(r.Cells, names)
	if l := r.Layers; l != nil {
		renamed.Layers = &Layers{cmp.Or(names[l.Path], l.Path), l.Base, l.Spacing}
	}

	if r.Directions != nil {
		renamed.Directions = r.Directions.renamed(names)
	}
	return &renamed
}

func (d Directions) renamed(names map[string]string) *Directions {
	d.Angle = cmp.Or(names[d.Angle], d.Angle)
	d.Parts = slices.Clone(d.Parts)
	for i, path := range d.Parts {
		d.Parts[i] = cmp.Or(names[path], path)
	}
	if d.Ends != nil && d.Nodes != nil {
		d.Ends, d.Nodes = &renamedBlocks([]Block{*d.Ends}, names)[0], new(d.Nodes.renamed(names))
	}
	return &d
}

func (c Coordinates) renamed(names map[string]string) Coordinates {
	c.Axes = slices.Clone(c.Axes)
	for i, axis := range c.Axes {
		c.Axes[i].Path = cmp.Or(names[axis.Path], axis.Path)
	}
	return c
}

func renamedBlocks(blocks []Block, names map[string]string) []Block {
	blocks = slices.Clone(blocks)
	for i := range blocks {
		b := &blocks[i]
		for _, path := range []*string{&b.Path, &b.Counts, &b.Offsets, &b.Types} {
			*path = cmp.Or(names[*path], *path)
		}
		b.Faces = renamedBlocks(b.Faces, names)
	}
	return blocks
}
