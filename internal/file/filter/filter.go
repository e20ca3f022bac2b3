// Package filter runs HDF5's usual filters in Go: shuffle, deflate and Zstandard.
// They then use every core, leave the library free, and need no plugin.
package filter

import (
	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
)

// IsOwn reports whether meshz can run a filter on every machine, here or in the library.
func IsOwn(id int) bool {
	return id == tree.Shuffle || id == tree.Deflate || id == tree.Fletcher32 || id == tree.Zstandard
}

// Pipeline is the filters of a dataset, for values of some size.
type Pipeline struct {
	Filters   []tree.Filter
	ValueSize int
}

// Exact returns the pipeline for values of some size that stay exact.
func Exact(valueSize int) Pipeline {
	shuffle := tree.Filter{ID: tree.Shuffle, Optional: true, Values: []uint32{uint32(valueSize)}}
	deflate := tree.Filter{ID: tree.Deflate, Optional: true, Values: []uint32{thoroughLevel}}
	return Pipeline{[]tree.Filter{shuffle, deflate}, valueSize}
}

// RunsHere reports whether a pipeline is at most a shuffle and then one compressor.
func (p Pipeline) RunsHere() bool {
	rest := p.Filters
	skip := func(matches func(f tree.Filter) bool) {
		if len(rest) > 0 && len(rest[0].Values) == 1 && matches(rest[0]) {
			rest = rest[1:]
		}
	}
	skip(func(f tree.Filter) bool { return f.ID == tree.Shuffle && int(f.Values[0]) == p.ValueSize })
	skip(func(f tree.Filter) bool { return f.ID == tree.Deflate || f.ID == tree.Zstandard })
	return len(rest) == 0
}

// Apply filters a chunk. It takes its input back into the pool, and returns memory from there.
func (p Pipeline) Apply(data []byte, pool *memory.Pool) []byte {
	for _, stage := range p.Filters {
		out := pool.Get(len(data))
		switch stage.ID {
		case tree.Shuffle:
			wire.Shuffle(out, data, p.ValueSize)
		case tree.Deflate:
			out = deflate(out[:0], data, stage.Values[0], p.ValueSize)
		case tree.Zstandard:
			out = Zstd(out[:0], data, int(int32(stage.Values[0])))
		}
		pool.Put(data)
		data = out
	}
	return data
}

var errChunk = problem.Corrupt("a chunk cannot be decompressed, so it is damaged")

// Reverse is the inverse of Apply, for a chunk of some size. Skipped has a bit for each filter that was not applied.
func (p Pipeline) Reverse(data []byte, size int, skipped uint32, pool *memory.Pool) ([]byte, error) {
	for i := len(p.Filters) - 1; i >= 0; i-- {
		if skipped>>i&1 == 1 {
			continue
		}
		out := pool.Get(size)
		if !p.reverse(p.Filters[i].ID, out, data) {
			return nil, errChunk
		}
		pool.Put(data)
		data = out
	}
	if len(data) != size {
		return nil, errChunk
	}
	return data, nil
}

func (p Pipeline) reverse(id int, out, data []byte) (ok bool) {
	switch {
	case id == tree.Deflate:
		return inflate(out, data)
	case id == tree.Zstandard:
		plain, err := Unzstd(out[:0], data)
		copy(out, plain)
		return err == nil && len(plain) == len(out)
	case len(data) != len(out):
		return false
	}
	wire.Unshuffle(out, data, p.ValueSize)
	return true
}

// Size returns how many bytes the pipeline makes of some values.
func (p Pipeline) Size(values []byte) int {
	var pool memory.Pool
	data := pool.Get(len(values))
	copy(data, values)
	return len(p.Apply(data, &pool))
}
