// Package pythonserver reads files and codes arrays for the Python package, in a process of its own:
// a Go runtime inside Python would hang after a fork. python/meshz/_helper.py is the other end.
//
// A message is a 64-bit little-endian length and that much JSON. Each request gets one reply, and before that
// any number of fetches, each of which Python answers with a length and the bytes, or with a length of -1.
// Values and streams pass through a file that both ends have mapped.
package pythonserver

import (
	"errors"
	"io"
	"os"

	"meshz/internal/archive"
	"meshz/internal/arrays"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// request has one of its tasks.
type request struct {
	Describe *source     `json:"describe"`
	Read     *readTask   `json:"read"`
	Mesh     *meshTask   `json:"mesh"`
	Encode   *encodeTask `json:"encode"`
	Decode   *decodeTask `json:"decode"`
	// Forget has the keys of sources and meshes that are no longer in use.
	Forget []string `json:"forget"`
	// MeshPath is what the host has in its environment now.
	MeshPath string `json:"mesh_path"`
}

type reply struct {
	Result any `json:"result,omitempty"`
	// Bytes is how much of the shared file has the rest of the result.
	Bytes     int    `json:"bytes"`
	Error     string `json:"error,omitempty"`
	ErrorKind string `json:"error_kind,omitempty"`
}

type server struct {
	host   *host
	shared *sharedFile
	files  files
	meshes map[string]*arrays.Mesh
}

// Serve answers requests until they end.
func Serve(socket io.ReadWriter, shared *os.File, threads parallel.Threads, advice problem.Advice) error {
	s := &server{host: &host{socket: socket}, shared: &sharedFile{file: shared}, meshes: map[string]*arrays.Mesh{}}
	s.files.host, s.files.threads = s.host, threads
	for {
		var r request
		if err := s.host.receive(&r); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}

		answer, err := s.answer(r)
		if err != nil {
			answer = reply{Error: words.Escape(advice.Explain(err).Error()), ErrorKind: problem.Kind(err)}
		}

		if err := s.host.send(answer); err != nil {
			return err
		}
	}
}

func (s *server) answer(r request) (reply, error) {
	for _, key := range r.Forget {
		s.files.close(key)
		delete(s.meshes, key)
	}

	if err := os.Setenv(archive.MeshPathVariable, r.MeshPath); err != nil {
		return reply{}, err
	}

	switch {
	case r.Describe != nil:
		return s.files.use(*r.Describe, s.describe)
	case r.Read != nil:
		return s.files.use(r.Read.Source, func(file *archive.File) (reply, error) { return r.Read.run(file, s.shared) })
	case r.Mesh != nil:
		return reply{}, s.addMesh(*r.Mesh)
	case r.Encode != nil:
		return s.encode(*r.Encode)
	case r.Decode != nil:
		return s.decode(*r.Decode)
	}

	return reply{}, nil
}
