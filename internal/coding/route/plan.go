// Package route holds what kriging needs of a mesh: tiles, an order of visiting for each, every point's neighbours,
// and their weights. Every bit that it derives is fixed by docs/spec/stream.md, "Plan" and "Weights".
package route

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/spatial"
	"meshz/internal/support/parallel"
)

// Plan is what all fields on one set of points share. It is built as it is needed, and safe for concurrent use.
type Plan struct {
	tiles [Tilings]func() []*Tile

	points     []ieee.Vec
	directions [][3]float32
	lattice    spatial.Lattice
	curve      []int32 // the points in Morton order
	keptBytes  atomic.Int64

	mutex   sync.Mutex
	samples map[Sample]*Tile
}

// Tile is a run of the Morton curve that is coded on its own. Tiles follow from the points alone.
type Tile struct {
	Members []int32

	batched, unbatched [Orders]func() *Route
}

// Route returns the tile in some order. No point has a neighbour in its own batch, so each batch is one vector.
func (t *Tile) Route(o Order) *Route { return t.batched[o]() }

// Unbatched returns the tile in some order, where any earlier point may be a neighbour.
func (t *Tile) Unbatched(o Order) *Route { return t.unbatched[o]() }

// NewPlan sorts the points and cuts them into tiles. Directions may be nil.
func NewPlan(points []ieee.Vec, directions [][3]float32, threads parallel.Threads) *Plan {
	p := &Plan{points: points, directions: directions, lattice: spatial.NewLattice(points), samples: map[Sample]*Tile{}}
	p.curve = p.lattice.Order(points, threads)
	for tiling := range Tilings {
		p.tiles[tiling] = sync.OnceValue(func() []*Tile { return p.cut(tiling) })
	}

	return p
}

// Tiling is how often the most points of a tile are halved.
type Tiling uint8

// Tilings is how many there are.
const Tilings Tiling = 4

// Tiles returns those of a tiling.
func (p *Plan) Tiles(t Tiling) []*Tile { return p.tiles[t]() }

func (p *Plan) cut(t Tiling) (tiles []*Tile) {
	most, points := spatial.MaxSites>>t, len(p.curve)
	count := (points + most - 1) / most
	for i := range count {
		tiles = append(tiles, p.newTile(p.curve[i*points/count:(i+1)*points/count]))
	}

	return tiles
}

// TileOf returns the number of the tile that has a point.
func (p *Plan) TileOf(t Tiling, point int32) int {
	keyOf := func(point int32) uint64 { return spatial.Key(p.lattice.Snap(&p.points[point])) }
	key := keyOf(point)
	number, _ := slices.BinarySearchFunc(p.Tiles(t), point, func(tile *Tile, point int32) int {
		last := tile.Members[len(tile.Members)-1]
		return cmp.Or(cmp.Compare(keyOf(last), key), cmp.Compare(last, point))
	})
	return number
}

func (p *Plan) newTile(members []int32) *Tile {
	t := &Tile{Members: members}
	for o := range Orders {
		t.batched[o] = sync.OnceValue(func() *Route { return newRoute(p, members, o, Lanes) })
		t.unbatched[o] = sync.OnceValue(func() *Route { return newRoute(p, members, o, 1) })
	}
	return t
}

// Points returns how many the mesh has.
func (p *Plan) Points() int { return len(p.points) }

// IsDirected reports whether each point has a direction.
func (p *Plan) IsDirected() bool { return p.directions != nil }

// Sample is at most some points, in some patches spread over the mesh. It is no part of the format.
type Sample struct{ Points, Patches int }

// Sample returns one as a tile.
func (p *Plan) Sample(s Sample) *Tile {
	if s.Points >= len(p.curve) {
		return p.Tiles(0)[0]
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.samples[s] == nil {
		p.samples[s] = p.newTile(spatial.Patches(p.curve, s.Points, s.Patches))
	}
	return p.samples[s]
}

// IsSpherical reports whether the points seem to lie on a globe about the origin. It is no part of the format.
func (p *Plan) IsSpherical() bool {
	const looks, tolerance = 16, 0.02
	radius := ieee.Length(p.points[0])
	for i := range looks {
		point := p.points[p.curve[i*len(p.curve)/looks]]
		if ratio := ieee.Length(point) / radius; !(ratio > 1-tolerance && ratio < 1+tolerance) {
			return false
		}
	}
	return !p.IsFlat()
}

// IsFlat reports whether the points seem to have one z. It is no part of the format.
func (p *Plan) IsFlat() bool {
	const looks = 16
	for i := range looks {
		if p.points[p.curve[i*len(p.curve)/looks]][2] != p.points[0][2] {
			return false
		}
	}
	return true
}
