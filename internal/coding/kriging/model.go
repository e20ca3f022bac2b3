// Package kriging predicts each value from the nearest points already decoded, and from the layers before it.
//
// Encode walks the tiles of a plan in parallel under a Model, eight points at a time, and Decode repeats the walk.
// Every bit that this package derives is fixed by docs/spec/stream.md, "Kriging". Package tuning chooses the model.
package kriging

//go:generate go -C ../_generate run . -pkg kriging -out ../kriging/kernels_amd64.s
//go:generate go -C ../_generate run . -pkg route -out ../route/kernels_amd64.s
//go:generate go -C ../_generate run . -pkg quantize -out ../quantize/kernels_amd64.s
//go:generate go -C ../_generate run . -pkg spatial -out ../spatial/search_amd64.s

import (
	"meshz/internal/coding/entropy"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
)

// See docs/spec/stream.md, "Model".
const (
	// MaxLayers is the most layers in a field.
	MaxLayers = 1<<16 - 1
	// Terms is how many earlier layers predict each one.
	Terms = 3
	// TermUnit is how many of a layer term's units make one.
	TermUnit = 32
	leastLag = 3
)

// Model is the encoder's choice of how to predict one field.
type Model struct {
	Settings
	// Cycle is how far back the third layer term looks, such as one step's levels.
	Cycle int
	// LayerTerms has, for each layer, the shares of earlier layers' residuals to add.
	LayerTerms [][Terms]int8
	// Layout is zero in version 2, and Network nil.
	Network Network
	Layout
}

// Settings is the part of a model that suits a kind of field. The numbers index the tables below.
type Settings struct {
	Order route.Order
	route.Weighting
	// ZeroIsValue is 1 where zeros continue the field, and 0 where they mark its absence.
	ZeroIsValue uint8
	// Fine codes the early rounds more exactly than the bound needs, since so much is predicted from them.
	Fine uint8
	// Blend mixes in a plain average where the neighbours' values are mostly quantization noise.
	Blend uint8
	// Pull moves an estimate from the decoded position towards the prediction.
	Pull uint8
	// Scatter and Rounds are how much those say of a code's size.
	Scatter, Rounds uint8
	// Steer makes distances count more up the local slope.
	Steer uint8
}

var (
	fines    = [...]float32{1, 29.0 / 32, 13.0 / 16, 23.0 / 32, 5.0 / 8}
	blends   = [...]float32{0, 1.0 / 32, 1.0 / 16, 1.0 / 8}
	pulls    = [...]float32{0, 5.0 / 32, 5.0 / 16, 7.0 / 16, 1.0 / 2}
	scatters = [...]float32{1.0 / 64, 16.0 / 64, 26.0 / 64, 35.0 / 64, 45.0 / 64, 55.0 / 64}
	rounds   = [...]float32{0, 3.0 / 32, 6.0 / 32, 9.0 / 32, 12.0 / 32}
	steers   = [...]float32{0, 0.5, 1, 2, 4, 8}
)

// Usual is the settings that take the fewest bits to name.
var Usual = Settings{
	Weighting: route.Weighting{Smoothness: 2, Nugget: 1, Stretch: route.Unstretched},
	Blend:     2,
	Pull:      2,
	Scatter:   4,
	Rounds:    2,
}

// Knob is one of the settings.
type Knob int

// The knobs, in the order of the stream.
const (
	Order Knob = iota
	ZeroIsValue
	Smoothness
	Nugget
	Stretch
	Flow
	NearOnly
	Fine
	Blend
	Pull
	Scatter
	Rounds
	Steer
	knobs
)

// In returns a knob's place in some settings, and how many values it has.
func (k Knob) In(s *Settings) (setting *uint8, choices int) {
	all := [knobs]struct {
		setting *uint8
		choices int
	}{
		Order:       {(*uint8)(&s.Order), int(route.Orders)},
		ZeroIsValue: {&s.ZeroIsValue, 2},
		Smoothness:  {&s.Smoothness, route.Smoothnesses},
		Nugget:      {&s.Nugget, route.Nuggets},
		Stretch:     {&s.Stretch, route.Stretches},
		Flow:        {&s.Flow, route.Flows},
		NearOnly:    {&s.NearOnly, 2},
		Fine:        {&s.Fine, len(fines)},
		Blend:       {&s.Blend, len(blends)},
		Pull:        {&s.Pull, len(pulls)},
		Scatter:     {&s.Scatter, len(scatters)},
		Rounds:      {&s.Rounds, len(rounds)},
		Steer:       {&s.Steer, len(steers)},
	}
	return all[k].setting, all[k].choices
}

// lag returns how far back the third term looks.
func (m *Model) lag() int {
	if m.Cycle < leastLag || m.Cycle >= len(m.LayerTerms) {
		return leastLag
	}
	return m.Cycle
}

func (m *Model) append(out []byte) []byte {
	coder := entropy.NewEncoder()
	m.transmit(coder)
	return wire.AppendBlock(out, coder.Finish())
}

// readModel reads what append wrote.
func readModel(in *wire.Reader, layers int, plan *route.Plan) *Model {
	m := &Model{LayerTerms: make([][Terms]int8, layers)}
	if !m.transmit(entropy.NewDecoder(in.Block())) || m.Flow > 0 && !plan.IsDirected() {
		in.Fail()
	}

	return m
}

// transmit writes or reads the model, and reports whether it is valid.
func (m *Model) transmit(c entropy.Coder) bool {
	if len(m.LayerTerms) > leastLag {
		m.Cycle = leastLag + new(entropy.Integers).Count(c, m.lag()-leastLag)
	}
	for k := range knobs {
		setting, choices := k.In(&m.Settings)
		usual, _ := k.In(&Usual)
		if entropy.Even(c, *setting == *usual) {
			*setting = *usual
			continue
		}
		other := *setting
		if other > *usual {
			other--
		}
		other = entropy.Index(c, other, choices-1)
		if other >= *usual {
			other++
		}
		*setting = other
		if int(other) >= choices {
			return false
		}
	}
	entropy.Triples(c, m.LayerTerms)
	return true
}
