package route

import (
	"math"
	"slices"

	"meshz/internal/coding/spatial"
	"meshz/internal/support/parallel"
)

// Order is a way to sequence the points of a tile.
type Order uint8

// The orders, as a stream numbers them.
const (
	CoarseToFine Order = iota // interpolates, which keeps quantization noise down at loose bounds
	Sweep                     // extrapolates from close neighbours, which sometimes wins at tight bounds
	Even                      // is coarse to fine with rounds that are more evenly spread, and slower to find

	// Orders is how many there are.
	Orders
)

// rank gives each site its place on the route, and returns the first place of each round.
func (o Order) rank(sites []spatial.Site, keys []uint64, batch int32) (starts []int32) {
	switch o {
	case Sweep:
		rankBySweep(sites)
		return []int32{0}
	case Even:
		starts = rankCoarseToFine(sites, searchAmong(keys))
	default:
		starts = rankCoarseToFine(sites, lookAlong)
	}
	if batch > 1 {
		interleave(sites, starts)
	}
	return starts
}

// interleave cuts each round into runs, and each run into strands that take turns. So a batch's points lie apart.
func interleave(sites []spatial.Site, starts []int32) {
	const runLength = 32 * Lanes
	places := make([]int32, len(sites))
	place := int32(0)
	for _, end := range append(slices.Clone(starts[1:]), int32(len(sites))) {
		start, length := int(place), int(end-place)
		runs := max(length/runLength, 1)
		for run := range runs {
			from, to := start+run*length/runs, start+(run+1)*length/runs
			strand := (to - from + Lanes - 1) / Lanes
			for first := from; first < from+strand; first++ {
				for rank := first; rank < to; rank += strand {
					places[rank] = place
					place++
				}
			}
		}
	}
	for i := range sites {
		sites[i].Rank = places[sites[i].Rank]
	}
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
	spatial.Sort(items, parallel.One)
	for rank, item := range items {
		sites[item.Index].Rank = int32(rank)
	}
}

// finder is given the sites that are left, and where they are. It returns what finds three that are near one of them.
type finder func(left []int32, at [][3]float32) func(i int) [3]uint16

// lookAlong looks only a little way along the curve, which finds most of the nearest at a fraction of the cost.
func lookAlong(_ []int32, at [][3]float32) func(int) [3]uint16 {
	return func(i int) [3]uint16 { return nearestAlong(at, i) }
}

// searchAmong takes the keys of all sites, and finds the very nearest.
func searchAmong(keys []uint64) finder {
	return func(left []int32, at [][3]float32) func(int) [3]uint16 {
		sites, keysLeft := make([]spatial.Site, len(left)), make([]uint64, len(left))
		for i, site := range left {
			sites[i], keysLeft[i] = spatial.Site{At: at[i], Rank: int32(i)}, keys[site]
		}
		var tree spatial.Tree
		lists := make([][Neighbours]uint16, len(left))
		tree.Build(sites, keysLeft)
		tree.Nearest(0, 0, lists)
		return func(i int) [3]uint16 { return [3]uint16(lists[i][1:]) } // the first is the site itself
	}
}

// rankCoarseToFine thins the sites again and again: each site that stays sends three near ones to a later round.
// It returns the first rank of each round.
func rankCoarseToFine(sites []spatial.Site, find finder) (starts []int32) {
	const undecided, stays, leaves = 0, 1, 2
	left := make([]int32, len(sites))
	at := make([][3]float32, len(sites))
	fate := make([]uint8, len(sites))
	for i := range left {
		left[i], at[i] = int32(i), sites[i].At
	}
	for len(left) > 4 {
		clear(fate)
		kept, nearest := 0, find(left, at[:len(left)])
		for i := range left {
			if fate[i] != undecided {
				continue
			}
			fate[i], kept = stays, kept+1
			for _, other := range nearest(i) {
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
