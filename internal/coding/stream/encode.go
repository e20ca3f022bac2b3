package stream

import (
	"fmt"
	"math"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// version is the one that Encode writes.
const version = 1

// Options says how to compress. With no bound, values are stored exactly.
type Options struct {
	// Bound is the greatest error, and with Pointwise a fraction of each value's magnitude.
	Bound     float64
	Pointwise bool
	// Missing values stay exact, and no other value becomes one.
	Missing quantize.Missing
	Method  Method
	// Cycle, if not zero, hints that layers this far apart are alike, as one level is in successive steps.
	Cycle   int
	Threads int
}

// Encoded is a stream, and the wire.Sum of the values that it decodes to.
type Encoded struct {
	Stream []byte
	Sum    uint64
}

// Encode compresses values. The plan may be nil where the bound is zero.
func Encode[T wire.Float](values []T, shape Shape, plan *Plan, options Options) (e Encoded, err error) {
	if err := shape.check(len(values), plan); err != nil {
		return e, err
	}
	if !(options.Bound >= 0) || math.IsInf(options.Bound, 0) {
		return e, fmt.Errorf("bound %v is not a finite number from zero up", options.Bound)
	}
	if options.Bound > 0 && len(values) > 0 {
		e, err = predict(values, shape, plan, options)
		if err != nil {
			return e, err
		}
	}
	if e.Stream == nil || exactMayWin(values, len(e.Stream)) {
		if exact := encodeExact(values); e.Stream == nil || len(exact) <= len(e.Stream) {
			e = Encoded{exact, wire.Sum(wire.Bytes(values))}
		}
	}
	e.Stream = wire.Seal(e.Stream)
	return e, nil
}

// predict returns no stream where the bound is too fine to be of use.
func predict[T wire.Float](values []T, shape Shape, plan *Plan, options Options) (e Encoded, err error) {
	p, known := predictors[T]()[options.Method]
	if !known {
		return e, fmt.Errorf("there is no lossy method %d", options.Method)
	}
	if err := p.accepts(plan); err != nil {
		return e, err
	}
	fills := quantize.NewFills[T](options.Missing)
	scale := quantize.NewScale(values, fills, fills.Extent(values), options.Bound, options.Pointwise)
	if scale == nil {
		return e, nil
	}
	head := scale.Append(appendHeader[T](nil, version, options.Method))
	field := fieldOf(values, shape, scale)
	stream, checksum := p.encode(head, plan, field, options)
	return Encoded{wire.Append(stream, checksum), field.Sum.Load()}, nil
}

// exactMayWin guesses from a few runs of the values whether storing them exactly could take fewer than size bytes.
// It does for noise, for bounds near the type's resolution, and for fields of a few distinct values.
func exactMayWin[T wire.Float](values []T, size int) bool {
	const runs, length, frameBytes = 8, 256, 32
	if len(values) <= runs*length || size > len(wire.Bytes(values))/4 {
		return true
	}
	some := make([]T, 0, runs*length)
	for i := range runs {
		some = append(some, values[i*(len(values)-length)/(runs-1):][:length]...)
	}
	return (len(encodeExact(some))-frameBytes)*(len(values)/len(some)) < 2*size
}
