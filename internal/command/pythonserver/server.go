// Package pythonserver reads files and codes arrays for the Python package, as a service of the helper.
// A request has its task as JSON and then any values, and so has its result.
package pythonserver

import (
	"encoding/json"
	"sync"

	"meshz/internal/arrays"
	"meshz/internal/command/helper"
	"meshz/internal/support/parallel"
)

// request has at most one of its tasks.
type request struct {
	Describe *source     `json:"describe"`
	Read     *readTask   `json:"read"`
	Mesh     *meshTask   `json:"mesh"`
	Encode   *encodeTask `json:"encode"`
	Decode   *decodeTask `json:"decode"`
	Locate   *locateTask `json:"locate"`
	Chunk    *chunkTask  `json:"chunk"`
	// Forget has the keys of sources and meshes that are no longer in use.
	Forget []string `json:"forget"`
	// MeshPath is what the host has in its environment now.
	MeshPath []byte `json:"mesh_path"`
}

type reply struct {
	result any
	values []byte
}

// Server is safe for concurrent use.
type Server struct {
	files  files
	meshes sync.Map // of *arrays.Mesh, by key
}

// New returns a server with no file open.
func New(threads parallel.Threads) *Server { return &Server{files: files{threads: threads}} }

// Answer does one task.
func (s *Server) Answer(call *helper.Call) (helper.Parts, error) {
	var r request
	if err := json.Unmarshal(call.Parts[0], &r); err != nil {
		return helper.Parts{}, err
	}

	answer, err := s.do(call, r, call.Parts[1])
	if err != nil {
		return helper.Parts{}, err
	}

	text, err := json.Marshal(answer.result)
	return helper.Parts{text, answer.values}, err
}

func (s *Server) do(call *helper.Call, r request, values []byte) (reply, error) {
	for _, key := range r.Forget {
		s.files.forget(key)
		s.meshes.Delete(key)
	}

	if r.MeshPath != nil {
		if err := helper.UseMeshPath(string(r.MeshPath)); err != nil {
			return reply{}, err
		}
	}

	switch {
	case r.Describe != nil:
		return s.files.use(call, *r.Describe, func(f *opened) (reply, error) {
			return describe(f, r.Describe.ChecksBounds, call.Warn), nil
		})
	case r.Read != nil:
		return s.files.use(call, r.Read.Source, func(f *opened) (reply, error) { return r.Read.run(f, call.Buffer) })
	case r.Locate != nil:
		return s.files.use(call, r.Locate.Source, r.Locate.run)
	case r.Chunk != nil:
		return s.codeChunk(call, r.Chunk, values)
	case r.Mesh != nil:
		return reply{}, s.addMesh(*r.Mesh, values)
	case r.Encode != nil:
		return r.Encode.run(s.mesh(r.Encode.Mesh), values)
	case r.Decode != nil:
		return r.Decode.run(s.mesh(r.Decode.Mesh), values, call.Buffer)
	}

	return reply{}, nil
}

// mesh returns nil for one that was not sent.
func (s *Server) mesh(key string) *arrays.Mesh {
	stored, _ := s.meshes.Load(key)
	mesh, _ := stored.(*arrays.Mesh)
	return mesh
}
