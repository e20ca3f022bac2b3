// Package pluginserver decodes chunks for the HDF5 plugin, as a service of the helper.
package pluginserver

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/wire"
	"meshz/internal/command/helper"
	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// A reader that loops over levels asks for one chunk again and again, so the last few stay decoded.
var roomForChunks = memory.Room{Items: 8, Size: 192 << 20}

// Server takes one request at a time, as the plugin sends them.
type Server struct {
	plans   chunkcodec.Plans
	streams chunkcodec.Streams
	library library
	threads parallel.Threads
	decoded memory.Recent[chunkKey, []byte]

	hasMetOurs, hasWarned bool
}

type chunkKey struct {
	params chunkcodec.Params
	stored string
}

// New returns a server that knows no mesh yet.
func New(threads parallel.Threads) *Server { return &Server{threads: threads} }

// Encode answers a request to store a chunk that another tool writes.
func (s *Server) Encode(call *helper.Call) (helper.Parts, error) {
	if !s.hasWarned && !s.isCopying(wire.View[uint32](call.Parts[0]), pathsIn(call.Parts[1])) {
		s.hasWarned = true
		call.Warn(fmt.Sprintf("filter %d cannot compress a new dataset, since it could not keep a bound. "+
			"The values are stored without loss, and only meshz can read them; "+
			"write the file without it, then run `meshz compress`", store.MeshzFilter))
	}

	return helper.Parts{filter.PassThrough(call.Parts[3])}, nil
}

// isCopying reports whether a dataset has the filter from one that meshz compressed.
// NCO hands on only some of the parameters, so those count too in a host that has such a file at hand.
func (s *Server) isCopying(parameters []uint32, openFiles []string) bool {
	if _, err := chunkcodec.ParseParams(parameters); err == nil || len(parameters) == 0 {
		return err == nil
	}

	s.hasMetOurs = s.hasMetOurs || slices.ContainsFunc(openFiles, isCompressed)
	return s.hasMetOurs
}

func isCompressed(path string) bool {
	if container, _ := store.Recognize(path); container != store.HDF5 {
		return false
	}

	file, err := archive.Open(path, archive.Options{Reader: store.Own})
	if err != nil {
		return false
	}
	defer file.Close()

	return file.Manifest.Version > 0
}

func pathsIn(list []byte) []string {
	return strings.FieldsFunc(string(list), func(r rune) bool { return r == 0 })
}

// Decode answers a request with the filter's parameters, the host's open files, its mesh path, and a chunk.
func (s *Server) Decode(call *helper.Call) (helper.Parts, error) {
	parameters, openFiles, meshPath, chunk := call.Parts[0], call.Parts[1], call.Parts[2], call.Parts[3]
	s.library.places, s.hasMetOurs = pathsIn(openFiles), true
	if err := helper.UseMeshPath(string(meshPath)); err != nil {
		return helper.Parts{}, err
	}

	data, err := s.decode(wire.View[uint32](parameters), chunk)
	return helper.Parts{data}, err
}

func (s *Server) decode(values []uint32, stored []byte) ([]byte, error) {
	if filter.IsPassThrough(stored) {
		return filter.OpenPassThrough(stored, math.MaxUint32)
	}
	params, err := chunkcodec.ParseParams(values)
	if err != nil {
		return nil, fmt.Errorf("cannot read a compressed variable: %w", err)
	}
	key := chunkKey{params, string(stored)}
	if data, isKept := s.decoded.Get(key); isKept {
		return data, nil
	}
	var spare []byte
	if freed := s.decoded.MakeRoom(params.Bytes(), roomForChunks); freed != nil {
		spare = freed[0]
	}
	data := memory.Resize(spare, params.Bytes())
	decoder := chunkcodec.Decoder{Source: &s.library, Plans: &s.plans, Streams: &s.streams, Threads: s.threads}
	err = decoder.Decode(data, stored, params)
	if errors.Is(err, problem.ErrCorrupt) && !problem.HasRemedy(err) {
		err = problem.With(problem.Salvage, err)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read a chunk: %w", err)
	}
	s.decoded.Put(key, data, len(data), roomForChunks)
	return data, nil
}
