// Package archive is the format of a compressed file. docs/spec/format.md describes it.
package archive

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strconv"
	"unicode/utf8"

	"meshz/internal/chunkcodec"
	"meshz/internal/coding/wire"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Version is the format that this release writes.
const Version = 4

// Layout is how a compressed variable is stored.
type Layout string

// The layouts.
const (
	Filter Layout = "filter"
	Opaque Layout = "opaque"
)

// opaqueTypePath is the named type of the variables in the opaque layout.
const opaqueTypePath = "/meshz_byte"

// Manifest is what restoring needs to know beyond the file's own tree. Its maps are keyed by key(path).
type Manifest struct {
	Version    int              `json:"version"`
	Container  store.Container  `json:"container"`
	Superblock int              `json:"superblock"`
	FileSpace  *store.FileSpace `json:"file_space,omitempty"`
	// UpgradedFrom is the version that the chunks were written for, if that is an earlier one.
	UpgradedFrom int                     `json:"upgraded_from,omitempty"`
	Meshes       []*Mesh                 `json:"meshes,omitempty"`
	Variables    map[string]*Variable    `json:"variables,omitempty"`
	Exact        map[string]Exact        `json:"exact,omitempty"`
	Storage      map[string]tree.Storage `json:"storage,omitempty"` // the original's
	Hidden       map[string][]Hidden     `json:"hidden,omitempty"`
	// Order names the attributes of each object in their order, where HDF5 does not track that.
	Order   map[string][]string  `json:"order,omitempty"`
	Classic *store.ClassicLayout `json:"classic,omitempty"`
	Tail    *Tail                `json:"tail,omitempty"`
	// Compact has the exact variables that meshz has coded, and Links the paths of the file that has some of them.
	Compact map[string]*Compact `json:"compact,omitempty"`
	Links   []string            `json:"links,omitempty"`
	// Bases has those that are not compact. One has a stream only if the annex has a copy of it.
	Bases map[string]*Compact `json:"bases,omitempty"`
	// ExactFor has the fact for which each of some fields has stayed exact.
	ExactFor map[string]string `json:"exact_for,omitempty"`
	// Releases has the first that reads each feature that a variable needs.
	Releases map[chunkcodec.Feature]string `json:"releases,omitempty"`

	size int // as stored
}

// FactThatKeeps returns that for which the field at a path has stayed exact, or "".
func (m *Manifest) FactThatKeeps(path string) string { return m.ExactFor[key(path)] }

// HasChecksum reports whether a change to the exact variable at a path would show.
func (m *Manifest) HasChecksum(path string) bool {
	_, has := m.Exact[key(path)]
	return has
}

// RecordsMarkers is false for what was compressed in format 1, which had no place for them.
func (m *Manifest) RecordsMarkers() bool { return cmp.Or(m.UpgradedFrom, m.Version) > 1 }

// Variable describes a compressed variable.
type Variable struct {
	chunkcodec.Chunking
	Dims  []int64  `json:"dims"`
	Needs Features `json:"needs,omitempty"`
	// Hash is that of the mesh that the chunks need, or empty for the mesh-free predictor.
	Hash string `json:"hash,omitempty"`
	// Base is the hash of the base that they need, if any.
	Base string `json:"base,omitempty"`
	// Bounds has this compression's absolute bound for each part, in the units that a reader sees.
	Bounds []float64 `json:"bounds"`
	// Pointwise has the fraction for each part, or zero.
	Pointwise []float64 `json:"pointwise"`
	// Fills lists the fill values that the config named.
	Fills []float64 `json:"fills,omitempty"`
	// Markers has, for each part, the fills that were found by their values.
	Markers [][]float64 `json:"markers,omitempty"`
	// Kept has, for each part, what it keeps beside its bound.
	Kept []Kept `json:"kept,omitempty"`
	// IsCut is set where it has only some of the steps that were compressed, and so may have left their range.
	IsCut bool `json:"cut,omitempty"`
	// Sum is the wire.Sum of the values that it decodes to, or zero if that is not known.
	Sum uint64 `json:"sum,omitempty"`
	// Streams has, by their hashes, those that its spliced chunks show.
	Streams map[string]*Blob `json:"streams,omitempty"`
	// Original is set in the opaque layout, where the dataset does not keep its type and shape.
	Original *Original `json:"original,omitempty"`
}

func (v *Variable) params(kind *tree.Type) chunkcodec.Params {
	p := chunkcodec.NewParams(kind, v.Chunking, v.Hash)
	p.Base = v.Base
	return p
}

// streamBytes returns how much of a variable, which may be nil, is in the annex.
func (v *Variable) streamBytes() (bytes int64) {
	if v != nil {
		for _, blob := range v.Streams {
			bytes += blob.Size
		}
	}

	return bytes
}

// Exact describes an exact variable that is not compact, so that a later change to it shows.
type Exact struct {
	store.Checksum
	// Chunk is set where meshz chose it.
	Chunk []int64 `json:"chunk,omitempty"`
	// Chunks is how many were written.
	Chunks int `json:"chunks,omitempty"`
}

// Kept is what a part keeps beside its bound, and what it takes to check that.
type Kept struct {
	Keeps
	// Levels has each level's absolute bound, where they have their own.
	Levels []float64 `json:"levels,omitempty"`
	// Areas is a checksum of the weights of the means.
	Areas uint32 `json:"areas,omitempty"`
	Facts Facts  `json:"facts,omitzero"`
}

// Keeps is the guarantees beside a bound. See docs/science.md.
type Keeps struct {
	Conserve bool   `json:"conserve,omitempty"`
	Weights  string `json:"weights,omitempty"`
	Monotone bool   `json:"monotone,omitempty"`
	PerLevel bool   `json:"per_level,omitempty"`
}

// KeptOf returns what a part keeps. The variable may be nil.
func (v *Variable) KeptOf(part int) Kept {
	if v == nil || part >= len(v.Kept) {
		return Kept{}
	}
	return v.Kept[part]
}

// MarkersOf returns the markers of a part.
func (v *Variable) MarkersOf(part int) []float64 {
	if part >= len(v.Markers) {
		return nil
	}
	return v.Markers[part]
}

// Original is what an opaque dataset no longer says of itself.
type Original struct {
	Type    tree.Type `json:"type"`
	MaxDims []int64   `json:"max_dims"`
}

// Hidden is an attribute that would be wrong on the compressed object, and its place among the others.
type Hidden struct {
	Index     int            `json:"index"`
	Attribute tree.Attribute `json:"attribute"`
}

// key makes a path safe for JSON, which cannot hold arbitrary bytes.
func key(path string) string {
	if utf8.ValidString(path) {
		return path
	}
	return strconv.Quote(path)
}

func (m *Manifest) blobs() (all []*Blob) {
	if m.Tail != nil {
		all = append(all, m.Tail.Blob)
	}
	for _, mesh := range m.Meshes {
		all = append(all, mesh.Copy)
	}
	for _, arrays := range []map[string]*Compact{m.Compact, m.Bases} {
		for _, path := range slices.Sorted(maps.Keys(arrays)) {
			all = append(all, arrays[path].Stream)
		}
	}
	for _, path := range slices.Sorted(maps.Keys(m.Variables)) {
		streams := m.Variables[path].Streams
		for _, hash := range slices.Sorted(maps.Keys(streams)) {
			all = append(all, streams[hash])
		}
	}

	return slices.DeleteFunc(all, func(b *Blob) bool { return b == nil })
}

func (m *Manifest) clone() (*Manifest, error) {
	text, err := json.Marshal(m)
	if err != nil {
		return nil, err
	}
	clone := new(Manifest)
	return clone, json.Unmarshal(text, clone)
}

func (m *Manifest) encode() ([]byte, error) {
	text, err := json.Marshal(m)
	if err != nil {
		return nil, err
	}
	data := wire.Seal(wire.Zstd(wire.AppendCount(nil, len(text)), text))
	if len(text) > mostManifestBytes(len(data)) {
		return nil, problem.Unsupported("it has too many datasets for meshz to describe; split it")
	}
	return data, nil
}

// mostManifestBytes keeps a small file from asking for much memory.
func mostManifestBytes(stored int) int { return 1<<24 + 256*stored }

var errManifest = problem.Corrupt("its manifest is damaged; get another copy of the file")

// damagedManifest explains a failure to read the manifest, unless that was the disk's.
func damagedManifest(err error) error {
	if errors.Is(err, problem.ErrCorrupt) {
		return errManifest
	}
	return err
}

// chooseManifest takes whichever copy is sound. There are two, since nothing restores without it.
func (f *File) chooseManifest(first, second []byte) error {
	m, err := decodeManifest(first)
	if errors.Is(err, problem.ErrCorrupt) {
		m, err = decodeManifest(second)
	}
	if err != nil {
		return err
	}
	f.Manifest = m
	f.ManifestDamaged = !bytes.Equal(first, second)
	f.Compressed = true
	return nil
}

func decodeManifest(stored []byte) (*Manifest, error) {
	data, ok := wire.Unseal(stored)
	if !ok {
		return nil, errManifest
	}
	r := wire.NewReader(data)
	size := r.Count(mostManifestBytes(len(stored)))
	text, err := wire.Unzstd(r.Rest(), size)
	var head struct{ Version int }
	if err != nil || json.Unmarshal(text, &head) != nil {
		return nil, errManifest
	}
	if head.Version > Version {
		return nil, problem.Unsupported("it is in format version %d, and this meshz reads up to %d; upgrade meshz",
			head.Version, Version)
	}
	m := &Manifest{size: len(stored)}
	if json.Unmarshal(text, m) != nil || !m.sound() {
		return nil, errManifest
	}
	return m, nil
}

func (m *Manifest) sound() bool {
	malformed := func(h Hidden) bool { return h.Attribute.Type == nil || h.Attribute.Type.Size < 0 || h.Index < 0 }
	for _, list := range m.Hidden {
		if slices.ContainsFunc(list, malformed) {
			return false
		}
	}
	for _, v := range m.Variables {
		if v == nil || len(v.Bounds) == 0 || len(v.Bounds) != len(v.Pointwise) {
			return false
		}

		if slices.Contains(slices.Collect(maps.Values(v.Streams)), nil) {
			return false
		}
	}
	return !slices.Contains(m.Meshes, nil) && m.compactsAreSound() && m.basesAreSound()
}
