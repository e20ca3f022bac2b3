package geometry

import (
	"encoding/binary"
	"math"
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/spatial"
	"meshz/internal/coding/wire"
)

// densest limits how far an embedded mesh can expand, so that a small file cannot ask for much memory.
const densest = 100

// Embed returns a compact copy of a mesh. Its points are moved by a small part of their spacing, so
// prediction must use what Unembed makes of it, never the original.
func Embed(m *mesh.Mesh) []byte {
	lattice := spatial.NewLattice(m.Points)
	fineness := 12.0
	if m.Len() > 0 {
		fineness = 256 // extrapolation is more sensitive than interpolation
	}
	lattice.Pitch = max(lattice.Pitch, closeSpacing(m.Points, lattice)/fineness)

	var plain []byte
	for axis := range 3 {
		previous := int32(0)
		for _, p := range m.Points {
			at := lattice.Snap(&p)[axis]
			plain, previous = binary.AppendVarint(plain, int64(at-previous)), at
		}
	}
	previous := int32(0)
	for _, node := range m.Simplices {
		plain, previous = binary.AppendVarint(plain, int64(node-previous)), node
	}
	out := wire.Append(wire.Append(wire.Append(nil, lattice.Origin[:]...), lattice.Pitch), m.Period[:]...)
	for _, count := range []int{len(m.Points), m.Corners, len(m.Simplices), len(plain)} {
		out = wire.AppendCount(out, count)
	}
	out = wire.AppendBlock(out, wire.Pack(nil, plain))
	out = append(out, make([]byte, max(len(plain)/densest-len(out), 0))...)
	return wire.Append(out, wire.Checksum(0, out))
}

// closeSpacing returns a distance that a tenth of the points have a neighbour within.
func closeSpacing(points []ieee.Vec, lattice spatial.Lattice) float64 {
	order := lattice.Order(points, 0)
	var gaps []float64
	for i := 1; i < len(order); i += 1 + len(order)/4096 {
		if gap := ieee.Length(ieee.Sub(points[order[i]], points[order[i-1]])); gap > 0 {
			gaps = append(gaps, gap)
		}
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/10]
}

// Unembed reads what Embed wrote of a mesh with the given number of points.
func Unembed(data []byte, points int) (*mesh.Mesh, error) {
	end := len(data) - 4
	if end < 0 || wire.Checksum(0, data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, wire.ErrCorrupt
	}
	r := wire.NewReader(data[:end])
	var header [7]float64
	for i := range header {
		header[i] = wire.Read[float64](r)
	}
	count, corners, indices := r.Count(points), r.Count(4), r.Count(math.MaxInt32)
	size := r.Count(densest * len(data))
	plain, err := wire.Unpack(r.Block(), size)
	if err != nil || r.Err() != nil || count != points || 3*count+indices > len(plain) {
		return nil, wire.ErrCorrupt
	}
	next := func() int32 {
		step, size := binary.Varint(plain)
		plain = plain[max(size, 0):]
		return int32(step)
	}
	m := &mesh.Mesh{Points: make([]ieee.Vec, count), Period: [3]float64(header[4:]), Corners: corners, Simplices: make([]int32, indices)}
	for axis := range 3 {
		at := int32(0)
		for i := range m.Points {
			at += next()
			m.Points[i][axis] = header[axis] + float64(float64(at)*header[3])
		}
	}
	node := int32(0)
	for i := range m.Simplices {
		node += next()
		m.Simplices[i] = node
	}
	return m, m.Validate()
}
