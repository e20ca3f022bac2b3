package stream

import (
	"fmt"
	"math"

	"meshz/internal/coding/conserve"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// Options says how to compress. With no bound, values are stored exactly.
type Options struct {
	quantize.Limits
	// Missing values stay exact, and no other value becomes one.
	Missing quantize.Missing
	Method  Method
	// Conserve, if not nil, keeps the mean of each layer. It, Layers and Lattice need Kriging.
	Conserve *conserve.Goal
	Tuning   tuning.Options
	Threads  parallel.Threads
}

// Encoded is a stream, and what came of making it.
type Encoded struct {
	Stream []byte
	// Sum is the wire.Sum of the values that it decodes to.
	Sum uint64
	// Choice, if not nil, should suit the variable's other chunks.
	Choice *tuning.Choice
}

// Encode compresses values. The plan may be nil where the bound is zero.
func Encode[T wire.Float](values []T, shape Shape, plan *Plan, options Options) (Encoded, error) {
	return encode(fieldOf(values, shape), plan, options)
}

// EncodeAndDecode is Encode that also gives what the stream decodes to, mostly without the work of that.
func EncodeAndDecode[T wire.Float](restored, values []T, shape Shape, plan *Plan, options Options) (Encoded, error) {
	field := fieldOf(values, shape)
	field.Restored = restored
	e, err := encode(field, plan, options)
	if err != nil {
		return e, err
	}

	if f, _ := parseHeader(e.Stream[0]); f.method != Kriging {
		err = Decode(restored, shape, plan, e.Stream, options.Threads)
	}

	return e, err
}

func encode[T wire.Float](field *quantize.Field[T], plan *Plan, options Options) (e Encoded, err error) {
	values, shape := field.Values, Shape{field.Outer, field.Points, field.Inner}
	if err := shape.check(len(values), plan); err != nil {
		return e, err
	}
	if !(options.Bound >= 0) || math.IsInf(options.Bound, 0) {
		return e, fmt.Errorf("bound %v is not a finite number from zero up", options.Bound)
	}
	if options.Bound > 0 && len(values) > 0 {
		method, known := encoders[T]()[options.Method]
		if !known {
			return e, fmt.Errorf("there is no lossy method %d", options.Method)
		}
		if err := options.Method.accepts(plan); err != nil {
			return e, err
		}
		e = method(plan, field, options)
	}
	if e.Stream == nil || exactMayWin(values, len(e.Stream)) {
		if options.Lattice != nil { // values that stayed as they are would be out of order with other streams'
			values = quantize.Targets(values, quantize.NewFills[T](options.Missing), options.Limits)
		}
		if stream := encodeExact(values); e.Stream == nil || len(stream) <= len(e.Stream) {
			e = Encoded{Stream: stream, Sum: quantize.Sum(values)}
		}
	}
	e.Stream = wire.Seal(e.Stream)
	return e, nil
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
