package chunkcodec

import (
	"math"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

// Packed integers are coded as floats on a lattice. Each gains a half, so that it lies in the middle of a cell
// whose width is odd. See docs/spec/format.md, "Layouts".

// Widened returns a chunk of integers as floats, and the parameters for those. It leaves floats as they are.
func (p Params) Widened(data []byte) (Params, []byte) { return p.widened(data, 0) }

func (p Params) widened(data []byte, plus float64) (Params, []byte) {
	if p.Integer == Floats {
		return p, data
	}
	values := make([]float64, len(data)/p.Size)
	tree.Numbers(p.integerType(), data, values)
	for i := range values {
		values[i] += plus
	}
	return p.wide(), wire.Bytes(values)
}

func (p Params) wide() Params { return Params{Shape: p.Shape, Size: 8, Hash: p.Hash} }

func (p Params) integerType() *tree.Type {
	if p.Integer == Unsigned {
		return &tree.Type{Class: tree.Unsigned, Size: p.Size}
	}
	return &tree.Type{Class: tree.Signed, Size: p.Size}
}

// encodeIntegers takes the range of the variable from the options' lattice, if they have one.
func (p Params) encodeIntegers(data []byte, plan *stream.Plan, options stream.Options) (stream.Encoded, error) {
	wide, halves := p.widened(data, 0.5)
	reach := math.Floor(min(options.Bound, 1<<19))
	missing := quantize.Missing{}
	for _, fill := range options.Missing.Values {
		missing.Values = append(missing.Values, fill+0.5)
	}
	if reach > 0 {
		missing.Values = append(missing.Values, 0.5)
	}
	if valid := options.Missing.Valid; valid != nil {
		missing.Valid = &quantize.Extent{Min: valid.Min + 0.5, Max: valid.Max + 0.5}
	}
	options.Missing, options.Method = missing, stream.Kriging
	lattice := &quantize.Lattice{Pitch: 2*reach + 1, Extent: wide.Extent(halves, missing)}
	if options.Lattice != nil && reach > 0 {
		lattice.Extent = quantize.Extent{Min: options.Lattice.Min + 0.5, Max: options.Lattice.Max + 0.5}
	}
	var fixed []float64
	for _, value := range options.Fixed {
		fixed = append(fixed, value+0.5)
	}

	options.Limits = quantize.Limits{Bound: reach + 0.25, Lattice: lattice, Fixed: fixed}
	return stream.Encode(wire.View[float64](halves), p.Shape, plan, options)
}

func (p Params) decodeIntegers(data []byte, plan *stream.Plan, compressed []byte, threads parallel.Threads) error {
	halves := make([]float64, p.Len())
	err := stream.Decode(halves, p.Shape, plan, compressed, threads)
	for i := 0; i < len(halves) && err == nil; i++ {
		whole := int64(math.Floor(halves[i]))
		for b := range p.Size {
			data[i*p.Size+b] = byte(whole >> (8 * b))
		}
	}
	return err
}
