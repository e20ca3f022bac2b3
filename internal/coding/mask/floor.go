package mask

import (
	"bytes"
	"math/bits"
	"slices"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/route"
)

// floorModel holds the odds that a column is deeper than a layer, for the first question, going down and going up.
type floorModel [3]struct {
	mixer     entropy.Mixer
	byWeights [17][2]entropy.Odds
	byCounts  [route.Neighbours + 1][4]entropy.Odds
	byLayer   [128]entropy.Odds
}

// floor codes each depth as moves down or up from what its neighbours suggest. See docs/spec/stream.md, "Mask".
func (m *Mask) floor(coder entropy.Coder) {
	var model floorModel
	for place, actual := range m.Depths {
		var around [route.Neighbours]int
		for k, other := range &m.route.Neighbours[place] {
			around[k] = m.layers
			if place > 0 {
				around[k] = int(m.Depths[other])
			}
		}
		start := max(min(around[0], around[1]), min(max(around[0], around[1]), around[2]))
		// deeperThan asks about a layer; stop is the depth that would end the questions.
		deeperThan := func(phase, layer, stop int) bool {
			var deeper, equal uint
			for k, depth := range &around {
				deeper |= isAbove(depth, layer) << k
				equal |= isEqual(depth, stop) << k
			}
			odds := &model[phase]
			return odds.mixer.Bit(coder, [...]*entropy.Odds{
				&odds.byWeights[m.sixteenths(place, deeper)][min(equal&7, 1)],
				&odds.byCounts[bits.OnesCount(deeper)][min(bits.OnesCount(equal), 3)],
				&odds.byLayer[min(layer, len(odds.byLayer)-1)],
			}, int(actual) > layer)
		}
		depth := start
		if depth < m.layers && deeperThan(0, depth, depth) {
			depth++
			for depth < m.layers && deeperThan(1, depth, depth) {
				depth++
			}
		} else {
			for depth > 0 && !deeperThan(2, depth-1, depth) {
				depth--
			}
		}
		m.Depths[place] = uint16(depth)
	}
}

// isAbove returns 1 if a > b, and otherwise 0. It takes the sign of a difference, since a branch would be mispredicted.
func isAbove(a, b int) uint { return uint(b-a) >> 63 }

// isEqual is the same for a == b, where neither is negative.
func isEqual(a, b int) uint { return isAbove(1, a^b) }

// codedFloor is a floor with its stream. Most fields on a mesh share one, so a route remembers the last few.
type codedFloor struct {
	depths  []uint16
	stream  []byte
	encoded bool // here, so that the stream is known to be the one an encoder writes
}

const floorsRemembered = 4

// remembered is the floors of a route with some number of layers, the latest first.
func (m *Mask) remembered() []codedFloor {
	known, _ := m.route.Memo.Load(m.layers)
	floors, _ := known.([]codedFloor)
	return floors
}

func (m *Mask) recall(matches func(codedFloor) bool) (codedFloor, bool) {
	for _, floor := range m.remembered() {
		if matches(floor) {
			return floor, true
		}
	}
	return codedFloor{}, false
}

func (m *Mask) remember(stream []byte, encoded bool) {
	older := m.remembered()
	older = older[:min(len(older), floorsRemembered-1)]
	m.route.Memo.Store(m.layers, append([]codedFloor{{m.Depths, stream, encoded}}, older...))
}

func (m *Mask) encodeFloor() []byte {
	if known, ok := m.recall(func(f codedFloor) bool { return f.encoded && slices.Equal(f.depths, m.Depths) }); ok {
		return known.stream
	}
	coder := entropy.NewEncoder()
	m.floor(coder)
	stream := coder.Finish()
	m.remember(stream, true)
	return stream
}

func (m *Mask) decodeFloor(stream []byte) {
	if known, ok := m.recall(func(f codedFloor) bool { return bytes.Equal(f.stream, stream) }); ok {
		m.Depths = known.depths
		return
	}
	m.floor(entropy.NewDecoder(stream))
	m.remember(bytes.Clone(stream), false)
}
