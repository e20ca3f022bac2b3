package compact

import (
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/exact"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/related"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// MostBytes is the size of the largest variable that can be compact.
const MostBytes = chunkcodec.MostCompactBytes

// Seal ends a variable's stream with its checksum.
func Seal(coded []byte) []byte { return wire.Seal(coded) }

// Encode returns the stream of a variable that has no rule and no kriging.
func (v *Variable) Encode(values []byte) []byte {
	return Seal(exact.Encode(v.Array(values), exact.Guide{}))
}

// LeastBytes guesses low at what Encode makes of floats, in far less time.
func (v *Variable) LeastBytes(values []byte) int64 { return int64(exact.LeastBytes(v.Array(values))) }

// EncodeKriged codes a variable that has Kriging as a lossy stream, and then what that leaves.
// It returns nil where it cannot.
func (v *Variable) EncodeKriged(
	values []byte, missing quantize.Missing, plan *stream.Plan, threads parallel.Threads,
) []byte {
	const fineness = 1 << 16 // of the range: finer than most fields are smooth, and coarser than their last digits
	params := v.KrigedParams()
	if !params.Allowed() {
		return nil
	}
	lossy, err := params.Encode(values, plan, stream.Options{
		Limits:  quantize.Limits{Bound: params.Extent(values, missing).Width() / fineness},
		Missing: missing,
		Method:  stream.Kriging,
		Tuning:  tuning.Options{Effort: tuning.Fast},
		Threads: threads,
	}, related.Relations{})
	if err != nil {
		return nil
	}
	guide, err := krigedGuide(v, plan, lossy.Stream, threads)
	if err != nil {
		return nil
	}
	return append(wire.AppendBlock(nil, lossy.Stream), exact.Encode(v.Array(values), guide)...)
}
