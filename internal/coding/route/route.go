package route

import (
	"slices"
	"sync"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/spatial"
)

// Route lists the points of a tile in the order of visiting. See docs/spec/stream.md, "Plan".
type Route struct {
	Points []int32
	// Neighbours has places on the route, nearest first. It fills whole batches.
	Neighbours [][Neighbours]uint16
	// Memo is for package mask, which remembers what fields on a route have in common.
	Memo sync.Map

	plan       *Plan
	starts     []int32      // of the rounds
	at         [][4]float32 // this and directions fill whole batches too
	directions [][4]float32

	mutex  sync.Mutex
	tables map[Weighting]*table
	wanted map[Weighting]int
}

// newRoute takes the length of a batch, which is how many places in a row do not see each other.
func newRoute(plan *Plan, members []int32, o Order, batch int32) *Route {
	sites, keys := plan.sites(members)
	whole := (len(members) + Lanes - 1) / Lanes * Lanes
	r := &Route{
		Points:     make([]int32, len(members)),
		Neighbours: make([][Neighbours]uint16, whole),
		plan:       plan,
		starts:     o.rank(sites, keys, batch),
		at:         make([][4]float32, whole),
		tables:     map[Weighting]*table{},
		wanted:     map[Weighting]int{},
	}
	for i, site := range sites {
		r.Points[site.Rank] = members[i]
		r.at[site.Rank] = [4]float32{site.At[0], site.At[1], site.At[2]}
	}
	if plan.IsDirected() {
		r.directions = make([][4]float32, whole)
		for place, point := range r.Points {
			copy(r.directions[place][:], plan.directions[point][:])
		}
	}
	r.findNeighbours(sites, keys, batch)
	return r
}

// findNeighbours searches for each round in a tree without the later rounds.
func (r *Route) findNeighbours(sites []spatial.Site, keys []uint64, batch int32) {
	var tree spatial.Tree
	for _, start := range slices.Backward(r.starts) {
		tree.Build(sites, keys)
		tree.Nearest(start, batch, r.Neighbours)
		kept := 0
		for i, site := range sites {
			if site.Rank < start {
				sites[kept] = site
				keys[kept] = keys[i]
				kept++
			}
		}
		sites, keys = sites[:kept], keys[:kept]
	}
}

// Round returns how many rounds follow that of a place, and the place at which the next one starts.
func (r *Route) Round(place int) (later, end int) {
	next, _ := slices.BinarySearch(r.starts, int32(place+1))
	if next == len(r.starts) {
		return 0, len(r.at)
	}
	return len(r.starts) - next, int(r.starts[next])
}

// sites snaps points to the lattice. Points with equal keys are moved apart, so no search degenerates.
func (p *Plan) sites(members []int32) ([]spatial.Site, []uint64) {
	sites := make([]spatial.Site, len(members))
	keys := make([]uint64, len(members))
	repeats := int32(0)
	points := make([]ieee.Vec, len(members))
	for i, member := range members {
		points[i] = p.points[member] // in a loop of their own, the cache misses overlap
	}
	for i := range points {
		at := p.lattice.Snap(&points[i])
		keys[i] = spatial.Key(at)
		repeats++
		if i == 0 || keys[i] != keys[i-1] {
			repeats = 0
		}
		sites[i].At = [3]float32{float32(at[0] + repeats), float32(at[1]), float32(at[2])}
	}
	return sites, keys
}

// Around returns, for each point, the nearest in its tile. Those include itself.
func (p *Plan) Around() [][Neighbours]int32 {
	all := make([][Neighbours]int32, len(p.points))
	var tree spatial.Tree
	for _, tile := range p.Tiles(0) {
		sites, keys := p.sites(tile.Members)
		for i := range sites {
			sites[i].Rank = int32(i)
		}
		lists := make([][Neighbours]uint16, len(sites))
		tree.Build(sites, keys)
		tree.Nearest(0, 0, lists)
		for i, list := range lists {
			for k, other := range list {
				all[tile.Members[i]][k] = tile.Members[other]
			}
		}
	}
	return all
}
