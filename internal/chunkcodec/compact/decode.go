package compact

import (
	"errors"
	"fmt"

	"meshz/internal/chunkcodec"
	"meshz/internal/coding/exact"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

var errDescription = problem.Corrupt("its manifest is damaged; get another copy of the file")

// Decode returns the little-endian values of a variable from its stream. The name is for messages.
func (v *Variable) Decode(name string, stored []byte, arrays *Arrays, decoder chunkcodec.Decoder) ([]byte, error) {
	contents, sound := wire.Unseal(stored)
	if !sound {
		return nil, fmt.Errorf("%w: the checksum of %s is wrong", problem.ErrCorrupt, name)
	}
	in := wire.NewReader(contents)
	guide, err := v.guide(in, arrays, decoder)
	if err != nil {
		return nil, err
	}
	aligned := make([]uint64, (v.Count*v.Size+7)/8)
	values := wire.Bytes(aligned)[:v.Count*v.Size]
	if err := exact.Decode(v.Array(values), guide, in.Rest()); err != nil || HashOf(values) != v.Hash {
		return nil, fmt.Errorf("%w: the hash of %s is wrong", problem.ErrCorrupt, name)
	}
	return values, nil
}

func (v *Variable) guide(in *wire.Reader, arrays *Arrays, decoder chunkcodec.Decoder) (g exact.Guide, err error) {
	switch {
	case v.Rule != nil:
		g, err = v.Rule.Guide(arrays, v.Count, v.Width)
		if err != nil && problem.Kind(err) == "" && !problem.IsReading(problem.Reading(err)) {
			err = errors.Join(errDescription, err)
		}
	case v.Kriging != nil && (v.Class != tree.Float || !v.KrigedParams().Allowed()):
		err = errDescription
	case v.Kriging != nil:
		var plan *stream.Plan
		if plan, err = decoder.Plan(v.KrigedParams()); err == nil {
			g, err = krigedGuide(v, plan, in.Block(), decoder.Threads)
		}
	}
	return g, err
}

// krigedGuide decodes a lossy stream into a guide.
func krigedGuide(v *Variable, plan *stream.Plan, lossy []byte, threads parallel.Threads) (exact.Guide, error) {
	p, values := v.KrigedParams(), make([]byte, v.Count*v.Size)
	err := p.Decode(values, plan, lossy, nil, threads)
	return exact.Guide{Values: func(row int, out []float64) {
		for k := range out {
			out[k] = p.At(values, row*v.Width+k)
		}
	}}, err
}

// KrigedParams returns those of the lossy stream.
func (v *Variable) KrigedParams() chunkcodec.Params {
	k := v.Kriging
	shape := stream.Shape{Outer: k.Outer, Points: v.Count / max(k.Outer, 1) / max(k.Inner, 1), Inner: k.Inner}
	return chunkcodec.Params{Shape: shape, Size: v.Size, Hash: k.Mesh}
}
