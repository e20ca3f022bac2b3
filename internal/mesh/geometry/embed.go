package geometry

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/spatial"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// densest limits how far an embedded mesh can expand, so that a small file cannot ask for much memory.
const densest = 100

// Snapped is a mesh with its points moved onto a lattice, by a small part of their spacing, so that a copy is small.
type Snapped struct {
	mesh    *mesh.Mesh
	lattice spatial.Lattice
	ticks   [][3]int32 // from the origin, for each point
}

// Snap moves a mesh, in place, onto the lattice with some pitch that starts at its least coordinates.
// It is then what Unembed makes of the copy.
func Snap(m *mesh.Mesh, pitch float64, threads parallel.Threads) Snapped {
	lattice := spatial.NewLattice(m.Points)
	lattice.Pitch = max(lattice.Pitch, pitch)
	ticks := memory.Make[[3]int32](len(m.Points))
	parallel.Ranges(len(m.Points), 1<<14, threads, func(from, to int) {
		for i := from; i < to; i++ {
			ticks[i] = lattice.Snap(&m.Points[i])
			for axis, count := range ticks[i] {
				m.Points[i][axis] = onLattice(lattice.Origin[axis], lattice.Pitch, count)
			}
		}
	})
	return Snapped{m, lattice, ticks}
}

// Pitch chooses the pitch for a mesh that needs a copy. On real scalar fields a fine one gains under 1%.
func Pitch(m *mesh.Mesh, isFine bool, threads parallel.Threads) float64 {
	fineness := 24.0
	if isFine {
		fineness = 1024
	}
	lattice := spatial.NewLattice(m.Points)
	return pitchOf(m, lattice, patchesOf(m.Points, lattice), fineness, threads)
}

// patchesOf returns the points in some small cubes all over a large mesh, since it takes long to sort them all.
func patchesOf(points []ieee.Vec, lattice spatial.Lattice) (some []ieee.Vec) {
	const wanted, cubeBits, scramble = 1 << 15, 19, 0x9e3779b1
	if len(points) < 2*wanted {
		return points
	}
	share := uint32(math.MaxUint32 / uint64(len(points)) * wanted)
	for i := range points {
		at := lattice.Snap(&points[i])
		cube := at[0]>>cubeBits | at[1]>>cubeBits<<8 | at[2]>>cubeBits<<16
		if uint32(cube+1)*scramble < share {
			some = append(some, points[i])
		}
	}
	if len(some) < wanted/2 {
		return points
	}
	return some
}

// Version1Pitch is the pitch that format 1 implies.
func Version1Pitch(m *mesh.Mesh, threads parallel.Threads) float64 {
	return pitchOf(m, spatial.NewLattice(m.Points), m.Points, 12, threads)
}

// pitchOf measures the spacing among some of a mesh's points.
func pitchOf(
	m *mesh.Mesh, lattice spatial.Lattice, points []ieee.Vec, fineness float64, threads parallel.Threads,
) float64 {
	if m.Len() > 0 {
		fineness = 256 // extrapolation is more sensitive than interpolation
	}
	return max(lattice.Pitch, closeSpacing(points, lattice.Order(points, threads))/fineness)
}

func onLattice(origin, pitch float64, ticks int32) float64 {
	return origin + float64(float64(ticks)*pitch)
}

// LeastBytes guesses low at the size of the copy, from a part of it.
func (s Snapped) LeastBytes() int64 {
	const leastPart, parts, margin = 1 << 11, 32, 0.8
	count := len(s.ticks)
	if count < parts*leastPart {
		return 0
	}
	s.mesh, s.ticks = new(mesh.Mesh), s.ticks[count/2:][:count/parts]
	return int64(margin * parts * float64(len(s.Embed())))
}

// Embed returns the compact copy.
func (s Snapped) Embed() []byte {
	m := s.mesh
	plain := make([]byte, 0, 4*len(s.ticks)+2*len(m.Simplices))
	for axis := range 3 {
		previous := int32(0)
		for i := range s.ticks {
			at := s.ticks[i][axis]
			plain = binary.AppendVarint(plain, int64(at-previous))
			previous = at
		}
	}
	previous := int32(0)
	for _, node := range m.Simplices {
		plain = binary.AppendVarint(plain, int64(node-previous))
		previous = node
	}
	plain = appendDirections(plain, m.Directions)
	out := wire.Append(nil, s.lattice.Origin[:]...)
	out = wire.Append(out, s.lattice.Pitch)
	out = wire.Append(out, m.Period[:]...)
	for _, count := range []int{len(s.ticks), m.Corners, len(m.Simplices), len(plain)} {
		out = wire.AppendCount(out, count)
	}
	out = wire.AppendBlock(out, wire.Zstd(nil, plain))
	padding := max(len(plain)/densest-len(out), 0)
	return wire.Seal(append(out, make([]byte, padding)...))
}

// closeSpacing returns a distance that a tenth of the points have a neighbour within, along some order.
func closeSpacing(points []ieee.Vec, order []int32) float64 {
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
	contents, ok := wire.Unseal(data)
	if !ok {
		return nil, wire.ErrCorrupt
	}
	r := wire.NewReader(contents)
	var header [7]float64
	for i := range header {
		header[i] = wire.Read[float64](r)
	}
	count := r.Count(points)
	corners := r.Count(4)
	indices := r.Count(math.MaxInt32)
	size := r.Count(densest * len(data))
	plain, err := wire.Unzstd(r.Block(), size)
	if err != nil || r.Err() != nil || count != points || 3*count+indices > len(plain) {
		return nil, wire.ErrCorrupt
	}
	next := func() int32 {
		delta, size := binary.Varint(plain)
		plain = plain[max(size, 0):]
		return int32(delta)
	}
	m := &mesh.Mesh{
		Points:    make([]ieee.Vec, count),
		Period:    [3]float64(header[4:]),
		Corners:   corners,
		Simplices: make([]int32, indices),
	}
	for axis := range 3 {
		at := int32(0)
		for i := range m.Points {
			at += next()
			m.Points[i][axis] = onLattice(header[axis], header[3], at)
		}
	}
	node := int32(0)
	for i := range m.Simplices {
		node += next()
		m.Simplices[i] = node
	}
	if len(plain) > 0 {
		unit := float32(int32(1) << (uint32(next()) % (mostDirectionBits + 1)))
		m.Directions = make([][3]float32, count)
		for axis := range 3 {
			for i := range m.Directions {
				m.Directions[i][axis] = float32(next()) / unit
			}
		}
	}
	return m, m.Validate()
}

// appendDirections writes how many bits their components have, and then those as integers.
func appendDirections(plain []byte, directions [][3]float32) []byte {
	if directions == nil {
		return plain
	}
	const finest = 1 << mostDirectionBits
	used := uint32(finest)
	for _, d := range directions {
		used |= uint32(int32(d[0]*finest) | int32(d[1]*finest) | int32(d[2]*finest))
	}
	spare := bits.TrailingZeros32(used)
	plain = binary.AppendVarint(plain, int64(mostDirectionBits-spare))
	for axis := range 3 {
		for _, d := range directions {
			plain = binary.AppendVarint(plain, int64(d[axis]*finest)>>spare)
		}
	}
	return plain
}
