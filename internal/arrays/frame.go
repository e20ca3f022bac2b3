package arrays

import (
	"bytes"
	"math"
	"slices"

	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

const (
	magic   = "MSHZ"
	version = 1
)

// appendHead returns all that comes before the streams.
func (a Array) appendHead(m *Mesh) []byte {
	head := wire.AppendBlock(nil, []byte(m.hash))
	for _, count := range slices.Concat([]int{a.Size, a.Axis, len(a.Shape)}, a.Shape) {
		head = wire.AppendCount(head, count)
	}

	head = wire.AppendBlock(head, []byte(a.Note))
	return wire.AppendBlock(append([]byte(magic), version), wire.Seal(head))
}

// Coded is an array that is ready to be decoded.
type Coded struct {
	Array
	mesh    *Mesh
	streams [][]byte
}

var errDamaged = problem.Corrupt("the bytes are damaged or cut short; get them again")

// Parse reads what Encode made with the same mesh.
func Parse(data []byte, m *Mesh) (*Coded, error) {
	const mostAxes = 64
	rest, isOurs := bytes.CutPrefix(data, []byte(magic))
	if !isOurs {
		return nil, problem.Corrupt("the bytes are not those of an array that meshz has encoded")
	}

	in := wire.NewReader(rest)
	if wire.Read[uint8](in) > version {
		return nil, problem.Unsupported("the bytes come from a later release; upgrade meshz")
	}

	contents, isSound := wire.Unseal(in.Block())
	if !isSound {
		return nil, errDamaged
	}

	head := wire.NewReader(contents)
	if string(head.Block()) != m.hash {
		return nil, problem.MeshMissing("the array was encoded on another mesh; give the same points in their order")
	}

	c := &Coded{Array: Array{Size: head.Count(8), Axis: head.Count(mostAxes)}, mesh: m}
	for range head.Count(mostAxes) {
		c.Shape = append(c.Shape, head.Count(math.MaxInt32))
	}

	c.Note = string(head.Block())
	for in.Len() > 0 && in.Err() == nil {
		c.streams = append(c.streams, in.Block())
	}

	if head.Err() != nil || in.Err() != nil || c.check(m) != nil || !c.hasChunks(len(c.streams)) {
		return nil, errDamaged
	}

	return c, nil
}

// hasChunks does not list them for a shape that is far too large.
func (a Array) hasChunks(count int) bool {
	return a.Len() <= count*stream.MaxLayers*a.Shape[a.Axis] && len(a.chunks()) == count
}

// Decode fills the values of the array.
func (c *Coded) Decode(values []byte) error {
	chunks := c.chunks()
	return parallel.Try(len(chunks), parallel.Threads{}, func(i int) error {
		return chunks[i].Decode(chunks[i].of(values), c.mesh.plan, c.streams[i], nil, parallel.Threads{})
	})
}
