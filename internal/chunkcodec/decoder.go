// Package chunkcodec turns the values of one chunk into its stored bytes, and back.
// It needs no file and no libhdf5: whatever a chunk depends on is asked for by its hash.
package chunkcodec

import (
	"meshz/codec/mesh"
	"meshz/internal/coding/stream"
	"meshz/internal/file/filter"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// Source gives what a chunk depends on.
type Source interface {
	// FindMesh returns the way to build the mesh with a hash, which is taken only if its plan is not known yet.
	FindMesh(hash string) (build func() (*mesh.Mesh, error), err error)
	// Array returns the little-endian values of the compact variable or the base with a hash,
	// or the bytes of the stream that spliced chunks show.
	Array(hash string) ([]byte, error)
}

// Decoder decodes chunks of every kind. It is safe for concurrent use if its source is.
type Decoder struct {
	Source  Source
	Plans   *Plans
	Streams *Streams
	Threads parallel.Threads
}

// CompactChunk is all of a compact variable's one chunk. Its values are elsewhere.
const CompactChunk = "\x01"

// Decode fills a chunk with its values, in the file's byte order.
func (d Decoder) Decode(data, stored []byte, p Params) error {
	if filter.IsPassThrough(stored) {
		values, err := filter.OpenPassThrough(stored, len(data))
		return fill(data, values, err)
	}
	if len(data) != p.Bytes() {
		return problem.ErrCorrupt
	}
	defer p.Swap(data)
	if p.IsCompact {
		values, err := d.Source.Array(p.Hash)
		if err == nil && string(stored) != CompactChunk {
			err = problem.ErrCorrupt
		}
		return fill(data, values, err)
	}
	if IsSplice(stored) {
		return d.decodeSplice(data, stored, p)
	}

	return d.decodeStream(data, stored, p)
}

// decodeStream gives little-endian values.
func (d Decoder) decodeStream(data, stored []byte, p Params) error {
	plan, err := d.Plan(p)
	if err != nil {
		return err
	}
	var base []byte
	if p.Base != "" {
		if base, err = d.Source.Array(p.Base); err != nil {
			return err
		}
	}

	return p.Decode(data, plan, stored, base, d.Threads)
}

func fill(data, values []byte, err error) error {
	if err == nil && len(values) != len(data) {
		return problem.ErrCorrupt
	}
	copy(data, values)
	return err
}

// Plan returns the plan for the lossy chunks with some parameters.
func (d Decoder) Plan(p Params) (*stream.Plan, error) {
	if p.Hash == "" {
		return d.Plans.MeshFree(p.Points)
	}
	build, err := d.Source.FindMesh(p.Hash)
	if err != nil {
		return nil, err
	}
	return d.Plans.Get(p.Hash, p.Points, build)
}
