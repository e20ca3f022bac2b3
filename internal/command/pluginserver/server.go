// Package pluginserver decodes chunks for the HDF5 plugin, in a process of its own: a Go runtime inside the
// reading program would hang after a fork. h5io/plugin/shim.c is the other end.
//
// Numbers are little-endian. The helper first writes the greeting. Then each request is four 64-bit numbers
// (encode or not, and the sizes of the three parts) and the parts: the filter's parameters, the paths of the
// host's open files, each ended by a zero, and the chunk. Each reply is any number of statusWorking bytes,
// a final status byte, a 64-bit size, and the chunk or a message.
package pluginserver

import (
	"bytes"
	"cmp"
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

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/archive"
	"meshz/internal/coding/wire"
	"meshz/internal/file/store"
	"meshz/internal/support/memory"
)

const (
	greeting = "meshz-helper-1\n\x00"

	statusWorking, statusDone, statusFailed = 'w', 'd', 'f'
)

// A reader that loops over levels asks for one chunk again and again, so the last few stay decoded.
const keptChunks, keptBytes = 8, 192 << 20

type server struct {
	plans   archive.Plans
	threads int
	recent  []decoded // the latest first
}

type decoded struct {
	params       archive.Params
	stored, data []byte
}

// Serve answers requests until the input ends.
func Serve(in io.Reader, out io.Writer, threads int) error {
	if _, err := io.WriteString(out, greeting); err != nil {
		return err
	}
	s := &server{threads: threads}
	for {
		var head [4]uint64
		if err := binary.Read(in, binary.LittleEndian, &head); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		var parts [3][]byte
		for i := range parts {
			if head[i+1] > math.MaxUint32 {
				return errors.New("this command serves the HDF5 plugin, and its input is not from that")
			}
			parts[i] = make([]byte, head[i+1])
			if _, err := io.ReadFull(in, parts[i]); err != nil {
				return err
			}
		}
		err := reply(out, func() ([]byte, error) {
			if head[0] == 1 {
				return archive.PassThrough(parts[2]), nil
			}
			return s.decode(wire.View[uint32](parts[0]), strings.FieldsFunc(string(parts[1]), func(r rune) bool { return r == 0 }), parts[2])
		})
		if err != nil {
			return err
		}
	}
}

// reply shows signs of life while work runs, so that the shim can tell a slow helper from a stuck one.
// Writing them is also how a busy helper learns that its host has gone.
func reply(out io.Writer, work func() ([]byte, error)) error {
	var data []byte
	done, ticker := make(chan error, 1), time.NewTicker(250*time.Millisecond)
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
				status, data = statusFailed, []byte(failure.Error())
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
	if archive.IsPassThrough(stored) {
		return archive.OpenPassThrough(stored, math.MaxUint32)
	}
	params, err := archive.ParseParams(values)
	if err != nil {
		return nil, fmt.Errorf("cannot read a compressed variable: %w", err)
	}
	if i := slices.IndexFunc(s.recent, func(d decoded) bool { return d.params == params && bytes.Equal(d.stored, stored) }); i >= 0 {
		return s.recent[i].data, nil
	}
	plan, err := s.plan(params, open)
	if err != nil {
		return nil, err
	}
	data := memory.Resize(s.evict(params.Bytes()), params.Bytes())
	if err := params.Decode(data, plan, stored, s.threads); err != nil {
		return nil, fmt.Errorf("cannot read a chunk: %w; `meshz verify` says which, and `meshz restore --salvage` recovers the rest", err)
	}
	params.Swap(data)
	s.recent = slices.Insert(s.recent, 0, decoded{params, stored, data})
	return data, nil
}

// evict makes room for a chunk, and returns a buffer that this freed, if any.
func (s *server) evict(size int) (freed []byte) {
	for i, d := range s.recent {
		if size += len(d.data); size > keptBytes || i+1 == keptChunks {
			s.recent = slices.Delete(s.recent, i, len(s.recent))
			return d.data
		}
	}
	return nil
}

func (s *server) plan(params archive.Params, open []string) (*codec.Plan, error) {
	if params.Hash == "" {
		return s.plans.MeshFree(params.Points)
	}
	return s.plans.Get(params.Hash, params.Points, func() (*mesh.Mesh, error) { return findMesh(params.Hash, open) })
}

// findMesh looks for a compressed file that knows a mesh. A filter is not told which file its chunk is from,
// so this tries those that the host has open, and then those on the mesh path.
func findMesh(hash string, paths []string) (*mesh.Mesh, error) {
	for _, entry := range filepath.SplitList(os.Getenv(archive.MeshPathVariable)) {
		names, _ := os.ReadDir(entry) // it may be a file
		paths = append(paths, entry)
		for _, name := range names {
			paths = append(paths, filepath.Join(entry, name.Name()))
		}
	}
	var first error
	for _, path := range paths {
		if container, _ := store.Recognize(path); container != store.HDF5 {
			continue
		}
		file, err := archive.Open(path, archive.Options{})
		if err != nil {
			continue
		}
		var found *mesh.Mesh
		if m := file.MeshWith(hash); m != nil {
			if found, err = file.LoadMesh(m); err != nil && first == nil {
				first = fmt.Errorf("%s: %w", path, err)
			}
		}
		if _ = file.Close(); found != nil {
			return found, nil
		}
	}
	return nil, cmp.Or(first, fmt.Errorf("no open file has the mesh with hash %s; put the file that meshz wrote on %s", hash, archive.MeshPathVariable))
}
