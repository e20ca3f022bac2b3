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

func (m *Mask) scatterColumn(coder entropy.Coder, model *scatterModel, place int, column []quantize.Class) {
	around, before := &m.route.Neighbours[place], 0
	var low, high uint64
	for l, class := range column {
		switch {
		case place == 0 || l%8 != 0:
		case m.layers == 1:
			low, high = m.onlyMarks(around)
		default:
			low, high = m.marks(around[:8], l), m.marks(around[8:], l)
		}
		pattern := uint(uint8(low)) | uint(uint8(high))<<8
		low, high = low>>8, high>>8
		history, count := 0, bits.OnesCount(pattern)
		if l > 0 {
			history = 1 + int(min(column[l-1], 1))
		}
		if l >= m.lag {
			history += 3 * int(min(column[l-m.lag], 1))
		}
		if l == 0 && m.KnowsFirst {
			before = count
			continue
		}

		marked := class != quantize.Plain
		if pattern == 0 || pattern == unanimous {
			marked = coder.Bit(&model.agreed[history][pattern&1], marked)
		} else {
			marked = model.mixer.Bit(coder, [...]*entropy.Odds{
				&model.byWeights[history][m.sixteenths(place, pattern)],
				&model.byCounts[history][count][1+cmp.Compare(count, before)],
				&model.byNearest[history][pattern%64],
			}, marked)
		}
		before = count
		if !marked {
			continue
		}
		likely := model.recent
		if pattern != 0 {
			likely = m.classes[int(around[bits.TrailingZeros(pattern)])*m.layers+l]
		}
		if !coder.Bit(&model.sameClass[min(pattern, 1)], class == likely) {
			likely = quantize.Class(model.classes.Count(coder, int(class)) % quantize.Classes)
		}
		column[l], model.recent = likely, likely
	}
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

// onlyMarks is marks for all of a point's neighbours, where there is one layer.
func (m *Mask) onlyMarks(around *[route.Neighbours]uint16) (low, high uint64) {
	var marks uint64
	for k := route.Neighbours - 1; k >= 0; k-- {
		marks = 2*marks + uint64(isAbove(int(m.classes[around[k]]), int(quantize.Plain)))
	}
	return marks & 0xff, marks >> 8
}
