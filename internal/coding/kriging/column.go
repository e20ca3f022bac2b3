package kriging

import (
	"math"

	"meshz/internal/coding/entropy"
	"meshz/internal/memory"
)

// column is the layers of the point being coded. Its methods are the twin of the assembly loops,
// which depend on this layout.
type column struct {
	state, activity, scale []float32 // the point's rows
	values, lagged         []float32 // the estimates so far, and the same shifted by the lag
	factors                [][terms]float32
	steps                  []float64 // positions: the originals going in to an encoder, the decoded ones coming out
	size1, size2           float32   // of the last two codes
	memory                 float32
	pulls                  [entropy.Contexts]float32
}

// lowestContext is the top bits of the float32 2^-8.
const lowestContext = (127 - 8) * 2

func (c *column) start(f frame, m *model, scale []float32) {
	c.scale, c.memory = scale, memories[m.memory]
	c.steps, c.lagged, c.factors = memory.Resize(c.steps, f.layers), memory.Resize(c.lagged, f.lag+f.layers), memory.Resize(c.factors, f.layers)
	c.values = c.lagged[f.lag:]
	clear(c.lagged)
	for l, units := range m.layerTerms {
		for t, unit := range units {
			c.factors[l][t] = float32(unit) / termUnit
		}
	}
	for context := range c.pulls {
		c.pulls[context] = pulls[m.pull] / (1 + float32(math.Float32frombits(uint32(context+lowestContext)<<22)*0.25))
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
	return float32(f[2]*x[2]) + float32(f[1]*x[1]) + c.state[l] + float32(f[0]*x[0])
}

// context sorts the likely size of a code into half octaves.
func (c *column) context(l int) uint32 {
	size := (c.scale[l] + 0x1p-8) + float32(c.size2*0.125) + float32(c.size1*0.25)
	return min(math.Float32bits(size)>>22-lowestContext, entropy.Contexts-1)
}

// settle applies a code to a prediction. The decoded position is a whole number of steps away, but the true
// value more likely lies on the near side of it, and later predictions start from there.
func (c *column) settle(l int, x float32, context uint32, code int64) {
	c.steps[l], c.size1, c.size2 = float64(x), 0, c.size1
	if code != 0 {
		change := float32(code) - c.pulls[context]
		if code < 0 {
			change = float32(code) + c.pulls[context]
		}
		c.steps[l] += float64(code)
		c.state[l], x, c.size1 = c.state[l]+change, x+change, abs(float32(code))
	}
	c.values[l], c.activity[l] = x, c.size1+float32(c.memory*(c.activity[l]-c.size1))
}
