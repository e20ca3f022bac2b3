// Package pluginserver decodes chunks for the HDF5 plugin, in a process of its own: a Go runtime inside the
// reading program would hang after a fork. h5io/plugin/helper.c is the other end.
//
// Numbers are 64-bit and little-endian. The helper first writes the greeting and its process id. Then each request
// is five numbers (encode or not, and the sizes of the four parts) and the parts: the filter's parameters, the paths
// of the host's open files, each ended by a zero, its mesh path, and the chunk. Each reply is any number of
// statusWorking bytes, a final status byte, a size, and the chunk or a message.
package pluginserver

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/plans"
	"meshz/internal/coding/wire"
	"meshz/internal/file/filter"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

const (
	greeting = "meshz-helper-3\n\x00"

	statusWorking, statusDone, statusFailed = 'w', 'd', 'f'
)

// A reader that loops over levels asks for one chunk again and again, so the last few stay decoded.
const keptChunks, keptBytes = 8, 192 << 20

type server struct {
	plans   plans.Cache
	streams chunkcodec.Streams
	library library
	threads parallel.Threads
	recent  []decoded // the latest first
}

type decoded struct {
	params       chunkcodec.Params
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
			s.library.places = r.openFiles
			if err := os.Setenv(archive.MeshPathVariable, r.meshPath); err != nil {
				return nil, err
			}

			data, err := s.decode(r.parameters, r.chunk)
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
	meshPath   string
	chunk      []byte
}

func readRequest(in io.Reader) (r request, err error) {
	var head struct {
		Encode uint64
		Sizes  [4]uint64
	}
	if err := binary.Read(in, binary.LittleEndian, &head); err != nil {
		return r, err
	}
	var parts [len(head.Sizes)][]byte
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
	return request{head.Encode == 1, wire.View[uint32](parts[0]), paths, string(parts[2]), parts[3]}, nil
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

func (s *server) decode(values []uint32, stored []byte) ([]byte, error) {
	if filter.IsPassThrough(stored) {
		return filter.OpenPassThrough(stored, math.MaxUint32)
	}
	params, err := chunkcodec.ParseParams(values)
	if err != nil {
		return nil, fmt.Errorf("cannot read a compressed variable: %w", err)
	}
	isSame := func(d decoded) bool { return d.params == params && bytes.Equal(d.stored, stored) }
	if i := slices.IndexFunc(s.recent, isSame); i >= 0 {
		return s.recent[i].data, nil
	}
	data := memory.Resize(s.evict(params.Bytes()), params.Bytes())
	decoder := chunkcodec.Decoder{Source: &s.library, Plans: &s.plans, Streams: &s.streams, Threads: s.threads}
	err = decoder.Decode(data, stored, params)
	if errors.Is(err, problem.ErrCorrupt) && !problem.HasRemedy(err) {
		err = problem.With(problem.Salvage, err)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read a chunk: %w", err)
	}
	s.recent = slices.Insert(s.recent, 0, decoded{params, stored, data})
	return data, nil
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
