// Package pluginserver decodes chunks for the HDF5 plugin, in a process of its own: a Go runtime inside the
// reading program would hang after a fork. h5io/plugin/helper.c is the other end.
//
// Numbers are 64-bit and little-endian. The helper first writes the greeting and its process id. Then each request
// is four numbers (encode or not, and the sizes of the three parts) and the parts: the filter's parameters, the paths
// of the host's open files, each ended by a zero, and the chunk. Each reply is any number of statusWorking bytes,
// a final status byte, a size, and the chunk or a message.
package pluginserver

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"meshz/codec/mesh"
	"meshz/internal/archive"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/file/filter"
	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

const (
	greeting = "meshz-helper-2\n\x00"

	statusWorking, statusDone, statusFailed = 'w', 'd', 'f'
)

// A reader that loops over levels asks for one chunk again and again, so the last few stay decoded.
const keptChunks, keptBytes = 8, 192 << 20

type server struct {
	plans   archive.Plans
	threads parallel.Threads
	recent  []decoded // the latest first
}

type decoded struct {
	params       archive.Params
	stored, data []byte
}

// Serve answers the requests of a host process until the input ends.
func Serve(in io.Reader, out io.Writer, host int, threads parallel.Threads, advice problem.Advice) error {
	if _, err := out.Write(wire.Append([]byte(greeting), int64(os.Getpid()))); err != nil {
		return err
	}
	s := &server{threads: threads}
	for {
		idle := leaveIfAdopted(host)
		r, err := readRequest(in)
		idle.Stop()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		err = reply(out, func() ([]byte, error) {
			if r.encode {
				return filter.PassThrough(r.chunk), nil
			}
			data, err := s.decode(r.parameters, r.openFiles, r.chunk)
			return data, advice.Explain(err)
		})
		if err != nil {
			return err
		}
	}
}

type request struct {
	encode     bool
	parameters []uint32
	openFiles  []string
	chunk      []byte
}

func readRequest(in io.Reader) (r request, err error) {
	var head struct {
		Encode uint64
		Sizes  [3]uint64
	}
	if err := binary.Read(in, binary.LittleEndian, &head); err != nil {
		return r, err
	}
	var parts [3][]byte
	for i, size := range head.Sizes {
		if size > math.MaxUint32 {
			return r, errors.New("this command serves the HDF5 plugin, and its input is not from that")
		}
		parts[i] = make([]byte, size)
		if _, err := io.ReadFull(in, parts[i]); err != nil {
			return r, err
		}
	}
	paths := strings.FieldsFunc(string(parts[1]), func(r rune) bool { return r == 0 })
	return request{head.Encode == 1, wire.View[uint32](parts[0]), paths, parts[2]}, nil
}

// reply shows signs of life while work runs, so that the shim can tell a slow helper from a stuck one.
// Writing them is also how a busy helper learns that its host has gone.
func reply(out io.Writer, work func() ([]byte, error)) error {
	var data []byte
	done := make(chan error, 1)
	ticker := time.NewTicker(250 * time.Millisecond)
	defer ticker.Stop()
	go func() {
		var err error
		data, err = work()
		done <- err
	}()
	for {
		select {
		case <-ticker.C:
			if _, err := out.Write([]byte{statusWorking}); err != nil {
				return err
			}
		case failure := <-done:
			status := byte(statusDone)
			if failure != nil {
				status = statusFailed
				data = []byte(words.Escape(failure.Error()))
			}
			if _, err := out.Write(wire.Append([]byte{status}, uint64(len(data)))); err != nil {
				return err
			}
			_, err := out.Write(data)
			return err
		}
	}
}

func (s *server) decode(values []uint32, open []string, stored []byte) ([]byte, error) {
	if filter.IsPassThrough(stored) {
		return filter.OpenPassThrough(stored, math.MaxUint32)
	}
	params, err := archive.ParseParams(values)
	if err != nil {
		return nil, fmt.Errorf("cannot read a compressed variable: %w", err)
	}
	isSame := func(d decoded) bool { return d.params == params && bytes.Equal(d.stored, stored) }
	if i := slices.IndexFunc(s.recent, isSame); i >= 0 {
		return s.recent[i].data, nil
	}
	data, err := s.values(params, open, stored)
	if errors.Is(err, problem.ErrCorrupt) && !problem.HasRemedy(err) {
		err = problem.With(problem.Salvage, err)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read a chunk: %w", err)
	}
	s.recent = slices.Insert(s.recent, 0, decoded{params, stored, data})
	return data, nil
}

func (s *server) values(params archive.Params, open []string, stored []byte) (data []byte, err error) {
	if params.IsCompact {
		err = search(open, "variable", params.Hash, func(file *archive.File) (bool, error) {
			if file.CompactWith(params.Hash) == "" {
				return false, nil
			}
			data = memory.Resize(s.evict(params.Bytes()), params.Bytes())
			return true, file.ReadCompact(params, stored, data)
		})
		return data, err
	}
	plan, err := s.plan(params, open)
	if err != nil {
		return nil, err
	}
	data = memory.Resize(s.evict(params.Bytes()), params.Bytes())
	err = params.Decode(data, plan, stored, s.threads)
	params.Swap(data)
	return data, err
}

// evict makes room for a chunk, and returns a buffer that this freed, if any.
func (s *server) evict(size int) (freed []byte) {
	for i, d := range s.recent {
		size += len(d.data)
		if size > keptBytes || i+1 == keptChunks {
			s.recent = slices.Delete(s.recent, i, len(s.recent))
			return d.data
		}
	}
	return nil
}

func (s *server) plan(params archive.Params, open []string) (*stream.Plan, error) {
	if params.Hash == "" {
		return s.plans.MeshFree(params.Points)
	}
	return s.plans.Get(params.Hash, params.Points, func() (*mesh.Mesh, error) { return findMesh(params.Hash, open) })
}

func findMesh(hash string, paths []string) (found *mesh.Mesh, err error) {
	err = search(paths, "mesh", hash, func(file *archive.File) (has bool, err error) {
		m := file.MeshWith(hash)
		if m != nil {
			found, err = file.LoadMesh(m)
		}
		return m != nil, err
	})
	return found, err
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
