package convention

import (
	"fmt"
	"slices"

	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// need notes that a dataset means nothing without some objects, any of which may be nil.
func (d *describing) need(o *tree.Object, others ...*tree.Object) {
	for _, other := range others {
		if other != nil {
			d.Needs[o.Path] = append(d.Needs[o.Path], other.Path)
		}
	}
}

// needNamed is need for whichever of some names are near the dataset.
func (d *describing) needNamed(o *tree.Object, names ...string) {
	for _, name := range names {
		d.need(o, d.named(o.Parent(), name))
	}
}

// on returns the variables that lie on the sites for which something is true.
func (d *describing) on(picks func(*Site) bool) (variables []*tree.Object) {
	for _, o := range d.Variables {
		if b, isBound := d.Bind(o); isBound && picks(b.Site) {
			variables = append(variables, o)
		}
	}

	return variables
}

// bundle ties some datasets together, so that all are kept or none.
func (d *describing) bundle(datasets []*tree.Object) {
	for i, o := range datasets {
		d.bundled[o.Path] = true
		d.need(o, datasets[(i+1)%len(datasets)])
	}
}

// markRest takes for markers those of some datasets that are no result, and belong to none.
func (d *describing) markRest(datasets []*tree.Object) {
	for _, o := range datasets {
		if !d.bundled[o.Path] && !d.Results[o.Path] {
			d.Markers = append(d.Markers, o.Path)
		}
	}
}

func (d *describing) needMeshes() {
	for _, o := range d.Variables {
		if b, isBound := d.Bind(o); isBound {
			d.OnMesh[o.Path] = true
			for _, path := range b.Site.Paths() {
				d.need(o, d.File.Find(path))
			}
		}
	}
}

func (d *describing) needTimes() {
	times := map[*Clock][]*tree.Object{}
	for _, o := range d.Variables {
		if _, holdsTimes := d.Times[o.Path]; holdsTimes && isSeries(o) {
			clock := d.Axes[o.Path].Clock
			times[clock] = append(times[clock], o)
		}
	}

	for path, axis := range d.Axes {
		d.need(d.File.At(path), times[axis.Clock]...)
	}
}

// isMeshArray reports whether some site is built from a dataset.
func (d *describing) isMeshArray(o *tree.Object) bool {
	return slices.ContainsFunc(d.Sites, func(site *Site) bool { return slices.Contains(site.Paths(), o.Path) })
}

func leaveOut(format string, args ...any) error {
	return problem.With(problem.LeaveOutVariable, fmt.Errorf(format, args...))
}
