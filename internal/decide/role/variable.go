package role

import (
	"slices"
	"strings"
	"sync"

	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/chunking"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/words"
)

// File is the variables of one file, each of which is judged beside the others.
type File struct {
	source    *archive.File
	findings  *convention.Findings
	sites     []*convention.Site
	judged    *Variable
	variables []*Variable

	// What follows from all of them, worked out when first needed.
	timeUnits       func() map[string]bool
	hasWaterSurface func() bool
	hasChange       func() bool
	geometry        func() census
	meshExtents     func() [][]quantize.Extent
}

// census counts the variables that are geometry by their descriptions, beyond the coordinates of a mesh.
type census struct{ all, withTime int }

// NewFile starts with no variables. Add all of them before asking for a verdict.
func NewFile(source *archive.File, findings *convention.Findings, sites []*convention.Site) *File {
	f := &File{source: source, findings: findings, sites: sites}
	f.meshExtents = sync.OnceValue(f.extentsOfMeshes)
	f.timeUnits = sync.OnceValue(f.unitsInTime)
	f.hasWaterSurface = sync.OnceValue(func() bool { return f.any((*Variable).isWaterSurface) })
	f.hasChange = sync.OnceValue(func() bool { return f.any((*Variable).changes) })
	f.geometry = sync.OnceValue(f.countGeometry)
	return f
}

// Place is where one physical variable is.
type Place struct {
	*tree.Object
	// Name is what users call it, without its groups.
	Name string
	Axes chunking.Axes
	// Part is its index along Axes.Part.
	Part    int
	Missing quantize.Missing
}

// Variable is one physical variable of floats.
type Variable struct {
	Place
	file  *File
	words phrase // of its name
	units units
	// change has whether its values differ between steps, once that is known.
	change *bool
	// middle is its excerpt, while its verdict is being reached.
	middle *array
}

// Add adds a variable.
func (f *File) Add(place Place) *Variable {
	v := &Variable{Place: place, file: f, words: phraseOf(place.Name)}
	v.units = unitsOf(v.text("units"))
	f.variables = append(f.variables, v)
	return v
}

func (f *File) any(test func(*Variable) bool) bool { return slices.ContainsFunc(f.variables, test) }

// text returns an attribute whose name may be in any case.
func (v *Variable) text(name string) string {
	for _, a := range v.Attributes {
		if strings.EqualFold(strings.ReplaceAll(a.Name, " ", "_"), name) {
			return v.Text(a.Name)
		}
	}
	return ""
}

// says reports whether its name or one of its descriptions matches.
func (v *Variable) says(expression words.Pattern) bool {
	described := []phrase{v.words, phraseOf(v.text("standard_name")), phraseOf(v.text("long_name"))}
	return slices.ContainsFunc(described, func(p phrase) bool { return p.has(expression) })
}

func (v *Variable) onMesh() bool { return v.Axes.Points > 0 }

// steps returns the length of its time axis, or zero. An axis that merely can grow may as well be a list of things.
func (v *Variable) steps() int64 {
	const leastStep = 64
	axis := v.Axes.Time
	if axis < 0 {
		return 0
	}
	steps := v.Space.Dims[axis]
	if v.onMesh() || v.AxisNames()[axis] != "" || v.Space.Len()/steps >= leastStep {
		return steps
	}
	return 0
}

// otherAxes lists the axes that are neither points, parts nor time.
func (v *Variable) otherAxes() (axes []int) {
	for axis := range v.Space.Dims {
		isPoint := axis >= v.Axes.Point && axis < v.Axes.Point+v.Axes.Span
		if !isPoint && axis != v.Axes.Time && axis != v.Axes.Part {
			axes = append(axes, axis)
		}
	}
	return axes
}

// unitsInTime returns the units of the variables that are large enough to be fields, and have a time axis.
func (f *File) unitsInTime() map[string]bool {
	all := map[string]bool{}
	for _, v := range f.variables {
		if v.steps() > 0 && !v.isSmallOffMesh() {
			all[v.text("units")] = true
		}
	}
	return all
}

func (f *File) countGeometry() (c census) {
	for _, v := range f.variables {
		described := f.findings.Geometry[v.Path] || v.hasOnlyGeometryWords() || v.isAngle()
		if described && !v.isSmallOffMesh() {
			c.all++
			c.withTime += int(min(v.steps(), 1))
		}
	}
	return c
}
