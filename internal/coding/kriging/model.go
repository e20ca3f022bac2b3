package kriging

import "meshz/internal/coding/entropy"

const (
	terms    = 3
	termUnit = 32 // a layer coefficient is a whole number of these parts of one
)

// model is the encoder's choice of how to predict one field. The small numbers index the tables below.
type model struct {
	order         order
	sharp, smooth variogram
	calm          uint8
	spread        uint8
	pull          uint8
	zeroIsValue   uint8         // 1 where zeros continue the field, 0 where they mark its absence
	layerTerms    [][terms]int8 // for each layer, the share of earlier layers' residuals to add
}

var (
	calms   = [...]float32{0x1p-60, 1.0 / 16, 0.25, 1, 4}
	spreads = [...]float32{0, 0.125, 0.5, 2, 8}
	pulls   = [...]float32{0, 0.125, 0.25, 0.375, 0.5}
)

func (m *model) sharpWeights() weighting  { return weighting{m.sharp, neighbours} }
func (m *model) smoothWeights() weighting { return weighting{m.smooth, near} }

// knob is a setting of the model with the number of values that it can take.
type knob struct {
	setting *uint8
	values  int
}

func (m *model) knobs() []knob {
	return []knob{
		{(*uint8)(&m.order), int(orders)}, {&m.zeroIsValue, 2},
		{&m.sharp.smooth, len(smoothnesses)}, {&m.sharp.noisy, len(nuggets)},
		{&m.smooth.smooth, len(smoothnesses)}, {&m.smooth.noisy, len(nuggets)},
		{&m.calm, len(calms)}, {&m.pull, len(pulls)}, {&m.spread, len(spreads)},
	}
}

// transmit writes or reads the model, and reports whether it is valid.
func (m *model) transmit(c entropy.Coder) bool {
	for _, k := range m.knobs() {
		var value uint8
		for bit := uint8(1); int(bit) < k.values; bit *= 2 {
			if entropy.Even(c, *k.setting&bit != 0) {
				value |= bit
			}
		}
		if *k.setting = value; int(value) >= k.values {
			return false
		}
	}
	var changed entropy.Odds
	var steps [terms]entropy.Integers
	for l := 1; l < len(m.layerTerms); l++ {
		now, before := &m.layerTerms[l], m.layerTerms[l-1]
		if !c.Bit(&changed, *now != before) {
			*now = before
			continue
		}
		for t := range now {
			now[t] = before[t] + int8(steps[t].Signed(c, int(now[t]-before[t])))
		}
	}
	return true
}
