package mask

import (
	"cmp"
	"math/bits"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
)

// scatterModel holds the odds that a value is marked, which means not Plain. History is what the layers before say.
type scatterModel struct {
	busy      [route.Neighbours + 1]entropy.Odds
	agreed    [histories][2]entropy.Odds
	mixer     entropy.Mixer
	byWeights [histories][17]entropy.Odds
	byCounts  [histories][route.Neighbours + 1][3]entropy.Odds
	byNearest [histories][64]entropy.Odds
	sameClass [2]entropy.Odds
	classes   entropy.Integers
	recent    quantize.Class
}

const histories = 6

// scatter codes the classes above the floor. A column with nothing marked costs one decision.
// See docs/spec/stream.md, "Mask".
func (m *Mask) scatter(coder entropy.Coder) {
	model := &scatterModel{recent: quantize.Zero}
	if m.layers == 1 {
		m.scatterLayer(coder, model)
		return
	}

	busy := make([]uint8, len(m.Depths))
	for place, depth := range m.Depths {
		column := m.column(place)[:depth]
		if m.layers > 2 && depth > 0 {
			count := uint8(0)
			for _, other := range &m.route.Neighbours[place] {
				count += busy[other]
			}
			if !coder.Bit(&model.busy[count], plain(column) < len(column)) {
				continue
			}
			busy[place] = 1
		}
		m.scatterColumn(coder, model, place, column)
	}
}

// scatterLayer is scatter where there is one layer.
func (m *Mask) scatterLayer(coder entropy.Coder, model *scatterModel) {
	marks := make([]uint8, len(m.Depths)) // of the places so far
	for place, depth := range m.Depths {
		if depth > 0 {
			pattern := uint(0)
			for k, other := range &m.route.Neighbours[place] {
				pattern |= uint(marks[other]) << k
			}

			m.scatterValue(coder, model, place, 0, clues{pattern: pattern})
		}

		marks[place] = min(m.classes[place], 1)
	}
}

func (m *Mask) scatterColumn(coder entropy.Coder, model *scatterModel, place int, column []quantize.Class) {
	around, before := &m.route.Neighbours[place], 0
	var low, high uint64
	for l := range column {
		if place > 0 && l%8 == 0 {
			low, high = m.marks(around[:8], l), m.marks(around[8:], l)
		}
		pattern := uint(uint8(low)) | uint(uint8(high))<<8
		low, high = low>>8, high>>8
		history := 0
		if l > 0 {
			history = 1 + int(min(column[l-1], 1))
		}
		if l >= m.lag {
			history += 3 * int(min(column[l-m.lag], 1))
		}
		if l > 0 || !m.KnowsFirst {
			m.scatterValue(coder, model, place, l, clues{pattern, history, before})
		}
		before = bits.OnesCount(pattern)
	}
}

// clues has a bit for each neighbour that is marked, the history, and how many were marked in the layer before.
type clues struct {
	pattern         uint
	history, before int
}

func (m *Mask) scatterValue(coder entropy.Coder, model *scatterModel, place, layer int, c clues) {
	class := &m.classes[place*m.layers+layer]
	marked := *class != quantize.Plain
	if c.pattern == 0 || c.pattern == unanimous {
		marked = coder.Bit(&model.agreed[c.history][c.pattern&1], marked)
	} else {
		count := bits.OnesCount(c.pattern)
		marked = model.mixer.Bit(coder, [...]*entropy.Odds{
			&model.byWeights[c.history][m.sixteenths(place, c.pattern)],
			&model.byCounts[c.history][count][1+cmp.Compare(count, c.before)],
			&model.byNearest[c.history][c.pattern%64],
		}, marked)
	}
	if !marked {
		return
	}

	likely := model.recent
	if c.pattern != 0 {
		nearest := m.route.Neighbours[place][bits.TrailingZeros(c.pattern)]
		likely = m.classes[int(nearest)*m.layers+layer]
	}
	if !coder.Bit(&model.sameClass[min(c.pattern, 1)], *class == likely) {
		likely = quantize.Class(model.classes.Count(coder, int(*class)) % quantize.Classes)
	}
	*class, model.recent = likely, likely
}

// marks returns a byte for each of eight layers, with a bit for each of some places that is marked there.
func (m *Mask) marks(places []uint16, first int) (marks uint64) {
	for k, place := range places {
		classes := m.classes[int(place)*m.layers+first:]
		if len(classes) < 8 {
			var end [8]byte
			copy(end[:], classes)
			classes = end[:]
		}
		marks |= quantize.AtLeast(classes, quantize.Plain+1) << (k % 8)
	}
	return marks
}
