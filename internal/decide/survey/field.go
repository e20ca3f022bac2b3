package survey

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/chunking"
	"meshz/internal/decide/config"
	"meshz/internal/decide/role"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
)

// Field is a variable with all that has been decided about it.
type Field struct {
	*tree.Object
	// Name is what users call it.
	Name string
	// Site is nil where no mesh was found.
	Site *convention.Site
	Axes chunking.Axes
	// Parts has one entry, or one for each physical variable along Axes.Part.
	Parts []Part
	// Fixed says why not even its name makes the variable lossy, or is empty.
	Fixed string
	// Viewer names a virtual dataset of the same file that has its values, if any.
	Viewer string

	// Declared is the values that the file says are missing.
	Declared quantize.Missing
}

// Part is one physical variable.
type Part struct {
	Names []string // the usual one first
	config.Choice
	// Role says why no default or pattern reaches it.
	Role role.Verdict
	// Withheld is set where its role took a bound away.
	Withheld bool
}

func (p Part) goesByLevels() bool { return p.Goal.Conserve || p.Goal.ByLevel() }

// Lossy reports whether any part has a bound.
func (f *Field) Lossy() bool {
	return slices.ContainsFunc(f.Parts, func(p Part) bool { return p.Goal.Lossy() })
}

// IsReadable reports whether it has values that meshz may read and store in its own way.
func (f *Field) IsReadable() bool { return f.HasValues() && store.Sealed(f.Object) == "" }

// EarlierBounds returns those of an earlier compression that still hold.
func (s *Survey) EarlierBounds(f *Field) []float64 {
	if s.File.Altered().Has(f.Path) {
		return nil
	}
	return f.Floats(archive.BoundAttribute)
}

// IsPackedInteger reports whether its integers stand for floats.
func (f *Field) IsPackedInteger() bool {
	isInteger := f.Type.Numeric() && f.Type.Class != tree.Float && f.Type.Size <= 4
	// With _Unsigned, a reader sees other numbers than the file's type says.
	return isInteger && f.Attribute("scale_factor") != nil && f.Attribute("_Unsigned") == nil
}

// NeedsCells reports whether any part's goal is measured over cells.
func (f *Field) NeedsCells() bool {
	return slices.ContainsFunc(f.Parts, func(p Part) bool { return p.Goal.NeedsCells() })
}

// KeepExact takes away the field's bounds, for some reason.
func (f *Field) KeepExact(reason string) {
	f.Fixed = reason
	for i := range f.Parts {
		f.Parts[i].Goal = bound.Goal{}
	}
}

// KeepPartExact is KeepExact for one part.
func (f *Field) KeepPartExact(part int, reason string) {
	p := &f.Parts[part]
	p.Goal, p.ByName, p.Role = bound.Goal{Fills: p.Goal.Fills}, false, role.Verdict{Reason: reason}
}

// Protection says why a default would not reach a part, or returns "".
func (f *Field) Protection(part int) string { return cmp.Or(f.Fixed, f.Parts[part].Role.Reason) }

// WantsAMesh reports whether a field has no mesh, and looks as if it should.
func (s *Survey) WantsAMesh(f *Field) bool {
	const manyPoints = 1024
	if f.Site != nil || f.Fixed != "" {
		return false
	}

	return f.Space.Dims[f.Axes.Point] >= manyPoints || len(s.Sites) == 0 && f.Protection(0) == ""
}

// Reason says why a part stays exact, or returns "".
func (f *Field) Reason(part int) string {
	switch p := f.Parts[part]; {
	case p.Goal.Lossy():
		return ""
	case f.Fixed != "" || p.Role.Reason != "" && !p.ByName:
		return f.Protection(part)
	}
	return "its rule is lossless"
}

// Missing returns the values of a part that the file or the config declares to be missing.
func (f *Field) Missing(part int) quantize.Missing {
	return f.Declared.With(f.Parts[part].Goal.Fills...)
}

// PartName returns what users call one part.
func (f *Field) PartName(part int) string {
	if f.Axes.Part < 0 {
		return f.Name
	}
	return fmt.Sprintf("%s (%s)", f.Parts[part].Names[0], f.Name)
}

// MeshFreeAxes returns the axes for the mesh-free predictor, which runs along the longest.
func (f *Field) MeshFreeAxes() chunking.Axes {
	axes, longest := f.Axes, int64(-1)
	axes.Span, axes.Points = 1, 0
	for axis, length := range f.Space.Dims {
		// A level's own mean or bound needs layers that lie within it.
		isBarred := f.Site != nil && f.IsLevel(axis) && slices.ContainsFunc(f.Parts, Part.goesByLevels)
		if axis != axes.Time && axis != axes.Part && !isBarred && length >= longest {
			axes.Point, longest = axis, length
		}
	}
	return axes
}

// Unit returns what one stored unit is to a reader who applies scale_factor.
func (f *Field) Unit() float64 {
	if unit := math.Abs(f.Float("scale_factor", 1)); unit > 0 && !math.IsInf(unit, 0) {
		return unit
	}
	return 1
}
