package convention

import (
	"fmt"
	"path"
	"slices"

	"meshz/internal/file/tree"
	"meshz/internal/support/words"
)

// Bind returns the site of a variable in the file that was searched, if it has one.
func (f *Findings) Bind(o *tree.Object) (Binding, bool) {
	if binding, ok := f.bound[o.Path]; ok {
		return binding, true
	}
	for _, site := range f.Sites {
		if b, ok := site.along(o.Axes(), site.Axes); ok && b.fits(o) {
			return b, true
		}
	}
	return Binding{}, false
}

// BindForeign returns the site of a variable in another file. Names decide where there are any: first those of
// dimensions, then UGRID's mesh and location. Otherwise a length decides, if it fits just one axis and one site.
func (f *Findings) BindForeign(o *tree.Object) (Binding, bool, error) {
	for _, site := range f.Sites {
		names := make([]string, len(site.Axes))
		for i, axis := range site.Axes {
			names[i] = path.Base(axis)
		}
		b, ok := site.along(o.AxisNames(), names)
		if !ok && len(names) == 1 && site.Convention == "MPAS" { // Omega runs on MPAS's mesh files
			b, ok = site.along(o.AxisNames(), []string{words.Capital(names[0])})
		}

		if ok {
			if !b.fits(o) {
				return b, false, fmt.Errorf(
					"%s has %d values along %s, but the mesh in %s has %d; give the mesh of this run",
					o.Variable(),
					b.length(o),
					names[0],
					site.File.Path,
					site.Size,
				)
			}
			return b, true, nil
		}
	}
	sites := f.Sites
	isNamed := func(s *Site) bool { return s.Mesh == o.Text("mesh") && s.Location == o.Text("location") }
	if i := slices.IndexFunc(sites, isNamed); i >= 0 {
		sites = sites[i : i+1]
	}
	var candidates []Binding
	for _, site := range sites {
		for axis, length := range o.Space.Dims {
			if length == int64(site.Size) && length > 1 && !IsTime(o, axis) {
				candidates = append(candidates, Binding{site, axis, 1})
			}
		}
	}
	if len(candidates) != 1 {
		return Binding{}, false, nil
	}
	return candidates[0], true, nil
}

func (s *Site) along(axes, own []string) (Binding, bool) {
	for axis := 0; len(own) > 0 && axis+len(own) <= len(axes); axis++ {
		if slices.Equal(axes[axis:axis+len(own)], own) {
			return Binding{s, axis, len(own)}, true
		}
	}
	return Binding{}, false
}

func (b Binding) length(o *tree.Object) int64 {
	return tree.Product(o.Space.Dims[b.Axis : b.Axis+b.Span])
}

func (b Binding) fits(o *tree.Object) bool { return b.length(o) == int64(b.Site.Size) }

// place binds a dataset with no dimension names to a site: by the first axes that fit, which in all the
// formats that do this are the first axes of all, or those after a time axis.
func (s *Search) place(o *tree.Object, site *Site) bool {
	if _, taken := s.bound[o.Path]; taken || site.Size == 0 {
		return taken
	}
	for axis := range o.Space.Dims {
		for span := 1; axis+span <= len(o.Space.Dims); span++ {
			if b := (Binding{site, axis, span}); b.fits(o) {
				s.bound[o.Path] = b
				return true
			}
		}
	}
	return false
}
