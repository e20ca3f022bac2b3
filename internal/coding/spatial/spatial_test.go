package spatial

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/internal/coding/ieee"
	"meshz/internal/support/parallel"
)

func TestNearestAgreesWithLookingAtEverySite(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	points := make([]ieee.Vec, 1500)
	for i := range points {
		points[i] = ieee.Vec{float64(random.IntN(30)), random.ExpFloat64(), float64(random.IntN(3))}
	}
	lattice := NewLattice(points)
	ranks := random.Perm(len(points))
	var sites []Site
	var keys []uint64
	for i, point := range lattice.Order(points, parallel.Threads{}) {
		at := lattice.Snap(&points[point])
		sites = append(sites, Site{[3]float32{float32(at[0]), float32(at[1]), float32(at[2])}, int32(ranks[i])})
		keys = append(keys, Key(at))
	}
	var tree Tree
	tree.Build(sites, keys)
	lists := make([][Neighbours]uint16, len(sites))
	tree.Nearest(0, 1, lists)
	for _, site := range sites {
		var seen []uint32
		for _, other := range sites {
			if other.Rank < site.Rank {
				seen = append(seen, DistanceKey(&site.At, &other.At)|uint32(^uint16(other.Rank)))
			}
		}
		slices.Sort(seen)
		seen = append(seen, slices.Repeat(append(seen, vacant)[:1], Neighbours)...)
		got := lists[site.Rank]
		if !slices.EqualFunc(
			seen[:Neighbours],
			got[:],
			func(key uint32, rank uint16) bool { return ^uint16(key) == rank },
		) {
			t.Fatalf("rank %d has the wrong neighbours: %v", site.Rank, got)
		}
	}
}

func TestSortIsStable(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	items := make([]Keyed, 50000)
	for i := range items {
		items[i] = Keyed{random.Uint64() >> random.IntN(64), int32(i)}
	}
	want := slices.SortedStableFunc(slices.Values(items), func(a, b Keyed) int { return cmp.Compare(a.Key, b.Key) })
	Sort(items, parallel.PerLoop(4))
	if !slices.Equal(items, want) {
		t.Error("the order differs from a stable sort's")
	}
}
