package role

import (
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/support/parallel"
)

// isPositions looks for a list of places, such as a contour, among the variables that would otherwise be fields.
func (v *Variable) isPositions() bool {
	isQuantity := !v.units.mayBeGeometry() || v.says(quantityWord) || v.onMesh() && v.changes()
	if isQuantity || !v.variesInTime() && !v.isPlainlyAQuantity() {
		return false
	}

	values := v.excerpt()
	return slices.ContainsFunc(v.file.meshExtents(), func(axes []quantize.Extent) bool {
		return values.isPointsWithin(axes) || values.isOneAxisOf(axes)
	})
}

// isPointsWithin reports whether the last axis has an x and a y that lie on a mesh, and cover a fair part of it.
func (a array) isPointsWithin(axes []quantize.Extent) bool {
	const fairPart = 0.1
	last := len(a.dims) - 1
	if last < 1 || a.dims[last] < 2 || a.dims[last] > 3 || len(axes) < 2 {
		return false
	}

	columns := [2]quantize.Extent{quantize.Nothing(), quantize.Nothing()}
	for point := range a.lines(last) {
		for i := range columns {
			columns[i] = columns[i].Union(extentOf(point[i : i+1]))
		}
	}

	return covers(columns[0], axes[0], fairPart) && covers(columns[1], axes[1], fairPart)
}

// isOneAxisOf reports whether all the values have just about the range of a mesh's x or y.
func (a array) isOneAxisOf(axes []quantize.Extent) bool {
	const nearlyAll = 0.9
	own := a.extent()
	return slices.ContainsFunc(axes[:min(len(axes), 2)], func(e quantize.Extent) bool {
		return covers(own, e, nearlyAll)
	})
}

// covers reports whether a range lies within another, and has some share of it.
// Far from zero, as in a map projection, it is no accident to lie within it at all.
func covers(own, mesh quantize.Extent, share float64) bool {
	margin := mesh.Width() / 20
	isWithin := own.Width() > 0 && own.Min >= mesh.Min-margin && own.Max <= mesh.Max+margin
	return isWithin && (own.Width() >= share*mesh.Width() || mesh.Largest() > 3*mesh.Width())
}

// extentsOfMeshes returns the range of each axis of each mesh, in the units of its coordinates.
func (f *File) extentsOfMeshes() (all [][]quantize.Extent) {
	met := map[string]bool{}
	for _, site := range f.sites {
		nodes := site.Nodes
		nodes.Angles = ""
		if len(nodes.Axes) == 0 || met[site.Mesh] {
			continue
		}

		met[site.Mesh] = true
		points, _ := nodes.Read(site.Source(parallel.One)) // what cannot be read has no extent
		axes := slices.Repeat([]quantize.Extent{quantize.Nothing()}, len(nodes.Axes))
		for _, point := range points {
			for i := range axes {
				axes[i] = axes[i].With(point[i])
			}
		}

		all = append(all, axes)
	}

	return all
}
