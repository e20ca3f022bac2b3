package archive

import (
	"errors"
	"slices"
	"strings"

	"meshz/codec/mesh"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/problem"
)

// Holding is where a file's mesh is.
type Holding string

// The holdings.
const (
	InFile   Holding = "in file"
	Embedded Holding = "embedded"
	Linked   Holding = "linked"
)

// Mesh is what some variables were predicted on.
type Mesh struct {
	Hash    string          `json:"hash"`
	Holding Holding         `json:"holding"`
	Recipe  geometry.Recipe `json:"recipe"`
	// Simplices is set where the hash covers the cells too.
	Simplices bool `json:"simplices,omitempty"`
	// Pitch, if not zero, is that of the lattice onto which the recipe's points are moved.
	Pitch float64 `json:"pitch,omitempty"`
	// Links gives the path of a linked mesh: from the compressed file's folder, and absolute.
	Links []string `json:"links,omitempty"`
	// Copy is our own compact copy. An embedded mesh has one, and one in the file may.
	Copy *Blob `json:"copy,omitempty"`
}

// MeshWith returns the file's mesh with a hash, or nil.
func (f *File) MeshWith(hash string) *Mesh {
	if i := slices.IndexFunc(f.Manifest.Meshes, func(m *Mesh) bool { return m.Hash == hash }); i >= 0 {
		return f.Manifest.Meshes[i]
	}
	return nil
}

// MeshesOf returns those that the chunks of a dataset may need. The dataset may be nil.
func (f *File) MeshesOf(o *tree.Object) []*Mesh {
	if o == nil || !f.IsCoded(o) {
		return nil
	}

	p := f.coded[o.Path]
	isUnused := func(m *Mesh) bool {
		mayBeSpliced := p.entry.streamBytes() > 0 && m.Recipe.Size == p.Points
		return m.Hash != p.Hash && !mayBeSpliced
	}
	return slices.DeleteFunc(slices.Clone(f.Manifest.Meshes), isUnused)
}

// Arrays lists the paths of those that a mesh is built from.
func (m *Mesh) Arrays() []string { return m.needed().Paths() }

// needed returns as much of the recipe as the hash covers.
func (m *Mesh) needed() *geometry.Recipe {
	if m.Simplices {
		return &m.Recipe
	}

	return new(m.Recipe.ForPositions())
}

// LinkedPath returns where a linked mesh was at compression, or "".
func (m *Mesh) LinkedPath() string {
	if len(m.Links) == 0 {
		return ""
	}
	return m.Links[len(m.Links)-1]
}

// FindMesh returns the way to load the file's mesh with a hash. A failure is remembered, since each takes a search.
func (f *File) FindMesh(hash string) (func() (*mesh.Mesh, error), error) {
	m := f.MeshWith(hash)
	if m == nil {
		return nil, errPartialCopy("its mesh")
	}
	return func() (*mesh.Mesh, error) {
		if failure, hasFailed := f.meshFailures.Load(m); hasFailed {
			err, _ := failure.(error)
			return nil, err
		}
		built, err := f.LoadMesh(m)
		if err != nil {
			f.meshFailures.Store(m, err)
		}
		return built, err
	}, nil
}

var errOtherMesh = errors.New("its hash differs")

// LoadMesh finds a mesh by whichever way works, and checks it by its hash.
func (f *File) LoadMesh(m *Mesh) (*mesh.Mesh, error) {
	if m.Holding == Linked {
		return f.linked(m)
	}
	built, err := f.held(m)
	if err == nil {
		return built, nil
	}
	if m.Holding == InFile && m.Copy != nil {
		if built, other := f.meshIn(f, m); other == nil {
			return built, nil
		}
	}
	for _, given := range f.options.Meshes {
		if built, other := f.meshFrom(given, m); other == nil {
			return built, nil
		}
	}
	return nil, m.explain(err)
}

// CheckMesh fails unless a mesh is sound where the file looks for it first. It takes nothing from a plan.
func (f *File) CheckMesh(m *Mesh) error {
	if m.Holding == Linked {
		_, err := f.linked(m)
		return err
	}
	if _, err := f.held(m); err != nil {
		return m.explain(err)
	}
	return nil
}

func (m *Mesh) explain(err error) error { return explainLoss("mesh "+m.Recipe.Mesh, err) }

// explainLoss describes the failure to find a mesh or a base in the file itself,
// which is damage unless the disk failed.
func explainLoss(what string, err error) error {
	if err := problem.Reading(err); problem.IsReading(err) || problem.HasRemedy(err) {
		return err
	}
	err = problem.Corrupt("its %s is damaged or has been changed (%w)", what, err)
	return problem.With(problem.GiveOriginalMesh, problem.MeshMissing("%w", err))
}

func (f *File) held(m *Mesh) (*mesh.Mesh, error) {
	switch {
	case m.Copy == nil && m.Holding == InFile:
		return f.meshIn(f, m)
	case m.Copy == nil:
		return nil, errors.New("the embedded copy is missing")
	}
	data, err := f.ReadBlob(m.Copy)
	if err != nil {
		return nil, err
	}
	built, err := geometry.Unembed(data, m.Recipe.Size)
	if err == nil && built.Hash() != m.Hash {
		return nil, errOtherMesh
	}
	return built, err
}

// meshFrom builds a mesh from another file, which is only ever read as a mesh.
func (f *File) meshFrom(path string, m *Mesh) (*mesh.Mesh, error) {
	file, err := f.openLinked(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return f.meshIn(file, m)
}

// meshIn builds a mesh from the arrays of a file, under whatever names they have now.
func (f *File) meshIn(file *File, m *Mesh) (*mesh.Mesh, error) {
	source := geometry.Source{Arrays: meshArrays{file}, Threads: f.options.Threads}
	built, err := m.build(source, &m.Recipe)
	if err == nil {
		return built, nil
	}
	if strings.HasSuffix(file.Path, neighbourMark+f.Path) {
		return nil, err // trying other names would fetch much of it, again and again
	}
	for recipe := range renamings(file.File, m.needed()) {
		if built, other := m.build(source, recipe); other == nil {
			return built, nil
		}
	}
	return nil, err
}

func (m *Mesh) build(source geometry.Source, recipe *geometry.Recipe) (*mesh.Mesh, error) {
	built, err := recipe.Build(source, m.Simplices)
	if err != nil {
		return nil, err
	}
	switch {
	case m.Pitch > 0:
		geometry.Snap(built, m.Pitch, source.Threads)
	case m.Holding == Embedded: // format 1 did not record its pitch
		geometry.Snap(built, geometry.Version1Pitch(built, source.Threads), source.Threads)
	}
	if built.Hash() != m.Hash {
		return nil, errOtherMesh
	}
	return built, nil
}

// Uses reports whether any variable still needs a mesh. In another tool's copy none may.
func (f *File) Uses(m *Mesh) bool {
	for _, p := range f.coded {
		if p.Hash == m.Hash && p.needsPlan(f) {
			return true
		}
	}
	return false
}
