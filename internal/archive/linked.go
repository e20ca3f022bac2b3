package archive

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/xdmf"
	"meshz/internal/support/problem"
)

// MeshPathVariable names the environment variable that lists mesh files, or folders of them, to look in.
const MeshPathVariable = "MESHZ_MESH_PATH"

// Candidates lists where a linked mesh may be, best first.
func (f *File) Candidates(links []string) (paths []string) {
	if len(links) != 2 {
		return nil
	}
	relative, absolute := links[0], links[1]
	name := filepath.Base(absolute)
	folder := filepath.Dir(f.Path)
	if resolved, err := filepath.EvalSymlinks(f.Path); err == nil {
		folder = filepath.Dir(resolved)
	} else if lastName, err := os.Readlink(f.Path); err == nil { // the descriptor of a file that was removed
		folder = filepath.Dir(lastName)
	}
	for _, entry := range filepath.SplitList(os.Getenv(MeshPathVariable)) {
		paths = append(paths, filepath.Join(entry, name), entry)
	}
	paths = append(paths, filepath.Join(folder, relative), absolute, filepath.Join(folder, name))
	return slices.DeleteFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		return err != nil || !info.Mode().IsRegular()
	})
}

// FindsIn reports whether the file at a path has one of this file's meshes.
func (f *File) FindsIn(m *Mesh, path string) bool {
	_, err := f.meshFrom(path, m)
	return err == nil
}

// linked never fails with ErrCorrupt: whatever is wrong is wrong with another file.
func (f *File) linked(m *Mesh) (*mesh.Mesh, error) {
	paths, err := f.placesToLook(m.Links)
	if err != nil {
		return nil, err
	}
	failure := problem.MeshMissing("its mesh is in %s, which is missing", m.LinkedPath())
	for i, path := range paths {
		built, err := f.meshFrom(path, m)
		if err == nil {
			return built, nil
		}
		if i == 0 {
			failure = problem.MeshMissing("%s is not the mesh that it was compressed with (%s), which was in %s",
				path, err.Error(), filepath.Base(m.LinkedPath()))
		}
	}
	return nil, problem.With(problem.LocateMesh, failure)
}

func (f *File) placesToLook(links []string) ([]string, error) {
	given := f.options.Mesh
	switch {
	case given == "":
		return f.Candidates(links), nil
	case !xdmf.Is(given):
		return []string{given}, nil
	}
	document, err := xdmf.Read(given)
	if err != nil {
		return nil, err
	}
	return document.Files(), nil
}

// openLinked opens a file for its arrays. Its own links are not followed, so that no two files can need each other.
func (f *File) openLinked(path string) (*File, error) {
	if f.options.isLinked {
		return nil, errors.New("it is linked to another file itself")
	}
	return Open(path, Options{Threads: f.options.Threads, isLinked: true})
}

// linkedValues reads a compact variable from the linked file. Like linked, it never fails with ErrCorrupt.
func (f *File) linkedValues(path string, c *Compact) ([]byte, error) {
	links := f.Manifest.Links
	if len(links) == 0 {
		return nil, errManifest
	}
	places, err := f.placesToLook(links)
	if err != nil {
		return nil, err
	}
	for _, place := range places {
		if values := f.valuesIn(place, path); hashOf(values) == c.Hash && len(values) == c.Count*c.Size {
			return values, nil
		}
	}
	failure := problem.MeshMissing("%s is in %s, which is missing or has changed", path[1:], links[len(links)-1])
	return nil, problem.With(problem.LocateMesh, failure)
}

// valuesIn returns the little-endian values of a variable in another file, or nil.
func (f *File) valuesIn(place, path string) []byte {
	other, err := f.openLinked(place)
	if err != nil {
		return nil
	}
	defer other.Close()
	o := other.At(path)
	if o == nil || o.Kind != tree.Dataset || !o.Type.Numeric() || o.Bytes() > MostCompactBytes {
		return nil
	}
	values, err := other.ReadAny(o, tree.Whole(o.Space.Dims))
	if err != nil {
		return nil
	}
	o.Type.Swap(values)
	return values
}
