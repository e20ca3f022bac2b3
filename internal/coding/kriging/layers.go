package kriging

import (
	"math"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/route"
)

const lanes = route.Lanes

type (
	floats = [lanes]float32
	ints   = [lanes]int32
)

// layer is one layer of a batch of points. The assembly depends on this layout. See docs/spec/stream.md, "Values".
type layer struct {
	guess
	// position is the original going in to an encoder, and the decoded one coming out.
	position floats
	estimate floats // of the true position
	expected ints   // the log size, less what those of the earlier layers will be taken for again
	code     ints
	surprise ints // the logarithm of the code's size
	token    ints // negative for a hole

	factors          [Terms]float32
	lo, hi, zero     float32
	spacing, inverse float32
}

// settings is what the kernels need of a model and a round. The assembly depends on this layout.
type settings struct {
	rowBytes          int
	lo, hi            float32 // of a state
	blend             float32
	byBusy, byScatter float32
	base              float32
	pull              float32
	zeroLogSize       int32 // of the holes that stand as zero
}

// A log size is the logarithm of a code's likely size, in 64ths of a context.
const (
	contextBits  = 6
	quietLogSize = 9 << contextBits // below which a code of zero tells nothing new
	logSizeOfOne = 12 << contextBits
	noLogSize    = -1 << 30
)

// stack is the layers of a batch. Before the first there are enough of zeros for the layer terms.
type stack struct {
	all []layer
	lag int
}

func (s stack) at(l int) *layer { return &s.all[s.lag+l] }

// from returns the stack as it is seen from a later layer.
func (s stack) from(l int) stack { return stack{s.all[l:], s.lag} }

// expectGo is the twin of an assembly kernel. It also clears the codes.
func expectGo(s stack, count int) {
	for l := range count {
		own := s.at(l)
		for lane, logSize := range own.logSize {
			excess := func(back int) int32 { return max(s.at(l - back).logSize[lane]-quietLogSize, 0) }
			own.expected[lane] = logSize - (2*excess(1)+excess(2))>>3
			if logSize < 0 {
				own.expected[lane] = noLogSize
			}
		}
		own.code = ints{}
	}
}

func clamp(x, lo, hi float32) float32 {
	if !(x > lo) {
		x = lo
	}
	if !(x < hi) {
		x = hi
	}
	return x
}

func round(x float32) float32 { return float32(math.RoundToEven(float64(x))) }

// predict adds to the neighbours' prediction what the layers before carry over. It returns that freely, and in range.
func (s stack) predict(l, lane int) (free, x float32) {
	own := s.at(l)
	free = float32(own.factors[2]*s.all[l].estimate[lane]) + own.state[lane]
	free += float32(own.factors[1] * s.at(l - 2).estimate[lane])
	free += float32(own.factors[0] * s.at(l - 1).estimate[lane])
	return free, clamp(free, own.lo, own.hi)
}

// settle takes a decoded position that is some spacings from the prediction. The true value more likely lies on the
// near side of it, and later predictions start from there.
func (own *layer) settle(lane int, free, x, distance, code float32, set *settings) {
	pull := set.pull / (own.activity[lane] + 1)
	change := float32((distance - clamp(distance, 0-pull, pull)) * own.spacing)
	own.estimate[lane] = x + change
	if own.logSize[lane] == set.zeroLogSize {
		own.estimate[lane], change = own.zero, own.zero-free
	}
	own.state[lane] += change
	if own.logSize[lane] >= 0 {
		own.activity[lane] = route.Abs(code) * own.spacing
	}
	own.position[lane] = x + float32(code*own.spacing)
}

// settleGo is the twin of an assembly kernel: it applies a decoder's codes.
func settleGo(s stack, count int, set *settings) {
	for l := range count {
		own := s.at(l)
		for lane, code := range own.code {
			free, x := s.predict(l, lane)
			own.settle(lane, free, x, float32(code), float32(code), set)
		}
	}
}

// quantizeGo is the twin of an assembly kernel: it finds an encoder's codes and tokens, and applies them.
func quantizeGo(s stack, count int, set *settings) {
	for l := range count {
		own := s.at(l)
		for lane := range lanes {
			free, x := s.predict(l, lane)
			code := int32(0)
			if own.logSize[lane] >= 0 {
				code = int32(round((own.position[lane] - x) * own.inverse))
			}
			own.tokenize(lane, code, s.context(l, lane))
			own.settle(lane, free, x, float32(code), float32(code), set)
		}
	}
}

// surpriseOf is about 128 log2(1 + 8|code|).
func surpriseOf(code int32) int32 {
	const faint = 0.125
	return int32(math.Float32bits(route.Abs(float32(code))+faint)-math.Float32bits(faint)) >> 16
}

// carriedOn returns what a surprise adds to the log sizes of the next two layers.
func carriedOn(surprise int32) (next, nextButOne int32) { return 5 * surprise >> 4, 3 * surprise >> 4 }

func (s stack) context(l, lane int) int32 {
	first, _ := carriedOn(s.at(l - 1).surprise[lane])
	_, second := carriedOn(s.at(l - 2).surprise[lane])
	return min(max((s.at(l).expected[lane]+first+second)>>contextBits, 0), entropy.Contexts-1)
}

func (own *layer) tokenize(lane int, code, context int32) {
	own.code[lane] = code
	own.surprise[lane] = surpriseOf(code)
	symbol, _ := entropy.Split(uint64(max(code, -code)))
	own.token[lane] = int32(entropy.NewToken(uint32(context))) + int32(symbol)
	if own.logSize[lane] < 0 {
		own.token[lane] = -1
	}
}
