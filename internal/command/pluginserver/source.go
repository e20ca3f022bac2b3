package pluginserver

import (
	"fmt"
	"os"
	"path/filepath"

	"meshz/codec/mesh"
	"meshz/internal/archive"
	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/support/problem"
)

// openFiles is the paths of the files that the host has open, as a source of what their chunks depend on.
type openFiles []string

func (open openFiles) FindMesh(hash string) (func() (*mesh.Mesh, error), error) {
	return func() (found *mesh.Mesh, err error) {
		err = search(open, "mesh", hash, func(file *archive.File) (has bool, err error) {
			m := file.MeshWith(hash)
			if m != nil {
				found, err = file.LoadMesh(m)
			}
			return m != nil, err
		})
		return found, err
	}, nil
}

func (open openFiles) Array(hash string) (values []byte, err error) {
	err = search(open, "variable", hash, func(file *archive.File) (has bool, err error) {
		if has = file.HasArray(hash); has {
			values, err = file.Array(hash)
		}
		return has, err
	})
	return values, err
}

// search looks for a compressed file that has something. A filter is not told which file its chunk is from,
// so this tries those that the host has open, and then those on the mesh path.
func search(places []string, what, hash string, take func(*archive.File) (has bool, err error)) error {
	for _, entry := range filepath.SplitList(os.Getenv(archive.MeshPathVariable)) {
		names, _ := os.ReadDir(entry) // it may be a file
		places = append(places, entry)
		for _, name := range names {
			places = append(places, paths.Join(entry, name.Name()))
		}
	}
	var first error
	for _, path := range places {
		if container, _ := store.Recognize(path); container != store.HDF5 {
			continue
		}
		file, err := archive.Open(path, archive.Options{})
		if err != nil {
			continue
		}
		has, err := take(file)
		_ = file.Close()
		if has && err == nil {
			return nil
		}
		if err != nil && first == nil {
			first = fmt.Errorf("%s: %w", path, err)
		}
	}
	if first != nil {
		return first
	}
	return problem.MeshMissing("no open file has the %s with hash %s; put the file that meshz wrote on %s",
		what, hash, archive.MeshPathVariable)
}
