package survey

import (
	"fmt"
	"slices"
	"sync"

	"meshz/internal/archive"
	"meshz/internal/decide/bound"
	"meshz/internal/file/paths"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/mesh/geometry"
	"meshz/internal/mesh/xdmf"
	"meshz/internal/support/problem"
)

// MeshFile is the file that the user gives for the mesh. It is opened once for a whole batch, and so stays
// readable when the batch replaces it. A nil MeshFile has no meshes.
type MeshFile struct {
	file     *archive.File
	findings *convention.Findings
	built    sync.Map
}

// OpenMesh reads a mesh file, or returns nil for an empty path or an XDMF file. Its errors name the file.
func OpenMesh(path string, declared []geometry.Declared) (*MeshFile, error) {
	if path == "" || xdmf.Is(path) {
		return nil, nil
	}
	file, err := archive.Open(path, archive.Options{})
	if err != nil {
		return nil, fmt.Errorf("%s, given as the mesh: %w", path, err)
	}
	return MeshIn(file, declared)
}

// MeshIn is OpenMesh for a file that is open, and takes that over.
func MeshIn(file *archive.File, declared []geometry.Declared) (m *MeshFile, err error) {
	m = &MeshFile{file: file}
	m.findings, err = convention.Find(file.File, convention.Hints{Meshes: declared})
	if err == nil && len(m.findings.Sites) == 0 {
		err = problem.MeshMissing("no mesh was found in it; give the run's mesh, initial or restart file, " +
			"or describe the mesh under `meshes:` in a config")
	}
	if err != nil {
		m.Close()
		return nil, fmt.Errorf("%s, given as the mesh: %w", file.Path, err)
	}
	return m, nil
}

// Sites lists its meshes.
func (m *MeshFile) Sites() []*convention.Site {
	if m == nil {
		return nil
	}
	return m.findings.Sites
}

// Close closes the file.
func (m *MeshFile) Close() {
	if m != nil && m.findings != nil {
		m.findings.Close()
	}
	if m != nil {
		_ = m.file.Close() // only read
	}
}

func (m *MeshFile) bind(o *tree.Object) (convention.Binding, bool, error) {
	if m == nil {
		return convention.Binding{}, false, nil
	}
	return m.findings.BindForeign(o)
}

// Place returns copies of those fields of another file that fit the mesh, each on its site and with some goal.
func (m *MeshFile) Place(fields []*Field, goal bound.Goal) (placed []*Field) {
	for _, f := range fields {
		binding, fits, err := m.bind(f.Object)
		if !fits || err != nil || binding.Span > 1 || !canBeRecorded(binding.Site, f.Type) {
			continue
		}

		onMesh := *f
		onMesh.Parts = slices.Clone(f.Parts)
		for i := range onMesh.Parts {
			onMesh.Parts[i].Goal = goal
		}

		onMesh.place(&binding)
		placed = append(placed, &onMesh)
	}

	return placed
}

// Contradicts reports whether a variable has one of the mesh's dimensions with another length.
func (m *MeshFile) Contradicts(o *tree.Object) bool {
	_, _, err := m.bind(o)
	return err != nil
}

// Once returns what build makes of a site. For a site in the mesh file, it is made once for each purpose.
func Once[T any](m *MeshFile, site *convention.Site, purpose string, build func() (T, error)) (T, error) {
	if m == nil || site.File != m.file.File {
		return build()
	}
	type key struct {
		site    *convention.Site
		purpose string
	}
	once, _ := m.built.LoadOrStore(key{site, purpose}, sync.OnceValues(build))
	get, _ := once.(func() (T, error))
	return get()
}

// File returns the file.
func (m *MeshFile) File() *archive.File { return m.file }

// Is reports whether a path names the mesh file, or what has replaced it.
func (m *MeshFile) Is(path string) bool { return paths.Same(m.file.Path, path) }
