package kriging

import "meshz/internal/coding/entropy"

// See docs/stream.md, "Body".
const (
	// Terms is how many earlier layers predict each one.
	Terms = 3
	// TermUnit is how many of a layer term's units make one.
	TermUnit = 32
	leastLag = 3
)

// Model is the encoder's choice of how to predict one field. The small numbers index the tables below.
type Model struct {
	Order         Order
	Sharp, Smooth Variogram
	Calm          uint8
	Spread        uint8
	Pull          uint8
	// ZeroIsValue is 1 where zeros continue the field, and 0 where they mark its absence.
	ZeroIsValue uint8
	// Cycle is how far back the third layer term looks, such as one step's levels.
	Cycle int
	// LayerTerms has, for each layer, the shares of earlier layers' residuals to add.
	LayerTerms [][Terms]int8
}

var (
	calms   = [...]float32{0x1p-60, 1.0 / 16, 0.25, 1, 4}
	spreads = [...]float32{0, 0.125, 0.5, 2, 8}
	pulls   = [...]float32{0, 0.125, 0.25, 0.375, 0.5}
)

// Usual suits a smooth field at a moderate bound. A plan keeps its weights from the first time that they are solved.
var Usual = Model{Sharp: Variogram{2, 1}, Smooth: Variogram{0, 4}, Calm: 2, Spread: 3, Pull: 2}

func (m *Model) sharpWeights() weighting  { return weighting{m.Sharp, neighbours} }
func (m *Model) smoothWeights() weighting { return weighting{m.Smooth, near} }

// Knob is a setting of a model, with the number of values that it can take.
type Knob struct {
	Setting *uint8
	Values  int
}

// Knobs lists the settings in the order of the stream.
func (m *Model) Knobs() []Knob {
	return []Knob{
		{(*uint8)(&m.Order), int(Orders)},
		{&m.ZeroIsValue, 2},
		{&m.Sharp.Smoothness, len(smoothnesses)},
		{&m.Sharp.Nugget, len(nuggets)},
		{&m.Smooth.Smoothness, len(smoothnesses)},
		{&m.Smooth.Nugget, len(nuggets)},
		{&m.Calm, len(calms)},
		{&m.Pull, len(pulls)},
		{&m.Spread, len(spreads)},
	}
}

// lagOf returns how far back the third term looks among some layers.
func lagOf(cycle, layers int) int {
	if cycle < leastLag || cycle >= layers {
		return leastLag
	}
	return cycle
}

// transmit writes or reads the model, and reports whether it is valid.
func (m *Model) transmit(c entropy.Coder) bool {
	if layers := len(m.LayerTerms); layers > leastLag {
		m.Cycle = leastLag + new(entropy.Integers).Count(c, lagOf(m.Cycle, layers)-leastLag)
	}
	for _, k := range m.Knobs() {
		if !k.transmit(c) {
			return false
		}
	}
	m.transmitTerms(c)
	return true
}

func (k Knob) transmit(c entropy.Coder) (valid bool) {
	var value uint8
	for bit := uint8(1); int(bit) < k.Values; bit *= 2 {
		if entropy.Even(c, *k.Setting&bit != 0) {
			value |= bit
		}
	}
	*k.Setting = value
	return int(value) < k.Values
}

func (m *Model) transmitTerms(c entropy.Coder) {
	var changed entropy.Odds
	var steps [Terms]entropy.Integers
	for l := 1; l < len(m.LayerTerms); l++ {
		now, before := &m.LayerTerms[l], m.LayerTerms[l-1]
		if !c.Bit(&changed, *now != before) {
			*now = before
			continue
		}
		for t := range now {
			now[t] = before[t] + int8(steps[t].Signed(c, int(now[t]-before[t])))
		}
	}
}
