package archive

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"meshz/internal/coding/exact"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/derive"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// Compact is an exact variable that meshz has coded. Its stream is in the annex, where no user's edit can take
// it from the others that follow from it. See docs/compact.md.
type Compact struct {
	// Hash is that of its little-endian values.
	Hash  string     `json:"hash"`
	Class tree.Class `json:"class"`
	Size  int        `json:"size"`
	Count int        `json:"count"`
	Width int        `json:"width"`
	// It is predicted by a Rule, or by Kriging, or by neither.
	Rule    *derive.Rule `json:"rule,omitempty"`
	Kriging *Kriged      `json:"kriging,omitempty"`
	// Stream is nil where the values are in the linked file, at the same path.
	Stream *Blob `json:"stream,omitempty"`
}

// Kriged says how a lossy stream, which comes first in a block, predicts a compact variable.
type Kriged struct {
	Mesh  string `json:"mesh"`
	Outer int    `json:"outer"`
	Inner int    `json:"inner"`
}

// MostCompactBytes is the size of the largest compact variable, since each is decoded whole.
const MostCompactBytes = 1 << 29

// compactTag is all of a compact variable's one chunk.
const compactTag = 0x01

// IsCompactChunk reports whether a stored chunk only stands for a compact variable.
func IsCompactChunk(stored []byte) bool { return len(stored) == 1 && stored[0] == compactTag }

// NewCompact describes a dataset with some little-endian values.
func NewCompact(o *tree.Object, values []byte) *Compact {
	c := &Compact{Hash: hashOf(values), Class: o.Type.Class, Size: o.Type.Size, Count: int(o.Space.Len()), Width: 1}
	// Axes of length one make no rows.
	if dims := slices.DeleteFunc(slices.Clone(o.Space.Dims), func(n int64) bool { return n == 1 }); len(dims) > 1 {
		c.Width = int(dims[len(dims)-1])
	}
	return c
}

func hashOf(values []byte) string {
	sum := sha256.Sum256(values)
	return hex.EncodeToString(sum[:16])
}

// Array returns the variable with some values.
func (c *Compact) Array(values []byte) exact.Array {
	return exact.Array{Data: values, Size: c.Size, Width: c.Width, Float: c.Class == tree.Float}
}

func (c *Compact) sound() bool {
	if c == nil || c.Width < 1 || c.Count < 1 || c.Count%c.Width != 0 || !slices.Contains([]int{1, 2, 4, 8}, c.Size) {
		return false
	}
	kind := tree.Type{Class: c.Class, Size: c.Size}
	return kind.Numeric() && c.Count <= MostCompactBytes/c.Size && (c.Class != tree.Float || c.Size >= 4)
}

// Arrays gives rules and recipes the values of compact variables, and converts each only once.
type Arrays struct {
	// Values returns a variable's description and its little-endian values.
	Values  func(path string) (*Compact, []byte, error)
	Threads parallel.Threads
	made    sync.Map
}

func once[T any](a *Arrays, key string, make func() (T, error)) (T, error) {
	stored, _ := a.made.LoadOrStore(key, sync.OnceValues(make))
	get, _ := stored.(func() (T, error))
	return get()
}

func numbers[N float64 | int32](a *Arrays, path string) ([]N, error) {
	return once(a, fmt.Sprintf("%T %s", N(0), path), func() ([]N, error) {
		c, values, err := a.Values(path)
		if err != nil {
			return nil, err
		}
		_, wantsFloats := any(N(0)).(float64)
		if c.Size == wire.Size[N]() && (c.Class == tree.Float) == wantsFloats {
			return wire.View[N](values), nil
		}
		converted := make([]N, c.Count)
		tree.Numbers(&tree.Type{Class: c.Class, Size: c.Size}, values, converted)
		return converted, nil
	})
}

// Floats returns a variable's values, which the caller must not change.
func (a *Arrays) Floats(path string) ([]float64, error) { return numbers[float64](a, path) }

// Indices is Floats for a table.
func (a *Arrays) Indices(path string) ([]int32, error) { return numbers[int32](a, path) }

// Width returns the length of a variable's rows.
func (a *Arrays) Width(path string) int {
	if c, _, err := a.Values(path); err == nil {
		return c.Width
	}
	return 0
}

// Points returns the positions that some coordinates give.
func (a *Arrays) Points(c geometry.Coordinates) ([]ieee.Vec, error) {
	key, _ := json.Marshal(c) // it came from JSON, or goes there
	return once(a, string(key), func() ([]ieee.Vec, error) {
		return c.Read(geometry.Source{Arrays: a, Threads: a.Threads})
	})
}

// KrigedGuide decodes a lossy stream into a guide.
func KrigedGuide(c *Compact, plan *stream.Plan, lossy []byte, threads parallel.Threads) (exact.Guide, error) {
	p, values := c.KrigedParams(), make([]byte, c.Count*c.Size)
	err := p.Decode(values, plan, lossy, threads)
	return exact.Guide{Values: func(row int, out []float64) {
		for k := range out {
			out[k] = p.At(values, row*c.Width+k)
		}
	}}, err
}

// KrigedParams returns those of the lossy stream.
func (c *Compact) KrigedParams() Params {
	k := c.Kriging
	shape := stream.Shape{Outer: k.Outer, Points: c.Count / max(k.Outer, 1) / max(k.Inner, 1), Inner: k.Inner}
	return Params{Shape: shape, Size: c.Size, Hash: k.Mesh}
}

// compactInputs lists the variables that one needs: its rule's, or those of its mesh.
func (m *Manifest) compactInputs(c *Compact) (paths []string) {
	if c.Rule != nil {
		paths = c.Rule.Paths()
	}
	for _, mesh := range m.Meshes {
		if c.Kriging != nil && mesh.Hash == c.Kriging.Mesh && mesh.Holding == InFile {
			paths = append(paths, mesh.Recipe.Paths()...)
		}
	}
	return paths
}

// compactsAreSound also makes sure that no variable needs itself.
func (m *Manifest) compactsAreSound() bool {
	const visiting, visited = 1, 2
	states := map[string]int{}
	var visit func(path string) bool
	visit = func(path string) bool {
		c, isCompact := m.Compact[path]
		if !isCompact || states[path] != 0 {
			return states[path] != visiting
		}
		states[path] = visiting
		sound := c.sound() && !slices.ContainsFunc(m.compactInputs(c), func(input string) bool { return !visit(input) })
		states[path] = visited
		return sound
	}
	for path := range m.Compact {
		if !visit(path) {
			return false
		}
	}
	return true
}

// CompactWith returns the path under which the manifest has the variable with a hash, or "".
func (f *File) CompactWith(hash string) (first string) {
	for path, c := range f.Manifest.Compact {
		if c.Hash == hash && (first == "" || path < first) {
			first = path
		}
	}
	return first
}

// CompactValues returns the little-endian values of the manifest's variable at a path. The caller must not change them.
func (f *File) CompactValues(path string) (*Compact, []byte, error) {
	c := f.Manifest.Compact[path]
	if c == nil {
		return nil, nil, problem.Corrupt("its manifest lacks %s", path)
	}
	decode := func() ([]byte, error) { return f.decodeCompact(path, c) }
	isInput := func(other *Compact) bool { return slices.Contains(f.Manifest.compactInputs(other), path) }
	for _, other := range f.Manifest.Compact {
		if isInput(other) {
			values, err := once(f.arrays, "bytes "+path, decode)
			return c, values, err
		}
	}
	values, err := decode()
	return c, values, err
}

func (f *File) decodeCompact(path string, c *Compact) ([]byte, error) {
	if c.Stream == nil {
		return f.linkedValues(path, c)
	}
	stored, err := f.ReadBlob(c.Stream)
	if err != nil {
		return nil, err
	}
	contents, sound := wire.Unseal(stored)
	if !sound {
		return nil, fmt.Errorf("%w: the checksum of %s is wrong", problem.ErrCorrupt, path[1:])
	}
	in := wire.NewReader(contents)
	guide, err := f.guideOf(c, in)
	if err != nil {
		return nil, err
	}
	values := wire.Bytes(make([]uint64, (c.Count*c.Size+7)/8))[:c.Count*c.Size]
	if err := exact.Decode(c.Array(values), guide, in.Rest()); err != nil || hashOf(values) != c.Hash {
		return nil, fmt.Errorf("%w: the hash of %s is wrong", problem.ErrCorrupt, path[1:])
	}
	return values, nil
}

func (f *File) guideOf(c *Compact, in *wire.Reader) (g exact.Guide, err error) {
	switch {
	case c.Rule != nil:
		g, err = c.Rule.Guide(f.arrays, c.Count, c.Width)
		if err != nil && problem.Kind(err) == "" && !problem.IsReading(problem.Reading(err)) {
			err = errors.Join(errManifest, err)
		}
	case c.Kriging != nil && (c.Class != tree.Float || !c.KrigedParams().Allowed()):
		err = errManifest
	case c.Kriging != nil:
		var plan *stream.Plan
		if plan, err = f.Plan(c.KrigedParams()); err == nil {
			g, err = KrigedGuide(c, plan, in.Block(), f.options.Threads)
		}
	}
	return g, err
}

// meshArrays prefers the annex's own values to those of the datasets, which a user may have changed.
type meshArrays struct{ *File }

func (m meshArrays) Floats(path string) ([]float64, error) {
	if m.Manifest.Compact[path] != nil {
		return m.arrays.Floats(path)
	}
	return m.File.Floats(path)
}

func (m meshArrays) Indices(path string) ([]int32, error) {
	if m.Manifest.Compact[path] != nil {
		indices, err := m.arrays.Indices(path)
		return slices.Clone(indices), err
	}
	return m.File.Indices(path)
}
