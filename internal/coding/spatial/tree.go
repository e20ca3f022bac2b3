package spatial

import (
	"math"
	"math/bits"
	"slices"
	"sort"
)

const (
	// Neighbours is the most that a search returns.
	Neighbours = 12
	// Lanes is the number of points searched for at once.
	Lanes = 8
	// MaxSites is the most sites in a tree: ranks are 16 bits, and the highest means none.
	MaxSites = 1<<16 - 1

	leafSites = 32
)

// Site is a point with a rank. A search sees only sites of lower rank.
type Site struct {
	At   [3]float32
	Rank int32
}

// fullLeaf is the most sites that a leaf has. The assembly keeps room for that many.
type fullLeaf [leafSites]Site

// node is a box around sites[from:to]. Its children follow it, and skip is the first node after them.
// The assembly depends on this layout.
type node struct {
	lo, hi   [3]float32
	earliest int32
	skip     int32
	from, to int32
}

// Tree finds nearest neighbours among sites.
//
// Nearness is a 32-bit key: the top 16 bits of the float32 squared distance, then the rank inverted.
// That is a total order, so the result does not depend on how the tree is built or searched.
type Tree struct {
	sites []Site
	nodes []node
}

// query holds Lanes searches side by side. The assembly depends on this layout.
type query struct {
	at     [3][Lanes]float32
	before [Lanes]int32
	keys   [Neighbours][Lanes]uint32
}

// Build indexes sites that are in the order of their Morton keys.
func (t *Tree) Build(sites []Site, keys []uint64) {
	t.sites = sites
	t.nodes = slices.Grow(t.nodes[:0], len(sites)/4)
	t.split(keys, 0, len(sites))
}

func (t *Tree) split(keys []uint64, from, to int) node {
	self := len(t.nodes)
	t.nodes = append(t.nodes, node{})
	var n node
	if to-from <= leafSites {
		n = t.sites[from].box()
		for _, site := range t.sites[from+1 : to] {
			n.include(&site.At, &site.At, site.Rank)
		}
	} else {
		middle := (from + to) / 2
		if differing := keys[from] ^ keys[to-1]; differing != 0 {
			bit := uint64(1) << (bits.Len64(differing) - 1)
			middle = from + sort.Search(to-from, func(i int) bool { return keys[from+i]&bit != 0 })
		}
		n = t.split(keys, from, middle)
		right := t.split(keys, middle, to)
		n.include(&right.lo, &right.hi, right.earliest)
	}
	n.from = int32(from)
	n.to = int32(to)
	n.skip = int32(len(t.nodes))
	t.nodes[self] = n
	return n
}

func (s Site) box() node { return node{lo: s.At, hi: s.At, earliest: s.Rank} }

func (n *node) include(lo, hi *[3]float32, rank int32) {
	// Lattice coordinates are never negative, so their bits sort as they do, and integers need no branch.
	for axis := range 3 {
		n.lo[axis] = math.Float32frombits(min(math.Float32bits(n.lo[axis]), math.Float32bits(lo[axis])))
		n.hi[axis] = math.Float32frombits(max(math.Float32bits(n.hi[axis]), math.Float32bits(hi[axis])))
	}
	n.earliest = min(n.earliest, rank)
}

// Nearest finds the nearest earlier sites to each site from some rank up, and lists their ranks under its own.
// Ranks go in batches, a power of two, and a site sees none of its own batch. With a batch of 0 it sees all.
// A list that is short is filled with its first entry, and an empty one with zero.
func (t *Tree) Nearest(first, batch int32, lists [][Neighbours]uint16) {
	var q query
	var ranks [Lanes]int32
	var route []int32
	lane, middle := 0, 0
	for i := range t.sites {
		if site := &t.sites[i]; site.Rank >= first {
			q.at[0][lane] = site.At[0]
			q.at[1][lane] = site.At[1]
			q.at[2][lane] = site.At[2]
			q.before[lane] = site.Rank & -batch // the start of its batch, whose length is a power of two
			if batch == 0 {
				q.before[lane] = int32(len(t.sites))
			}
			ranks[lane] = site.Rank
			lane++
			if lane <= Lanes/2 {
				middle = i
			}
		}
		if lane < Lanes && (lane == 0 || i+1 < len(t.sites)) {
			continue
		}
		clear(q.before[lane:])
		route = t.route(route[:0], int32(middle))
		search(&q, t.nodes, t.sites, route)
		for lane > 0 {
			lane--
			list := &lists[ranks[lane]]
			for k := range list {
				list[k] = ^uint16(q.keys[k][lane%Lanes])
			}
			for k := int(q.before[lane]); k > 0 && k < Neighbours; k++ {
				list[k] = list[0]
			}
		}
	}
}

// vacant is beyond any key, and stands for rank zero.
const vacant = math.MaxInt32

// route lists subtrees that cover the tree, ending with the leaf of a site. Searching them from the
// last to the first meets near sites early, which prunes the rest.
func (t *Tree) route(route []int32, site int32) []int32 {
	at := int32(0)
	for t.nodes[at].skip != at+1 {
		own, other := at+1, t.nodes[at+1].skip
		if site >= t.nodes[own].to {
			own, other = other, own
		}
		route, at = append(route, other), own
	}
	return append(route, at)
}

// searchGo is the twin of the assembly search.
func searchGo(q *query, nodes []node, sites []Site, route []int32) {
	const last = Neighbours - 1
	for lane := range Lanes {
		at := &[3]float32{q.at[0][lane], q.at[1][lane], q.at[2][lane]}
		for k := range q.keys {
			q.keys[k][lane] = vacant
		}
		for r := len(route) - 1; r >= 0; r-- {
			for i, end := route[r], nodes[route[r]].skip; i < end; {
				n := &nodes[i]
				if n.earliest >= q.before[lane] || DistanceKey(at, new(n.closest(*at))) >= q.keys[last][lane] {
					i = n.skip
					continue
				}
				i++
				if n.skip != i {
					continue
				}
				for _, site := range sites[n.from:n.to] {
					key := DistanceKey(at, &site.At) | uint32(^uint16(site.Rank))
					if site.Rank >= q.before[lane] || key >= q.keys[last][lane] {
						continue
					}
					k := last
					for ; k > 0 && q.keys[k-1][lane] > key; k-- {
						q.keys[k][lane] = q.keys[k-1][lane]
					}
					q.keys[k][lane] = key
				}
			}
		}
	}
}

func (n *node) closest(at [3]float32) [3]float32 {
	for axis, x := range at {
		at[axis] = math.Float32frombits(
			min(max(math.Float32bits(x), math.Float32bits(n.lo[axis])), math.Float32bits(n.hi[axis])),
		)
	}
	return at
}

// DistanceKey returns the top 16 bits of the squared distance between two points, and 16 zeros.
func DistanceKey(a, b *[3]float32) uint32 {
	x := a[0] - b[0]
	y := a[1] - b[1]
	z := a[2] - b[2]
	return math.Float32bits(float32(x*x)+float32(y*y)+float32(z*z)) &^ 0xffff
}
