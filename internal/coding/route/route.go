package kriging

import (
	"math"
	"slices"
	"sync"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/spatial"
)

// Order is a way to sequence the points of a tile.
type Order uint8

const (
	coarseToFine Order = iota // interpolates, which keeps quantization noise down at loose bounds
	sweep                     // extrapolates from close neighbours, which often wins at tight bounds
	// Orders is how many there are.
	Orders
)

// route lists the points of a tile in the order of visiting. See docs/stream.md, "Plan".
type route struct {
	plan       *Plan
	points     []int32
	at         [][4]float32         // this and neighbours fill whole batches
	neighbours [][neighbours]uint16 // places on the route, nearest first

	mutex  sync.Mutex
	solved map[weighting]func() table
	wanted map[weighting]int
	floors []codedFloor
}

func newRoute(plan *Plan, members []int32, o Order) *route {
	n := len(members)
	sites, keys := plan.sites(members)
	starts := []int32{0}
	if o == sweep {
		rankBySweep(sites)
	} else {
		starts = rankCoarseToFine(sites)
	}
	whole := (n + lanes - 1) / lanes * lanes
	r := &route{
		plan:       plan,
		points:     make([]int32, n),
		at:         make([][4]float32, whole),
		neighbours: make([][neighbours]uint16, whole),
		solved:     map[weighting]func() table{},
		wanted:     map[weighting]int{},
	}
	for i, site := range sites {
		r.points[site.Rank] = members[i]
		r.at[site.Rank] = [4]float32{site.At[0], site.At[1], site.At[2]}
	}
	// Each round is searched for in a tree without the later rounds.
	var tree spatial.Tree
	for _, start := range slices.Backward(starts) {
		tree.Build(sites, keys)
		tree.Nearest(start, r.neighbours)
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
	return r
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

// rankBySweep ranks sites along one oblique direction, in a single round.
func rankBySweep(sites []spatial.Site) {
	items := make([]spatial.Keyed, len(sites))
	for i, site := range sites {
		items[i] = spatial.Keyed{
			Key:   5*uint64(site.At[0]) + 3*uint64(site.At[1]) + 16*uint64(site.At[2]),
			Index: int32(i),
		}
	}
	spatial.Sort(items, 1)
	for rank, item := range items {
		sites[item.Index].Rank = int32(rank)
	}
}

// rankCoarseToFine thins the sites again and again: each site that stays sends its nearest three to a later round.
// Looking only a little way along the curve finds most of those, at a fraction of the cost of a search.
// It returns the first rank of each round.
func rankCoarseToFine(sites []spatial.Site) (starts []int32) {
	const undecided, stays, leaves = 0, 1, 2
	left := make([]int32, len(sites))
	at := make([][3]float32, len(sites))
	fate := make([]uint8, len(sites))
	for i := range left {
		left[i], at[i] = int32(i), sites[i].At
	}
	for len(left) > 4 {
		clear(fate)
		kept := 0
		for i := range left {
			if fate[i] != undecided {
				continue
			}
			fate[i], kept = stays, kept+1
			for _, other := range nearestAlong(at[:len(left)], i) {
				if fate[other] == undecided {
					fate[other] = leaves
				}
			}
		}
		if 8*kept > 7*len(left) {
			break
		}
		starts = append(starts, int32(kept))
		rank, next := int32(kept), 0
		for i, site := range left {
			if fate[i] == stays {
				left[next] = site
				at[next] = at[i]
				next++
			} else {
				sites[site].Rank, rank = rank, rank+1
			}
		}
		left = left[:kept]
	}
	for rank, site := range left {
		sites[site].Rank = int32(rank)
	}
	starts = append(starts, 0)
	slices.Reverse(starts)
	return starts
}

// nearestAlong returns the nearest three to a point among those just before and after it.
// There are at least five points.
func nearestAlong(at [][3]float32, i int) [3]uint16 {
	const reach = 8
	first := uint32(math.MaxUint32)
	second := uint32(math.MaxUint32)
	third := uint32(math.MaxUint32)
	for j := max(i-reach, 0); j < min(i+reach+1, len(at)); j++ {
		if j != i {
			key := spatial.DistanceKey(&at[i], &at[j]) | uint32(j)
			third = min(third, max(second, key))
			second = min(second, max(first, key))
			first = min(first, key)
		}
	}
	return [3]uint16{uint16(first), uint16(second), uint16(third)}
}
