package pluginserver

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/archive"
	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
)

// library finds what chunks depend on. A filter is not told which file its chunk is from,
// so it tries those that the host has open, and then those on the mesh path.
type library struct {
	// places has the paths of the files that the host has open now.
	places []string
	// contents has the hashes that each file had when it was last opened, so that no search opens it in vain.
	contents map[string]contents
	arrays   memory.Recent[string, []byte]
}

type contents struct {
	file   fs.FileInfo
	hashes []string
}

func (c contents) isOf(now fs.FileInfo) bool {
	return c.file != nil && os.SameFile(c.file, now) && c.file.Size() == now.Size() &&
		c.file.ModTime().Equal(now.ModTime())
}

// Every chunk of a field needs its base, so the last few arrays stay.
var roomForArrays = memory.Room{Items: 16, Size: 128 << 20}

const keptContents = 1 << 14

func (l *library) FindMesh(hash string) (func() (*mesh.Mesh, error), error) {
	return func() (found *mesh.Mesh, err error) {
		err = l.search("mesh", hash, func(file *archive.File) (err error) {
			build, err := file.FindMesh(hash)
			if err == nil {
				found, err = build()
			}

			return err
		})
		return found, err
	}, nil
}

func (l *library) Array(hash string) (values []byte, err error) {
	if values, isKept := l.arrays.Get(hash); isKept {
		return values, nil
	}

	err = l.search("variable", hash, func(file *archive.File) (err error) {
		values, err = file.Array(hash)
		return err
	})
	if err == nil {
		l.arrays.Put(hash, values, len(values), roomForArrays)
	}

	return values, err
}

// search takes something from the first file that has its hash, and can give it.
func (l *library) search(what, hash string, take func(*archive.File) error) error {
	var first error
	for _, path := range slices.Concat(l.places, onMeshPath()) {
		file := l.openIfItHas(path, hash)
		if file == nil {
			continue
		}

		err := take(file)
		_ = file.Close() // only read
		if err == nil {
			return nil
		}

		first = cmp.Or(first, fmt.Errorf("%s: %w", path, err))
	}

	return cmp.Or(first, problem.MeshMissing(
		"no open file has the %s with hash %s; put the file that meshz wrote on %s",
		what, hash, archive.MeshPathVariable))
}

func onMeshPath() (places []string) {
	for _, entry := range filepath.SplitList(os.Getenv(archive.MeshPathVariable)) {
		names, _ := os.ReadDir(entry) // it may be a file
		places = append(places, entry)
		for _, name := range names {
			places = append(places, paths.Join(entry, name.Name()))
		}
	}

	return places
}

// openIfItHas returns nil for any other file.
func (l *library) openIfItHas(path, hash string) *archive.File {
	now, err := os.Stat(path)
	if known := l.contents[path]; err != nil || known.isOf(now) && !slices.Contains(known.hashes, hash) {
		return nil
	}

	if container, _ := store.Recognize(path); container != store.HDF5 {
		return nil
	}

	file, err := archive.Open(path, archive.Options{Reader: store.Own})
	if err != nil {
		return nil
	}

	if l.contents == nil || len(l.contents) == keptContents {
		l.contents = map[string]contents{}
	}

	l.contents[path] = contents{now, file.Hashes()}
	if !slices.Contains(l.contents[path].hashes, hash) {
		_ = file.Close() // only read
		return nil
	}

	return file
}
