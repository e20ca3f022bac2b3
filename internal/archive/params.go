package archive

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"

	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Params is all that a filter is told about a chunk. Its methods take values as little-endian bytes.
type Params struct {
	stream.Shape
	Size      int // of a value
	BigEndian bool
	// Hash is that of the mesh, or empty for the mesh-free predictor.
	Hash string
}

// paramsVersion is the first parameter of the filter.
const paramsVersion = 1

// NewParams returns the parameters for the chunks of a dataset.
func NewParams(kind *tree.Type, c Chunking, hash string) Params {
	return Params{c.Shape(), kind.Size, kind.BigEndian, hash}
}

// Bytes returns the size of a decoded chunk.
func (p Params) Bytes() int { return p.Len() * p.Size }

// values returns the filter's parameter list.
func (p Params) values() []uint32 {
	values := []uint32{paramsVersion, uint32(p.Size), 0, uint32(p.Outer), uint32(p.Points), uint32(p.Inner)}
	if p.BigEndian {
		values[2] = 1
	}
	for hash, _ := hex.DecodeString(p.Hash); len(hash) >= 4; hash = hash[4:] {
		values = append(values, binary.BigEndian.Uint32(hash))
	}
	return values
}

var errParams = problem.Corrupt("its filter parameters are damaged")

// ParseParams reads a filter's parameter list.
func ParseParams(values []uint32) (p Params, err error) {
	if len(values) > 0 && values[0] > paramsVersion {
		return p, problem.ErrUnsupported
	}
	if len(values) != 6 && len(values) != 10 {
		return p, errParams
	}
	p = Params{
		Shape:     stream.Shape{Outer: int(values[3]), Points: int(values[4]), Inner: int(values[5])},
		Size:      int(values[1]),
		BigEndian: values[2] == 1,
	}
	for _, word := range values[6:] {
		p.Hash += fmt.Sprintf("%08x", word)
	}
	if !p.Allowed() {
		return p, errParams
	}
	return p, nil
}

// Encode compresses a chunk.
func (p Params) Encode(data []byte, plan *stream.Plan, options stream.Options) (stream.Encoded, error) {
	if p.Size == 4 {
		return stream.Encode(wire.View[float32](data), p.Shape, plan, options)
	}
	return stream.Encode(wire.View[float64](data), p.Shape, plan, options)
}

// Decode is the inverse of Encode.
func (p Params) Decode(data []byte, plan *stream.Plan, compressed []byte, threads int) error {
	if p.Size == 4 {
		return stream.Decode(wire.View[float32](data), p.Shape, plan, compressed, threads)
	}
	return stream.Decode(wire.View[float64](data), p.Shape, plan, compressed, threads)
}

// Swap converts a chunk between little-endian and its order in the file.
func (p Params) Swap(data []byte) { (&tree.Type{Size: p.Size, BigEndian: p.BigEndian}).Swap(data) }
