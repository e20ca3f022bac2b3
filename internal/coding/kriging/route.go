package kriging

import (
	"sync"

	"meshz/internal/coding/spatial"
)

// order is a way to sequence the points of a tile.
type order uint8

const (
	coarseToFine order = iota // interpolates, which keeps quantization noise down at loose bounds
	sweep                     // extrapolates from close neighbours, which often wins at tight bounds
	orders
)

// route lists the points of a tile in the order of visiting.
type route struct {
	plan       *Plan
	points     []int32
	at         [][3]float32
	neighbours [][neighbours]uint16 // places on the route, nearest first

	mutex  sync.Mutex
	solved map[variogram]func() []weights
	wanted map[variogram]int
	floors []codedFloor
}

func newRoute(plan *Plan, members []int32, o order) *route {
	n := len(members)
	sites, keys := plan.sites(members)
	var rounds [][]int32
	if o == sweep {
		rounds = rankBySweep(sites)
	} else {
		rounds = rankCoarseToFine(sites, keys)
	}
	r := &route{
		plan: plan, points: make([]int32, n), at: make([][3]float32, n),
		neighbours: make([][neighbours]uint16, n), solved: map[variogram]func() []weights{}, wanted: map[variogram]int{},
	}
	for i, site := range sites {
		r.points[site.Rank], r.at[site.Rank] = members[i], site.At
	}
	var subset subset
	for _, round := range rounds {
		first, last := int32(0), int32(n-1)
		if o == coarseToFine {
			first, last = sites[round[0]].Rank, sites[round[len(round)-1]].Rank
		}
		subset.index(sites, keys, last)
		subset.tree.Nearest(subset.ranked(first), neighbours, true, func(site int32, ranks []uint16) {
			list := &r.neighbours[subset.sites[site].Rank]
			for k := copy(list[:], ranks); k < neighbours; k++ {
				list[k] = list[0]
			}
		})
	}
	return r
}

// sites snaps points to the lattice. Points with equal keys are moved apart, so no search degenerates.
func (p *Plan) sites(members []int32) ([]spatial.Site, []uint64) {
	sites, keys := make([]spatial.Site, len(members)), make([]uint64, len(members))
	repeats := int32(0)
	for i, member := range members {
		at := p.lattice.Snap(p.points[member])
		keys[i] = spatial.Key(at)
		if repeats++; i == 0 || keys[i] != keys[i-1] {
			repeats = 0
		}
		sites[i].At = [3]float32{float32(at[0] + repeats), float32(at[1]), float32(at[2])}
	}
	return sites, keys
}

// subset is a search tree over the sites up to some rank.
type subset struct {
	tree   spatial.Tree
	sites  []spatial.Site
	keys   []uint64
	listed []int32
}

func (s *subset) index(sites []spatial.Site, keys []uint64, last int32) {
	if s.sites == nil {
		s.sites, s.keys, s.listed = make([]spatial.Site, 0, len(sites)), make([]uint64, 0, len(sites)), make([]int32, 0, len(sites))
	}
	s.sites, s.keys = s.sites[:0], s.keys[:0]
	for i, site := range sites {
		if site.Rank <= last {
			s.sites, s.keys = append(s.sites, site), append(s.keys, keys[i])
		}
	}
	s.tree.Build(s.sites, s.keys)
}

func (s *subset) ranked(first int32) []int32 {
	s.listed = s.listed[:0]
	for i, site := range s.sites {
		if site.Rank >= first {
			s.listed = append(s.listed, int32(i))
		}
	}
	return s.listed
}

// rankBySweep ranks sites along one oblique direction, in a single round.
func rankBySweep(sites []spatial.Site) [][]int32 {
	items := make([]spatial.Keyed, len(sites))
	for i, site := range sites {
		items[i] = spatial.Keyed{Key: 5*uint64(site.At[0]) + 3*uint64(site.At[1]) + 16*uint64(site.At[2]), Index: int32(i)}
	}
	spatial.Sort(items, 1)
	for rank, item := range items {
		sites[item.Index].Rank = int32(rank)
	}
	return [][]int32{nil}
}

// rankCoarseToFine thins the sites again and again: each site that stays sends its nearest three to a later round.
// It returns the rounds, coarsest first.
func rankCoarseToFine(sites []spatial.Site, keys []uint64) [][]int32 {
	const undecided, stays, leaves = 0, 1, 2
	left, all := make([]int32, len(sites)), make([]int32, len(sites))
	for i := range left {
		left[i], all[i] = int32(i), int32(i)
	}
	var tree spatial.Tree
	var rounds [][]int32
	level, levelKeys, fate := make([]spatial.Site, len(sites)), make([]uint64, len(sites)), make([]uint8, len(sites))
	for thinning := true; thinning && len(left) > 4; {
		for i, site := range left {
			level[i], levelKeys[i], fate[i] = spatial.Site{At: sites[site].At, Rank: int32(i)}, keys[site], undecided
		}
		tree.Build(level[:len(left)], levelKeys)
		tree.Nearest(all[:len(left)], 4, false, func(site int32, nearest []uint16) {
			if fate[site] != undecided {
				return
			}
			fate[site] = stays
			for _, other := range nearest {
				if fate[other] == undecided {
					fate[other] = leaves
				}
			}
		})
		kept, round := left[:0], make([]int32, 0, len(left))
		for i, site := range left {
			if fate[i] == stays {
				kept = append(kept, site)
			} else {
				round = append(round, site)
			}
		}
		if len(round) > 0 {
			rounds = append([][]int32{round}, rounds...)
		}
		thinning, left = len(round) > len(left)/8, kept
	}
	rounds = append([][]int32{left}, rounds...)
	rank := int32(0)
	for _, round := range rounds {
		for _, site := range round {
			sites[site].Rank = rank
			rank++
		}
	}
	return rounds
}
