package exact

import (
	"math"
	"slices"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// The flags of a table of corners. See docs/spec/compact.md, "Corners".
const (
	fromOne    = 1 << iota // the first node is 1
	transposed             // each cell is a column
	mixed                  // each cell starts with its type
	allFlags   = 1<<iota - 1
)

// cornersOfType has the corners of CGNS's linear elements. Any other type starts a row of one.
var cornersOfType = map[int64]int{2: 1, 3: 2, 5: 3, 7: 4, 10: 4, 12: 5, 14: 6, 17: 8}

// cornerModel predicts each corner of a cell from the nodes near those before it, and those joined to them so far.
type cornerModel struct {
	points []ieee.Vec
	base   int64
	near   [][route.Neighbours]int32
	joined []joins
	recent []int64 // the latest first
	newest int64   // one more than the greatest so far

	marks      []mark
	stamp      int32
	candidates []candidate
	columns    [columns]column
	lastRanks  [columns]int
	types      column
}

// joins lists some of the nodes that a node shares a cell with.
type joins struct {
	count int32
	nodes [23]int32
}

func (j *joins) list() []int32 { return j.nodes[:j.count] }

// mark says, for the corner with some stamp, how many corners a node is joined to, or that it is taken.
type mark struct{ stamp, links int32 }

const taken = -1

type candidate struct {
	node  int32
	score float64
}

func (a candidate) beats(b candidate) bool {
	return a.score < b.score || a.score == b.score && a.node < b.node
}

func newCornerModel(points []ieee.Vec, flags int) *cornerModel {
	near := route.NewPlan(points, nil, parallel.One).Around()
	m := &cornerModel{points: points, base: int64(flags & fromOne), near: near}
	m.joined, m.marks = make([]joins, len(points)), make([]mark, len(points))
	return m
}

func (m *cornerModel) nodeOf(value int64) (int32, bool) {
	return int32(value - m.base), value >= m.base && value-m.base < int64(len(m.points))
}

// cell passes the corners of one. It is given the first corner of the cell before.
func (m *cornerModel) cell(c *channel, values []int64, lastFirst int64) {
	var nodes []int32
	for k := range values {
		model := &m.columns[min(k, columns-1)]
		if len(nodes) == 0 {
			values[k] = m.first(c, model, values[k], lastFirst)
		} else {
			values[k] = m.later(c, min(k, columns-1), nodes, values[k], values[k-1], len(values) == 2)
		}
		if node, exists := m.nodeOf(values[k]); exists {
			nodes = append(nodes, node)
			m.remember(values[k])
		}
	}
	m.join(nodes)
}

func (m *cornerModel) first(c *channel, model *column, value, lastFirst int64) int64 {
	place := model.choose(c, slices.Index(m.recent, value), len(m.recent), min(m.lastRanks[0]+1, kinds-1))
	m.lastRanks[0] = place
	if place >= 0 {
		return m.recent[place]
	}
	return model.other(c, value, lastFirst, m.newest, lastFirst)
}

func (m *cornerModel) remember(value int64) {
	const remembered = 16
	place := slices.Index(m.recent, value)
	if place < 0 {
		m.recent = append(m.recent[:min(len(m.recent), remembered-1)], 0)
		place = len(m.recent) - 1
	}
	copy(m.recent[1:], m.recent[:place])
	m.recent[0] = value
	m.newest = max(m.newest, value+1)
}

func (m *cornerModel) later(c *channel, k int, nodes []int32, value, before int64, isEdge bool) int64 {
	m.gather(nodes, isEdge)
	rank := -1
	if node, exists := m.nodeOf(value); exists && !c.decodes() {
		rank = m.rankOf(node)
	}
	kind := min(m.lastRanks[k]+1, 3) + 4*min(m.lastRanks[k-1]+1, 3)
	rank = m.columns[k].choose(c, rank, len(m.candidates), kind)
	m.lastRanks[k] = rank
	switch {
	case rank < 0:
		return m.columns[k].other(c, value, before, m.newest, before)
	case c.decodes():
		return m.base + int64(m.atRank(rank))
	}
	return value
}

// gather scores the nodes near the last corner, and those joined to it. The least score is the likeliest.
func (m *cornerModel) gather(nodes []int32, isEdge bool) {
	const lookBack = 3
	m.stamp++
	latest := nodes[max(len(nodes)-lookBack, 0):]
	for _, corner := range latest {
		for _, node := range m.joined[corner].list() {
			m.marks[node] = mark{m.stamp, m.linksOf(node) + 1}
		}
	}
	for _, node := range nodes {
		m.marks[node] = mark{m.stamp, taken}
	}
	// A node that is joined already is likelier for a cell, but no edge comes twice.
	factors := [lookBack + 1]float64{1, 0.5, 1.0 / 8, 1.0 / 32}
	if isEdge {
		factors[1] = math.MaxFloat32
	}
	last := nodes[len(nodes)-1]
	m.candidates = m.candidates[:0]
	for _, list := range [...][]int32{m.joined[last].list(), m.near[last][:]} {
		for _, node := range list {
			if links := m.linksOf(node); links != taken {
				m.candidates = append(m.candidates, candidate{node, m.distance(node, latest) * factors[links]})
				m.marks[node] = mark{m.stamp, taken}
			}
		}
	}
}

func (m *cornerModel) linksOf(node int32) int32 {
	if m.marks[node].stamp != m.stamp {
		return 0
	}
	return m.marks[node].links
}

func (m *cornerModel) distance(node int32, corners []int32) (sum float64) {
	at := &m.points[node]
	for _, corner := range corners {
		other := &m.points[corner]
		x, y, z := at[0]-other[0], at[1]-other[1], at[2]-other[2]
		sum += float64(x*x) + float64(y*y) + float64(z*z)
	}
	return sum
}

func (m *cornerModel) rankOf(node int32) (rank int) {
	i := slices.IndexFunc(m.candidates, func(c candidate) bool { return c.node == node })
	if i < 0 {
		return -1
	}
	for _, other := range m.candidates {
		if other.beats(m.candidates[i]) {
			rank++
		}
	}
	return rank
}

func (m *cornerModel) atRank(rank int) int32 {
	for done := range rank + 1 {
		rest := m.candidates[done:]
		for i := range rest {
			if rest[i].beats(rest[0]) {
				rest[0], rest[i] = rest[i], rest[0]
			}
		}
	}
	return m.candidates[rank].node
}

// join notes the edges of a cell. Up to four corners, each two have one. With more, those that follow each other do.
func (m *cornerModel) join(nodes []int32) {
	const mostInSimplex = 4
	for i, a := range nodes {
		for j := i + 1; j < len(nodes); j++ {
			if b := nodes[j]; len(nodes) <= mostInSimplex || j == i+1 || j-i == len(nodes)-1 {
				m.joined[a].add(b)
				m.joined[b].add(a)
			}
		}
	}
}

func (j *joins) add(node int32) {
	if int(j.count) < len(j.nodes) && !slices.Contains(j.list(), node) {
		j.nodes[j.count] = node
		j.count++
	}
}

// mostCorners keeps the work for each integer small.
const mostCorners = 64

func transmitCorners(c *channel, values []int64, width int, points []ieee.Vec, flags int) {
	m := newCornerModel(points, flags)
	var lastType, lastFirst int64
	for len(values) > 0 {
		if flags&mixed != 0 {
			values[0] = m.types.other(c, values[0], lastType, 0, 0)
			lastType, width, values = values[0], cornersOfType[values[0]], values[1:]
		}
		cell := values[:min(width, len(values), mostCorners)]
		if len(cell) > 0 {
			m.cell(c, cell, lastFirst)
			lastFirst = cell[0]
		}
		values = values[len(cell):]
	}
}

// turn swaps the rows and the columns of a table.
func turn(values []int64, width int) []int64 {
	turned, rows := make([]int64, len(values)), len(values)/width
	for i, value := range values {
		turned[i%width*rows+i/width] = value
	}
	return turned
}

func encodeCorners(a Array, points []ieee.Vec) []byte {
	values, width, flags := a.integers(), a.Width, 0
	if slices.Max(values) >= int64(len(points)) || !slices.Contains(values, 0) {
		flags |= fromOne
	}
	if rows := len(values) / width; width == 1 {
		flags |= mixed
	} else if rows < width {
		flags |= transposed
		values, width = turn(values, width), rows
	}
	c := newEncoder()
	transmitCorners(c, values, width, points, flags)
	return c.finish([]byte{corners, byte(flags)})
}

func decodeCorners(in *wire.Reader, a Array, points []ieee.Vec) {
	values, width, flags := make([]int64, a.Len()), a.Width, in.Count(allFlags)
	if flags&transposed != 0 {
		width = len(values) / width
	}
	transmitCorners(newDecoder(in), values, width, points, flags)
	if flags&transposed != 0 {
		values = turn(values, width)
	}
	a.setIntegers(values)
}
