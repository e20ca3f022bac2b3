package chunkcodec_test

import (
	"slices"
	"testing"

	"meshz/codec/mesh"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// streams is a source with nothing else.
type streams map[string][]byte

func (s streams) FindMesh(string) (func() (*mesh.Mesh, error), error) {
	return nil, problem.ErrMeshMissing
}
func (s streams) Array(hash string) ([]byte, error) { return s[hash], nil }

// twoWindows shows the last row of one stream and the first of the same, in a chunk of three rows.
func twoWindows(t testing.TB) (chunkcodec.Decoder, chunkcodec.Params, []byte) {
	p := chunkcodec.Params{Shape: stream.Shape{Outer: 3, Points: 2, Inner: 1}, Size: 4}
	coded, err := p.EncodeExactly(wire.Bytes([]float32{1, 2, 3, 4, 5, 6}))
	if err != nil {
		t.Fatal(err)
	}

	rows := func(first, count int64) tree.Box { return tree.Box{Start: []int64{first, 0}, Count: []int64{count, 2}} }
	splice := chunkcodec.Splice{Chunk: []int64{3, 2}, Windows: []chunkcodec.Window{
		{Params: p, Stream: "a", Whole: rows(-2, 3), Shown: rows(0, 1)},
		{Params: p, Stream: "a", Whole: rows(1, 3), Shown: rows(1, 1)},
	}}
	return chunkcodec.Decoder{Source: streams{"a": coded}, Plans: new(chunkcodec.Plans)}, p, splice.Encode()
}

func TestASpliceShowsOnlyItsWindows(t *testing.T) {
	decoder, p, stored := twoWindows(t)
	values := slices.Repeat([]float32{9}, 6)
	err := decoder.Decode(wire.Bytes(values), stored, p)
	if err != nil || !slices.Equal(values, []float32{5, 6, 1, 2, 0, 0}) {
		t.Errorf("it gives %v, with error %v", values, err)
	}
}

// counted is a source that counts what it is asked for.
type counted struct {
	chunkcodec.Source
	asked int
}

func (c *counted) Array(hash string) ([]byte, error) {
	c.asked++
	return c.Source.Array(hash)
}

func TestAStreamIsDecodedOnceForAllItsWindows(t *testing.T) {
	decoder, p, stored := twoWindows(t)
	source := &counted{Source: decoder.Source}
	decoder.Source, decoder.Streams = source, new(chunkcodec.Streams)
	for range 3 {
		values := make([]float32, 6)
		err := decoder.Decode(wire.Bytes(values), stored, p)
		if err != nil || source.asked != 1 || !slices.Equal(values, []float32{5, 6, 1, 2, 0, 0}) {
			t.Fatalf("it gives %v after %d decodings, with error %v", values, source.asked, err)
		}
	}
}

func FuzzSplices(f *testing.F) {
	decoder, p, stored := twoWindows(f)
	contents, _ := wire.Unseal(stored)
	f.Add(contents)
	f.Fuzz(func(t *testing.T, contents []byte) {
		values := make([]float32, p.Len())
		err := decoder.Decode(wire.Bytes(values), wire.Seal(slices.Clone(contents)), p)
		isForeign := func(x float32) bool { return x != float32(int(x)) || x < 0 || x > 6 }
		if err == nil && chunkcodec.IsSplice(contents) && slices.ContainsFunc(values, isForeign) {
			t.Errorf("it gives %v", values)
		}
	})
}
