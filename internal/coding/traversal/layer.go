package traversal

import (
	"math"

	"meshz/internal/coding/frame1"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// The 16-bit codes. Those from firstResidual up are a residual in pitches, plus CodeZero.
const (
	codeEnd       = 0 // the node is unpredictable, and the sequence ends
	codeSpecial   = 1 // the next exact value, which is special and so ends nothing
	codeRepeat    = 2 // the same special value as last time
	codeFlip      = 3 // on a logarithmic scale: the sign changes, and the node's code follows
	firstResidual = 4

	// CodeZero is the code of a perfect prediction.
	CodeZero = 1 << 15
)

// Layer is one layer of a field as a walk sees it, and the codes and exact values that stand for it.
type Layer[T wire.Float] struct {
	Codes []uint16
	Exact []T

	walk     *Walk
	frame    *frame1.Frame[T]
	restored []T
	special  T
	negative bool
	latest   float64
}

// settle records a node's restored value and the position that later predictions use.
func (l *Layer[T]) settle(node int32, value T, positions float64) {
	l.restored[node] = value
	l.walk.Values[node] = positions
	l.latest = positions
}

// seed settles a node at an exact value. One outside the frame stands in as the node before it.
func (l *Layer[T]) seed(node int32, value T) {
	positions := l.latest
	if value != 0 && value < quantize.Huge && value > -quantize.Huge && l.frame.Covers(value) {
		positions = l.frame.Position(value)
	}
	l.settle(node, value, positions)
}

// standIn keeps a prediction that stands for a special value within the field's range.
func (l *Layer[T]) standIn(prediction float64) float64 {
	lo, hi := l.frame.Span()
	if !(prediction > lo) {
		return lo
	}
	return min(prediction, hi)
}

// Encoder is the Visitor that compresses.
type Encoder[T wire.Float] struct {
	Layer[T]
	original []T
}

// NewEncoder returns a visitor for a walk over the given values.
func NewEncoder[T wire.Float](w *Walk, values []T, frame *frame1.Frame[T]) *Encoder[T] {
	return &Encoder[T]{Layer[T]{walk: w, frame: frame, restored: make([]T, len(values))}, values}
}

// Seed stores a node exactly.
func (e *Encoder[T]) Seed(node int32) {
	e.Exact = append(e.Exact, e.original[node])
	e.seed(node, e.original[node])
}

// Predicted quantizes a node's residual.
func (e *Encoder[T]) Predicted(node int32, prediction float64) bool {
	x := e.original[node]
	if !e.frame.Ordinary(x) {
		if wire.Bits(x) == wire.Bits(e.special) {
			e.Codes = append(e.Codes, codeRepeat)
		} else {
			e.Codes = append(e.Codes, codeSpecial)
			e.Exact = append(e.Exact, x)
			e.special = x
		}
		e.settle(node, x, e.standIn(prediction))
		return true
	}
	residual := math.RoundToEven(e.frame.Position(x) - prediction)
	negative := e.frame.Signed() && x < 0
	restored := e.frame.Value(prediction+residual, negative)
	if !(math.Abs(residual) <= CodeZero-firstResidual) || !e.frame.Accepts(x, restored) {
		e.Codes = append(e.Codes, codeEnd)
		return false
	}
	if negative != e.negative {
		e.Codes = append(e.Codes, codeFlip)
		e.negative = negative
	}
	e.Codes = append(e.Codes, uint16(CodeZero+int(residual)))
	e.settle(node, restored, prediction+residual)
	return true
}

// decoder is the Visitor that restores. It consumes the codes and exact values.
type decoder[T wire.Float] struct {
	Layer[T]
	short bool
}

func take[E any](from *[]E, short *bool) (first E) {
	if len(*from) == 0 {
		*short = true
		return first
	}
	first, *from = (*from)[0], (*from)[1:]
	return first
}

func (d *decoder[T]) Seed(node int32) { d.seed(node, take(&d.Exact, &d.short)) }

func (d *decoder[T]) Predicted(node int32, prediction float64) bool {
	code := take(&d.Codes, &d.short)
	if code == codeFlip {
		code = take(&d.Codes, &d.short)
		d.negative = !d.negative
	}
	switch code {
	case codeEnd:
		return false
	case codeSpecial:
		d.special = take(&d.Exact, &d.short)
		fallthrough
	case codeRepeat:
		d.settle(node, d.special, d.standIn(prediction))
	default:
		positions := prediction + float64(int(code)-CodeZero)
		d.settle(node, d.frame.Value(positions, d.negative), positions)
	}
	return true
}
