package kriging1

import (
	"meshz/internal/coding/entropy"
	"meshz/internal/coding/route"
)

// See docs/spec/stream1.md, "Body".
const (
	terms    = 3  // earlier layers that predict each one
	termUnit = 32 // of a layer term's units make one
	leastLag = 3

	neighbours, near, lanes = route.Neighbours, route.Near, route.Lanes
)

// model is the encoder's choice of how to predict one field. The small numbers index the tables below.
type model struct {
	order              uint8
	sharp, smooth      route.Weighting
	calm, spread, pull uint8
	// zeroIsValue is 1 where zeros continue the field, and 0 where they mark its absence.
	zeroIsValue uint8
	// lag is how far back the third layer term looks.
	lag int
	// layerTerms has, for each layer, the shares of earlier layers' residuals to add.
	layerTerms [][terms]int8
}

var (
	calms   = [...]float32{0x1p-60, 1.0 / 16, 0.25, 1, 4}
	spreads = [...]float32{0, 0.125, 0.5, 2, 8}
	pulls   = [...]float32{0, 0.125, 0.25, 0.375, 0.5}
)

func readModel(in *entropy.Decoder, layers int) (m *model, valid bool) {
	m = &model{lag: leastLag, layerTerms: make([][terms]int8, layers)}
	if layers > leastLag {
		if lag := leastLag + new(entropy.Integers).Count(in, 0); lag < layers {
			m.lag = lag
		}
	}
	valid = true
	setting := func(choices int) uint8 {
		value := entropy.Index(in, 0, choices)
		valid = valid && int(value) < choices
		return value
	}
	weighting := func(nearOnly uint8) route.Weighting {
		smoothness, nugget := setting(route.Smoothnesses), setting(route.Nuggets)
		return route.Weighting{Smoothness: smoothness, Nugget: nugget, Stretch: route.Unstretched, NearOnly: nearOnly}
	}
	m.order = setting(2)
	m.zeroIsValue = setting(2)
	m.sharp = weighting(0)
	m.smooth = weighting(1)
	m.calm = setting(len(calms))
	m.pull = setting(len(pulls))
	m.spread = setting(len(spreads))
	entropy.Triples(in, m.layerTerms)
	return m, valid
}
