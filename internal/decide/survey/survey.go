// Package survey decides, for each variable of a file, where it lives and which bound it gets.
package survey

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"meshz/internal/archive"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/config"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/problem"
)

// leastMeshFree is the fewest values for which a variable with no mesh is taken for a field.
const leastMeshFree = 4096

// ReasonRestart is why the fields of a restart file are protected.
const ReasonRestart = "restart file"

// Field is a variable with all that has been decided about it.
type Field struct {
	*tree.Object
	// Name is what users call it.
	Name string
	// Site is nil where no mesh was found.
	Site *convention.Site
	Axes archive.Axes
	// Parts has one entry, or one for each physical variable along Axes.Part.
	Parts []Part
	// Protected says why no default or pattern reaches the variable, and Fixed that not even its name does.
	Protected string
	Fixed     bool
}

// Part is one physical variable.
type Part struct {
	Names []string // the usual one first
	config.Choice
}

// Lossy reports whether any part has a bound.
func (f *Field) Lossy() bool {
	return slices.ContainsFunc(f.Parts, func(p Part) bool { return p.Goal.Lossy() })
}

// NeedsCells reports whether any part's goal is measured over cells.
func (f *Field) NeedsCells() bool {
	return slices.ContainsFunc(f.Parts, func(p Part) bool { return p.Goal.NeedsCells() })
}

// KeepExact takes away the field's bounds, for some reason.
func (f *Field) KeepExact(reason string) {
	f.Protected, f.Fixed = reason, true
	for i := range f.Parts {
		f.Parts[i].Goal = bound.Goal{}
	}
}

// Reason says why a part stays exact, or returns "".
func (f *Field) Reason(part int) string {
	switch p := f.Parts[part]; {
	case p.Goal.Lossy():
		return ""
	case f.Protected != "" && (f.Fixed || !p.ByName):
		return f.Protected
	}
	return "its rule is lossless"
}

// FillsOf returns the fill values of a part.
func (f *Field) FillsOf(part int) []float64 { return append(f.Fills(), f.Parts[part].Goal.Fills...) }

// Where returns the names of the mesh and the location, or empty ones.
func (s *Survey) Where(f *Field) (mesh, location string) {
	switch {
	case f.Site == nil:
		return "", ""
	case f.Site.File != s.File.File:
		return filepath.Base(f.Site.File.Path) + ":" + f.Site.Mesh, f.Site.Location
	}
	return f.Site.Mesh, f.Site.Location
}

// Options is what a survey needs from the user.
type Options struct {
	Config *config.Config
	// Mesh may be nil.
	Mesh *MeshFile
	// XDMF, if set, is a file that describes this one.
	XDMF string
	// WantCells prefers the mesh file to the file's own mesh where only that has cells.
	WantCells     bool
	LossyRestarts bool
}

// Survey is the decisions for one file.
type Survey struct {
	File   *archive.File
	Fields []*Field
	// Sites lists the file's own meshes, and those from elsewhere that it uses.
	Sites    []*convention.Site
	Warnings []error

	own *convention.Findings
}

// New surveys a file. Close it before the file.
func New(file *archive.File, options Options) (*Survey, error) {
	own, err := convention.Find(file.File, convention.Hints{XDMF: options.XDMF, Meshes: options.Config.Meshes})
	if err != nil {
		return nil, err
	}
	options.WantCells = options.WantCells || options.Config.NeedsCells()
	s := &Survey{File: file, Sites: slices.Clone(own.Sites), own: own}
	needed := own.Needs(file.File)
	restart := IsRestart(file.Path) && !options.LossyRestarts
	for _, o := range file.Root.Datasets() {
		if !o.IsVariable() {
			continue
		}
		f := s.newField(o)
		if err := s.locate(f, options); err != nil {
			s.Close()
			return nil, err
		}
		s.protect(f, needed[o.Path], restart)
		s.choose(f, options.Config)
		s.Fields = append(s.Fields, f)
	}
	if restart && options.Config.HasBounds() {
		s.Advise(problem.AllowLossyRestarts,
			"it is named like a restart file, which must be exact for a run to continue bit for bit, "+
				"so it is left exact")
	}
	return s, nil
}

// Close releases what the survey opened.
func (s *Survey) Close() { s.own.Close() }

// Warn adds a warning.
func (s *Survey) Warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Errorf(format, args...))
}

// Advise adds a warning whose remedy is an option.
func (s *Survey) Advise(remedy problem.Remedy, format string, args ...any) {
	s.Warnings = append(s.Warnings, problem.With(remedy, fmt.Errorf(format, args...)))
}

// Matching returns the fields with a name that a rule fits.
func (s *Survey) Matching(rule config.Rule) (fields []*Field) {
	fits := func(p Part) bool { return slices.ContainsFunc(p.Names, rule.Matches) }
	for _, f := range s.Fields {
		if slices.ContainsFunc(f.Parts, fits) {
			fields = append(fields, f)
		}
	}
	return fields
}

// IsRestart reports whether a file is named as MPAS names its restart files.
func IsRestart(path string) bool {
	name := strings.ToLower(filepath.Base(path))
	return strings.HasPrefix(name, "restart") || strings.Contains(name, ".rst.")
}

// Names lists everything that a config may call the file's variables.
func (s *Survey) Names() (names []string) {
	for _, f := range s.Fields {
		for _, part := range f.Parts {
			names = append(names, part.Names...)
		}
	}
	return names
}

func (s *Survey) newField(o *tree.Object) *Field {
	aliases := slices.DeleteFunc(slices.Clone(s.own.Names[o.Path]), func(name string) bool { return name == "" })
	f := &Field{Object: o, Name: o.Variable(), Axes: archive.Axes{Span: 1, Time: -1, Part: -1}}
	if len(aliases) > 0 && !strings.HasPrefix(f.Name, aliases[0]+"/") {
		f.Name = fmt.Sprintf("%s (%s)", aliases[0], f.Name)
	} else if len(aliases) > 0 {
		f.Name = aliases[0]
	}
	names := slices.Concat([]string{o.Variable()}, aliases, []string{filepath.Base(o.Variable())})
	f.Parts = []Part{{Names: slices.Compact(names)}}
	if parts, ok := s.own.Parts[o.Path]; ok && len(parts.Names) > 0 {
		f.Axes.Part, f.Parts = parts.Axis, nil
		for _, name := range parts.Names {
			f.Parts = append(f.Parts, Part{Names: []string{name, o.Variable()}})
		}
	}
	return f
}

// PartName returns what users call one part.
func (f *Field) PartName(part int) string {
	if f.Axes.Part < 0 {
		return f.Name
	}
	return fmt.Sprintf("%s (%s)", f.Parts[part].Names[0], f.Name)
}

func (s *Survey) locate(f *Field, options Options) error {
	binding, found := s.own.Bind(f.Object)
	if !found && f.Type.Class == tree.Float || found && options.WantCells && len(binding.Site.Cells) == 0 {
		foreign, ok, err := options.Mesh.bind(f.Object)
		if err != nil {
			return err
		}
		if ok && (!found || len(foreign.Site.Cells) > 0) {
			binding, found = foreign, true
		}
	}
	if found && canBeRecorded(binding.Site, f.Type) {
		f.Site = binding.Site
		f.Axes.Point = binding.Axis
		f.Axes.Span = binding.Span
		f.Axes.Points = binding.Site.Size
		if !slices.Contains(s.Sites, f.Site) {
			s.Sites = append(s.Sites, f.Site)
		}
	}
	for axis := len(f.Space.Dims) - 1; axis >= 0; axis-- {
		onMesh := f.Site != nil && axis >= f.Axes.Point && axis < f.Axes.Point+f.Axes.Span
		if !onMesh && axis != f.Axes.Part && len(f.Space.Dims) > 1 && convention.IsTime(f.Object, axis) {
			f.Axes.Time = axis
		}
	}
	if f.Site == nil {
		f.Axes = f.MeshFreeAxes()
	}
	return nil
}

// canBeRecorded reports whether a layer fits in a chunk, and the recipe in the manifest.
func canBeRecorded(site *convention.Site, kind *tree.Type) bool {
	return site.Size*kind.Size <= archive.MostLayerBytes && utf8.ValidString(strings.Join(site.Paths(), ""))
}

// MeshFreeAxes returns the axes for the mesh-free predictor, which runs along the longest.
func (f *Field) MeshFreeAxes() archive.Axes {
	axes, longest := f.Axes, int64(-1)
	axes.Span, axes.Points = 1, 0
	for axis, length := range f.Space.Dims {
		if axis != axes.Time && axis != axes.Part && length >= longest {
			axes.Point, longest = axis, length
		}
	}
	return axes
}

func (s *Survey) protect(f *Field, needed, restart bool) {
	f.Fixed = true
	switch sealed := store.Sealed(f.Object); {
	case sealed != "":
		f.Protected = sealed
		s.Warn("%s is copied as it is stored, since %s", f.Name, sealed)
	case f.Type.Class == tree.Text:
		f.Protected = "text"
	case f.Type.Class != tree.Float && f.Type.Numeric():
		f.Protected = "integer"
	case f.Type.Class != tree.Float:
		f.Protected = "not float32 or float64"
	case f.Storage.Layout == tree.Elsewhere:
		f.Protected = "its values are in other files"
	case f.Space.Len() == 0 || f.Stored == 0:
		f.Protected = "no values"
	case len(f.Space.Dims) == 0:
		f.Protected = "scalar"
	case needed:
		f.Protected = "mesh geometry"
	case restart:
		f.Protected = ReasonRestart
	default:
		f.Protected, f.Fixed = s.own.Exact[f.Path], false
		timeSeries := len(f.Space.Dims) == 1 && f.AxisNames()[0] != "" && convention.IsTime(f.Object, 0)
		if f.Protected == "" && f.Site == nil && (f.Space.Len() < leastMeshFree || timeSeries) {
			f.Protected = "on no mesh, and small or a time series"
		}
	}
}

func (s *Survey) choose(f *Field, c *config.Config) {
	for i := range f.Parts {
		part := &f.Parts[i]
		part.Choice = c.Choose(part.Names...)
		if f.Fixed && part.ByName && part.Goal.Lossy() && f.Protected != ReasonRestart {
			s.Warn("%s stays exact, though the config gives it a bound: %s", f.Name, f.Protected)
		}
		if part.Goal.Pwrel > 0 && f.Float("add_offset", 0) != 0 && !f.Fixed {
			f.Protected = "pwrel cannot hold with an add_offset"
			f.Fixed = true
		}
		if f.Fixed || f.Protected != "" && !part.ByName {
			part.Goal = bound.Goal{Fills: part.Goal.Fills}
		}
	}
}
