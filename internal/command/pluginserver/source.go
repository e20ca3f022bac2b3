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
	"meshz/internal/support/problem"
)

// library finds what chunks depend on. A filter is not told which file its chunk is from,
// so it tries those that the host has open, and then those on the mesh path.
type library struct {
	// places has the paths of the files that the host has open now.
	places []string
	// contents has the hashes that each file had when it was last opened, so that no search opens it in vain.
	contents map[string]contents
	arrays   []array // the latest first
}

type contents struct {
	file   fs.FileInfo
	hashes []string
}

func (c contents) isOf(now fs.FileInfo) bool {
	return c.file != nil && os.SameFile(c.file, now) && c.file.Size() == now.Size() &&
		c.file.ModTime().Equal(now.ModTime())
}

type array struct {
	hash   string
	values []byte
}

// Every chunk of a field needs its base, so the last few arrays stay. Memory for the contents has a limit too.
const keptArrays, keptArrayBytes, keptContents = 16, 128 << 20, 1 << 14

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
	if i := slices.IndexFunc(l.arrays, func(a array) bool { return a.hash == hash }); i >= 0 {
		return l.arrays[i].values, nil
	}

	err = l.search("variable", hash, func(file *archive.File) (err error) {
		values, err = file.Array(hash)
		return err
	})
	if err == nil {
		l.keep(array{hash, values})
	}

	return values, err
}

func (l *library) keep(latest array) {
	l.arrays = slices.Insert(l.arrays, 0, latest)
	bytes := 0
	for i, a := range l.arrays {
		bytes += len(a.values)
		if bytes > keptArrayBytes || i == keptArrays {
			l.arrays = slices.Delete(l.arrays, i, len(l.arrays))
			return
		}
	}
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
