// Package survey decides, for each variable of a file, where it lives and which bound it gets.
package survey

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"meshz/internal/archive"
	"meshz/internal/decide/chunking"
	"meshz/internal/decide/config"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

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
	LossyPacked   bool
	// NamesOnly decides nothing, and so reads no values.
	NamesOnly bool
}

// Survey is the decisions for one file.
type Survey struct {
	File   *archive.File
	Fields []*Field
	// Mesh is the user's mesh file, or nil.
	Mesh *MeshFile
	// Sites lists the file's own meshes, and those from elsewhere that it uses.
	Sites     []*convention.Site
	Warnings  []error
	IsRestart bool
	// ChangesLinkable is set by KeepLinkableExact where a bound remains on what a file nearby may link to.
	ChangesLinkable bool

	own      *convention.Findings
	isHinted bool // own goes by a config or an XDMF file too
}

// New surveys a file. Close it before the file.
func New(file *archive.File, options Options) (*Survey, error) {
	own, err := convention.Find(file.File, convention.Hints{XDMF: options.XDMF, Meshes: options.Config.Meshes})
	if err != nil {
		return nil, err
	}
	options.WantCells = options.WantCells || options.Config.NeedsCells()
	s := &Survey{File: file, Sites: slices.Clone(own.Sites), own: own, Mesh: options.Mesh}
	s.isHinted = options.XDMF != "" || options.Config.Meshes != nil
	for _, o := range file.Root.Datasets() {
		if !o.IsVariable() {
			continue
		}
		f := s.newField(o)
		if err := s.locate(f, options); err != nil {
			s.Close()
			return nil, err
		}
		s.Fields = append(s.Fields, f)
	}
	if !options.NamesOnly {
		s.decide(options)
	}
	return s, nil
}

// Close releases what the survey opened.
func (s *Survey) Close() { s.own.Close() }

// Description returns what the conventions say that the file means.
func (s *Survey) Description() *convention.Description {
	return convention.Describe(s.File.File, s.own)
}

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

// Names lists everything that a config may call the file's variables.
func (s *Survey) Names() (names []string) {
	for _, f := range s.Fields {
		for _, part := range f.Parts {
			names = append(names, part.Names...)
		}
	}
	return names
}

// SuggestName says what to do about a name or a pattern that fits none of some.
func SuggestName(name string, names []string) string {
	return words.Suggest(name, names, "`meshz info` lists the variables")
}

func (s *Survey) newField(o *tree.Object) *Field {
	aliases := slices.DeleteFunc(slices.Clone(s.own.Names[o.Path]), func(name string) bool { return name == "" })
	f := &Field{Object: o, Name: o.Variable(), Axes: chunking.Axes{Span: 1, Time: -1, Part: -1}}
	if o.Type.Class == tree.Float || f.IsPackedInteger() {
		f.Declared = DeclaredMissing(o)
	}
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

func (s *Survey) locate(f *Field, options Options) error {
	binding, found := s.own.Bind(f.Object)
	lacksAMesh := !found && (f.Type.Class == tree.Float || f.IsPackedInteger())
	lacksCells := found && options.WantCells && len(binding.Site.Cells) == 0
	if lacksAMesh || lacksCells {
		foreign, ok, err := options.Mesh.bind(f.Object)
		if err != nil {
			return err
		}
		if ok && (!found || len(foreign.Site.Cells) > 0) {
			binding, found = foreign, true
		}
	}
	if !found || !canBeRecorded(binding.Site, f.Type) {
		f.place(nil)
		return nil
	}
	f.place(&binding)
	if !slices.Contains(s.Sites, f.Site) {
		s.Sites = append(s.Sites, f.Site)
	}
	return nil
}

// Put places a field on a mesh that the survey has not found.
func (f *Field) Put(binding convention.Binding) { f.place(&binding) }

// place sets a field's site and axes. The binding is nil for a field on no mesh.
func (f *Field) place(binding *convention.Binding) {
	f.Axes.Time = -1
	if binding != nil {
		f.Site = binding.Site
		f.Axes.Point, f.Axes.Span, f.Axes.Points = binding.Axis, binding.Span, binding.Site.Size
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
}

// canBeRecorded reports whether a layer fits in a chunk, and the recipe in the manifest.
func canBeRecorded(site *convention.Site, kind *tree.Type) bool {
	return chunking.FitsOneLayer(site.Size, kind) && utf8.ValidString(strings.Join(site.Paths(), ""))
}
