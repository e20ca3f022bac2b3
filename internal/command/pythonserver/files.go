package pythonserver

import (
	"fmt"
	"io"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/plans"
	"meshz/internal/mesh/xdmf"
	"meshz/internal/support/parallel"
)

// source is a file that the host reads from. Paths are bytes, since they need not be UTF-8.
type source struct {
	Key string `json:"key"`
	// Name is its path, unless it has a Size, and its bytes are to be fetched.
	Name []byte `json:"name"`
	Size *int64 `json:"size"`
	Mesh []byte `json:"mesh"`
}

// files keeps the last few sources open.
type files struct {
	host    *host
	threads parallel.Threads
	plans   plans.Cache
	recent  []openFile // the latest first
}

type openFile struct {
	*archive.File
	key string
}

const keptFiles = 32

// use does some work on a source. After a failure it closes that, so that the next request starts afresh.
func (f *files) use(s source, work func(*archive.File) (reply, error)) (answer reply, err error) {
	file, err := f.open(s)
	if err == nil {
		answer, err = work(file)
	}

	if err != nil {
		f.close(s.Key)
		return answer, fmt.Errorf("%s: %w", s.Name, err)
	}

	return answer, nil
}

func (f *files) open(s source) (*archive.File, error) {
	wanted := openFile{key: s.Key}
	if i := f.index(s.Key); i >= 0 {
		wanted = f.recent[i]
		f.recent = slices.Delete(f.recent, i, i+1)
	} else if file, err := f.openAnew(s); err != nil {
		return nil, err
	} else {
		wanted.File = file
	}

	for _, other := range f.recent {
		other.ForgetChunk()
	}

	f.recent = slices.Insert(f.recent, 0, wanted)
	if len(f.recent) > keptFiles {
		f.close(f.recent[keptFiles].key)
	}

	return wanted.File, nil
}

func (f *files) openAnew(s source) (*archive.File, error) {
	meshes, err := xdmf.DataFiles(string(s.Mesh))
	if err != nil {
		return nil, err
	}

	options := archive.Options{Meshes: meshes, Plans: &f.plans, Threads: f.threads}
	if s.Size == nil {
		return archive.Open(string(s.Name), options)
	}

	reader := &remote{host: f.host, isOpening: true}
	defer func() { reader.isOpening = false }()

	return archive.OpenReader(string(s.Name), io.NewSectionReader(reader, 0, *s.Size), options)
}

func (f *files) index(key string) int {
	return slices.IndexFunc(f.recent, func(file openFile) bool { return file.key == key })
}

func (f *files) close(key string) {
	if i := f.index(key); i >= 0 {
		_ = f.recent[i].Close() // only read
		f.recent = slices.Delete(f.recent, i, i+1)
	}
}
