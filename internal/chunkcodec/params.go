package chunkcodec

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"

	"meshz/internal/coding/stream"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Params is all that a filter is told about a chunk. Its methods take values as little-endian bytes.
type Params struct {
	stream.Shape
	Size      int // of a value
	BigEndian bool
	// Hash is that of the mesh, or empty for the mesh-free predictor.
	Hash    string
	Integer Kind
	// Base is the hash of the array that its values stay on, above or below, or is empty.
	Base string
	// IsCompact is set for a compact variable. Hash is then that of its values.
	IsCompact bool
}

// Kind is what the numbers of a chunk are.
type Kind uint32

// The kinds.
const (
	Floats Kind = iota
	Signed
	Unsigned
)

// The first parameter of the filter is one of these. Format 1 has only the first.
const (
	paramsOfFloats = 1 + iota
	paramsOfSigned
	paramsOfUnsigned
	paramsOfCompact
	paramsOfBased
)

// After the first six parameters come the hashes, of the base and then of the mesh, each in four.
const plainParams, hashParams = 6, 4

// NewParams returns the parameters for the chunks of a dataset.
func NewParams(kind *tree.Type, c Chunking, hash string) Params {
	p := Params{Shape: c.Shape(), Size: kind.Size, BigEndian: kind.BigEndian, Hash: hash}
	switch kind.Class {
	case tree.Signed:
		p.Integer = Signed
	case tree.Unsigned:
		p.Integer = Unsigned
	}
	return p
}

// Bytes returns the size of a decoded chunk.
func (p Params) Bytes() int { return p.Len() * p.Size }

// Values returns the filter's parameter list.
func (p Params) Values() []uint32 {
	values := []uint32{
		paramsOfFloats + uint32(p.Integer), uint32(p.Size), 0, uint32(p.Outer), uint32(p.Points), uint32(p.Inner),
	}
	if p.IsCompact {
		values[0] = paramsOfCompact
	}
	if p.Base != "" {
		values[0] = paramsOfBased
	}

	if p.BigEndian {
		values[2] = 1
	}
	for hash, _ := hex.DecodeString(p.Base + p.Hash); len(hash) >= 4; hash = hash[4:] {
		values = append(values, binary.BigEndian.Uint32(hash))
	}
	return values
}

// ErrParams means that the parameters of a chunk make no sense.
var ErrParams = problem.Corrupt("its filter parameters are damaged")

// ParseParams reads a filter's parameter list.
func ParseParams(values []uint32) (p Params, err error) {
	if len(values) > 0 && values[0] > paramsOfBased {
		return p, problem.ErrUnsupported
	}
	meshAt := plainParams
	if len(values) > 0 && values[0] == paramsOfBased {
		meshAt += hashParams
	}

	if len(values) != meshAt && len(values) != meshAt+hashParams {
		return p, ErrParams
	}
	p = Params{
		Shape:     stream.Shape{Outer: int(values[3]), Points: int(values[4]), Inner: int(values[5])},
		Size:      int(values[1]),
		BigEndian: values[2] == 1,
	}
	p.IsCompact = values[0] == paramsOfCompact
	if values[0] == paramsOfSigned || values[0] == paramsOfUnsigned {
		p.Integer = Kind(values[0] - paramsOfFloats)
	}
	p.Base, p.Hash = hashOf(values[plainParams:meshAt]), hashOf(values[meshAt:])
	if !p.Allowed() {
		return p, ErrParams
	}
	return p, nil
}

func hashOf(words []uint32) (hash string) {
	for _, word := range words {
		hash += fmt.Sprintf("%08x", word)
	}

	return hash
}

// Swap converts a chunk between little-endian and its order in the file.
func (p Params) Swap(data []byte) { (&tree.Type{Size: p.Size, BigEndian: p.BigEndian}).Swap(data) }
