package kriging1

import (
	"math"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/route"
	"meshz/internal/support/memory"
)

// column is the layers of the point being coded.
// See docs/spec/stream1.md, "Values".
type column struct {
	state, activity, scale []float32 // the point's rows
	values, lagged         []float32 // the estimates so far, and the same shifted by the lag
	factors                [][terms]float32
	positions              []float64 // as decoded
	pulls                  [entropy.Contexts]float32
}

func (c *column) start(f shape, m *model, scale []float32) {
	c.scale = scale
	c.positions = memory.Resize(c.positions, f.layers)
	c.lagged = memory.Resize(c.lagged, f.lag+f.layers)
	c.factors = memory.Resize(c.factors, f.layers)
	c.values = c.lagged[f.lag:]
	clear(c.lagged)
	for l, units := range m.layerTerms {
		for t, unit := range units {
			c.factors[l][t] = float32(unit) / termUnit
		}
	}
	for context := range c.pulls {
		least := math.Float32frombits(math.Float32bits(2) + uint32(context)<<22)
		c.pulls[context] = pulls[m.pull] / (1 + float32(least*(0.25/scaleUnit)))
	}
}

// earlier returns the values that the layer terms multiply, which are zero before the first layer.
func (c *column) earlier(l int) [terms]float32 {
	at := l + len(c.lagged) - len(c.values)
	return [terms]float32{c.lagged[at-1], c.lagged[at-2], c.lagged[l]}
}

// predict adds to the neighbours' prediction what the layers before carry over.
func (c *column) predict(l int) float32 {
	x, f := c.earlier(l), &c.factors[l]
	return float32(f[2]*x[2]) + c.state[l] + float32(f[1]*x[1]) + float32(f[0]*x[0])
}

// context sorts the likely size of a code into half octaves.
func (c *column) context(l int) uint32 { return math.Float32bits(c.scale[l]) >> 22 % entropy.Contexts }

// settle applies a code to a prediction. The decoded position is a whole number of pitches away, but the true
// value more likely lies on the near side of it, and later predictions start from there.
func (c *column) settle(l int, x float32, context uint32, code int64) {
	c.positions[l], c.activity[l] = float64(x), 0
	if code != 0 {
		change := float32(code) - c.pulls[context]
		size := route.Abs(float32(code))
		if code < 0 {
			change = float32(code) + c.pulls[context]
		}
		c.positions[l] += float64(code)
		c.state[l] += change
		x += change
		c.activity[l] = size
		c.scale[l+1] += float32(size * (scaleUnit / 4))
		c.scale[l+2] += float32(size * (scaleUnit / 8))
	}
	c.values[l] = x
}
