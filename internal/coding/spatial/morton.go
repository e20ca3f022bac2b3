// Package spatial orders points along a space-filling curve and finds their neighbours.
// Its results are fixed by docs/spec/stream.md, "Plan".
package spatial

import (
	"meshz/internal/coding/ieee"
	"meshz/internal/support/parallel"
)

// Lattice is a cubic grid over the bounding box of some points.
type Lattice struct {
	Origin ieee.Vec
	Pitch  float64
}

// latticeBits keeps lattice coordinates exact in a float32.
const latticeBits = 24

// NewLattice returns the lattice on which the points' coordinates fit in 24 bits.
func NewLattice(points []ieee.Vec) Lattice {
	if len(points) == 0 {
		return Lattice{Pitch: 1}
	}
	lo, hi := points[0], points[0]
	for i := range points {
		for axis, x := range &points[i] {
			if x < lo[axis] {
				lo[axis] = x
			}
			if x > hi[axis] {
				hi[axis] = x
			}
		}
	}
	size := ieee.Sub(hi, lo)
	return Lattice{lo, max(max(size[0], size[1], size[2])/(1<<latticeBits-1), 1e-300)}
}

// Snap returns the lattice coordinates nearest to a point.
func (l *Lattice) Snap(p *ieee.Vec) [3]int32 {
	return [3]int32{l.ticks(p, 0), l.ticks(p, 1), l.ticks(p, 2)}
}

func (l *Lattice) ticks(p *ieee.Vec, axis int) int32 {
	return int32((p[axis]-l.Origin[axis])/l.Pitch + 0.5)
}

// Key interleaves the top 21 bits of lattice coordinates, x lowest.
func Key(at [3]int32) uint64 { return spread(at[0]) | spread(at[1])<<1 | spread(at[2])<<2 }

// spread moves the top 21 bits of a coordinate three places apart. Each line halves the groups that move together.
func spread(coordinate int32) uint64 {
	x := uint64(coordinate) >> (latticeBits - 21)
	x = (x | x<<32) & 0x1f00000000ffff
	x = (x | x<<16) & 0x1f0000ff0000ff
	x = (x | x<<8) & 0x100f00f00f00f00f
	x = (x | x<<4) & 0x10c30c30c30c30c3
	return (x | x<<2) & 0x1249249249249249
}

// Keyed is an index with its sort key.
type Keyed struct {
	Key   uint64
	Index int32
}

// Order returns the indices of the points sorted by Key, and by index where keys are equal.
func (l Lattice) Order(points []ieee.Vec, threads parallel.Threads) []int32 {
	items := make([]Keyed, len(points))
	parallel.Ranges(len(points), 1<<14, threads, func(from, to int) {
		for i := from; i < to; i++ {
			items[i] = Keyed{Key(l.Snap(&points[i])), int32(i)}
		}
	})
	Sort(items, threads)
	order := make([]int32, len(items))
	for i, item := range items {
		order[i] = item.Index
	}
	return order
}

// Patches picks about size points from a curve, in runs that are spread evenly along it.
func Patches(curve []int32, size, runs int) (points []int32) {
	for i := range runs {
		middle := (2*i + 1) * len(curve) / (2 * runs)
		start := middle - size/(2*runs)
		points = append(points, curve[start:start+size/runs]...)
	}
	return points
}
