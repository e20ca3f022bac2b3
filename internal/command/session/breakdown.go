package session

import (
	"meshz/internal/archive"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// Breakdown is where a compressed file's bytes go. Its JSON form is part of the command line's promise.
type Breakdown struct {
	Lossy   int64 `json:"lossy"`
	Exact   int64 `json:"exact"`
	Mesh    int64 `json:"mesh"`
	Headers int64 `json:"headers"`
	// CompactSaves is a guess at what coding the exact variables would save.
	CompactSaves int64 `json:"compact_saves"`
}

// BreakdownOf returns nil for a file that is not compressed.
func BreakdownOf(file *archive.File) *Breakdown {
	if !file.Compressed {
		return nil
	}
	b := &Breakdown{Mesh: file.MeshBytes()}
	hasCells := false
	var tables, floats int64
	for _, o := range file.Root.Datasets() {
		if file.IsCoded(o) && o.Attribute(archive.BoundAttribute) != nil {
			b.Lossy += o.Stored
			continue
		}
		b.Exact += o.Stored
		if file.IsCoded(o) || !o.Type.Numeric() || store.Sealed(o) != "" {
			continue
		}
		hasCells = hasCells || hasCorners(o)
		if o.Type.Class == tree.Float || o.Attribute("scale_factor") != nil {
			floats += o.Stored
		} else {
			tables += o.Stored
		}
	}
	b.Headers = max(file.Size-b.Lossy-b.Exact-b.Mesh, 0)
	// On real meshes, tables shrink by over half. Floats shrink by about a third where there are cells to go by.
	if len(file.Manifest.Compact) == 0 && (hasCells || tables > floats) {
		b.CompactSaves = tables/2 + floats/3
	}
	return b
}

// hasCorners reports whether a dataset has the shape of a table of cells.
func hasCorners(o *tree.Object) bool {
	const leastCells, mostCorners = 100, 20
	dims := o.Space.Dims
	if len(dims) != 2 {
		return false
	}
	corners := min(dims[0], dims[1])
	return corners > 2 && corners <= mostCorners && max(dims[0], dims[1]) > leastCells
}
