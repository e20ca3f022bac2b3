package chunkcodec

import (
	"errors"
	"testing"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/related"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/support/problem"
	"meshz/internal/synthetic"
)

// given is a Source that has no file.
type given struct {
	meshes map[string]*mesh.Mesh
	arrays map[string][]byte
}

var errUnknown = errors.New("no such hash")

func (g given) FindMesh(hash string) (func() (*mesh.Mesh, error), error) {
	if g.meshes[hash] == nil {
		return nil, errUnknown
	}

	return func() (*mesh.Mesh, error) { return g.meshes[hash], nil }, nil
}

func (g given) Array(hash string) ([]byte, error) {
	if g.arrays[hash] == nil {
		return nil, errUnknown
	}

	return g.arrays[hash], nil
}

func TestALossyChunkNeedsOnlyItsMesh(t *testing.T) {
	const bound = 1e-3
	m := synthetic.Globe(500)
	shape := stream.Shape{Outer: 2, Points: len(m.Points), Inner: 3}
	values := synthetic.Ocean[float32](m, codec.Shape{Outer: shape.Outer, Inner: shape.Inner})
	params := Params{Shape: shape, Size: 4, Hash: "globe"}
	decoder := Decoder{Source: given{meshes: map[string]*mesh.Mesh{"globe": m}}, Plans: new(Plans)}

	plan, err := decoder.Plan(params)
	if err != nil {
		t.Fatal(err)
	}

	options := stream.Options{Limits: quantize.Limits{Bound: bound}, Method: stream.Kriging}
	encoded, err := params.Encode(wire.Bytes(values), plan, options, related.Relations{})
	if err != nil {
		t.Fatal(err)
	}

	restored := make([]float32, len(values))
	if err := decoder.Decode(wire.Bytes(restored), encoded.Stream, params); err != nil {
		t.Fatal(err)
	}

	if err := synthetic.Check(values, restored, codec.Options{Bound: bound}); err != nil {
		t.Error(err)
	}

	params.Hash = "another"
	if err := decoder.Decode(wire.Bytes(restored), encoded.Stream, params); !errors.Is(err, errUnknown) {
		t.Errorf("without its mesh: %v", err)
	}
}

func TestACompactChunkIsItsArrayInTheOrderOfTheFile(t *testing.T) {
	decoder := Decoder{Source: given{arrays: map[string][]byte{"array": {1, 2, 3, 4}}}}
	shape := stream.Shape{Outer: 1, Points: 2, Inner: 1}
	params := Params{Shape: shape, Size: 2, BigEndian: true, Hash: "array", IsCompact: true}

	data := make([]byte, 4)
	if err := decoder.Decode(data, []byte(CompactChunk), params); err != nil || string(data) != "\x02\x01\x04\x03" {
		t.Errorf("got %v, %v", data, err)
	}

	if err := decoder.Decode(data, []byte("other"), params); !errors.Is(err, problem.ErrCorrupt) {
		t.Errorf("a damaged chunk gave %v", err)
	}
}
