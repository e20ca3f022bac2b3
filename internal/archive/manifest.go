// Package archive is the format of a compressed file. docs/format.md describes it.
package archive

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"meshz/internal/coding/wire"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/geometry"
)

// Version is the format that this release writes.
const Version = 1

// What a compressed file has beyond the original's objects and attributes.
const (
	groupPath      = "/meshz_archive"
	manifestPath   = groupPath + "/manifest"
	opaqueTypePath = "/meshz_byte"

	noticeAttribute    = "meshz"
	MeshAttribute      = "meshz_mesh"
	hashAttribute      = "meshz_mesh_hash"
	locationAttribute  = "meshz_location"
	predictorAttribute = "meshz_predictor"
	// PointwiseAttribute is the fraction of each value that it may be off by.
	PointwiseAttribute = "meshz_pwrel"
	// BoundAttribute is the absolute bound, in the units that a reader sees. It stays on a restored variable.
	BoundAttribute = "meshz_error_bound"
)

// descriptions lists the attributes that restoring removes from a variable.
var descriptions = []string{MeshAttribute, hashAttribute, locationAttribute, predictorAttribute, PointwiseAttribute}

// IsOwnAttribute reports whether meshz sets or removes attributes with a name.
func IsOwnAttribute(name string) bool {
	return name == noticeAttribute || name == BoundAttribute || slices.Contains(descriptions, name)
}

// Layout is how a compressed variable is stored.
type Layout string

// The layouts.
const (
	Filter Layout = "filter"
	Opaque Layout = "opaque"
)

// Holding is where a file's mesh is.
type Holding string

// The holdings.
const (
	InFile   Holding = "in file"
	Embedded Holding = "embedded"
	Linked   Holding = "linked"
)

// Manifest is what restoring needs to know beyond the file's own tree. Its maps are keyed by key(path).
type Manifest struct {
	Version    int                     `json:"version"`
	Container  store.Container         `json:"container"`
	Superblock int                     `json:"superblock"`
	Meshes     []*Mesh                 `json:"meshes,omitempty"`
	Variables  map[string]*Variable    `json:"variables,omitempty"`
	Storage    map[string]tree.Storage `json:"storage,omitempty"` // the original's
	Hidden     map[string][]Hidden     `json:"hidden,omitempty"`
}

// Mesh is what some variables were predicted on.
type Mesh struct {
	Hash    string          `json:"hash"`
	Holding Holding         `json:"holding"`
	Recipe  geometry.Recipe `json:"recipe"`
	// Simplices is set where the hash covers the cells too.
	Simplices bool `json:"simplices,omitempty"`
	// Links gives the path of a linked mesh: from the compressed file's folder, and absolute.
	Links []string `json:"links,omitempty"`
	// Copy is an embedded mesh's bytes, on their way into a file.
	Copy []byte `json:"-"`
}

func (m *Mesh) path() string { return groupPath + "/mesh_" + m.Hash }

// Variable describes a compressed variable.
type Variable struct {
	Chunking
	Dims []int64 `json:"dims"`
	// Hash is that of the mesh that the chunks need, or empty for the mesh-free predictor.
	Hash string `json:"hash,omitempty"`
	// Bounds has this compression's absolute bound for each part, in the units that a reader sees.
	Bounds []float64 `json:"bounds"`
	// Pointwise has the fraction for each part, or zero.
	Pointwise []float64 `json:"pointwise"`
	// Fills lists the fill values that the config named.
	Fills []float64 `json:"fills,omitempty"`
	// Original is set in the opaque layout, where the dataset does not keep its type and shape.
	Original *Original `json:"original,omitempty"`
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

// encode returns two copies of the packed manifest, each with a checksum, since nothing restores without it.
func (m *Manifest) encode() ([]byte, error) {
	text, err := json.Marshal(m)
	if err != nil {
		return nil, err
	}
	data := wire.Pack(wire.AppendCount(nil, len(text)), text)
	data = wire.Append(data, wire.Checksum(0, data))
	return slices.Concat(data, data), nil
}

var errManifest = errors.New("its manifest is damaged; get another copy of the file")

// decodeManifest also reports whether both copies are sound.
func decodeManifest(data []byte) (m *Manifest, intact bool, err error) {
	first, second := data[:len(data)/2], data[len(data)/2:]
	for _, half := range [][]byte{first, second} {
		end := len(half) - 4
		if end < 0 || wire.Checksum(0, half[:end]) != binary.LittleEndian.Uint32(half[end:]) {
			continue
		}
		r := wire.NewReader(half[:end])
		size := r.Count(1<<24 + 256*len(half))
		text, err := wire.Unpack(r.Rest(), size)
		var head struct{ Version int }
		if err != nil || json.Unmarshal(text, &head) != nil {
			break
		}
		if head.Version > Version {
			return nil, false, fmt.Errorf("it is in format version %d, and this meshz reads up to %d; upgrade meshz", head.Version, Version)
		}
		if m = new(Manifest); json.Unmarshal(text, m) != nil || !m.sound() {
			break
		}
		return m, slices.Equal(first, second), nil
	}
	return nil, false, errManifest
}

func (m *Manifest) sound() bool {
	for _, list := range m.Hidden {
		if slices.ContainsFunc(list, func(h Hidden) bool { return h.Attribute.Type == nil || h.Attribute.Type.Size < 0 || h.Index < 0 }) {
			return false
		}
	}
	for _, v := range m.Variables {
		if v == nil || len(v.Bounds) == 0 || len(v.Bounds) != len(v.Pointwise) {
			return false
		}
	}
	return !slices.Contains(m.Meshes, nil)
}
