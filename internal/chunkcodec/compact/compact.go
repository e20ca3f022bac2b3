// Package compact describes and decodes the exact variables that meshz codes itself. It needs no file.
// See docs/spec/compact.md.
package compact

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"meshz/internal/chunkcodec"
	"meshz/internal/coding/exact"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/derive"
)

// Variable is an exact variable that meshz has coded. It is part of the manifest, so its JSON form is fixed.
type Variable struct {
	// Hash is that of its little-endian values.
	Hash  string     `json:"hash"`
	Class tree.Class `json:"class"`
	Size  int        `json:"size"`
	Count int        `json:"count"`
	Width int        `json:"width"`
	// stepRows is how many rows lie along the axis before the last. Only an encoder has it.
	stepRows int
	// It is predicted by a Rule, or by Kriging, or by neither.
	Rule    *derive.Rule `json:"rule,omitempty"`
	Kriging *Kriged      `json:"kriging,omitempty"`
}

// Kriged says how a lossy stream, which comes first in a block, predicts a compact variable.
type Kriged struct {
	Mesh  string `json:"mesh"`
	Outer int    `json:"outer"`
	Inner int    `json:"inner"`
}

// New describes a dataset with some little-endian values.
func New(o *tree.Object, values []byte) *Variable {
	v := &Variable{Hash: HashOf(values), Class: o.Type.Class, Size: o.Type.Size, Count: int(o.Space.Len()), Width: 1}
	// Axes of length one make no rows.
	if dims := slices.DeleteFunc(slices.Clone(o.Space.Dims), func(n int64) bool { return n == 1 }); len(dims) > 1 {
		v.Width, v.stepRows = int(dims[len(dims)-1]), int(dims[len(dims)-2])
	}
	return v
}

// HashOf returns the hash of some little-endian values.
func HashOf(values []byte) string {
	sum := sha256.Sum256(values)
	return hex.EncodeToString(sum[:16])
}

// Array returns the variable with some values.
func (v *Variable) Array(values []byte) exact.Array {
	return exact.Array{Data: values, Size: v.Size, Width: v.Width, Float: v.Class == tree.Float, StepRows: v.stepRows}
}

// IsSound reports whether a description that was read from a file is within the limits.
func (v *Variable) IsSound() bool {
	if v == nil || v.Width < 1 || v.Count < 1 || v.Count%v.Width != 0 || !slices.Contains([]int{1, 2, 4, 8}, v.Size) {
		return false
	}
	kind := tree.Type{Class: v.Class, Size: v.Size}
	return kind.Numeric() && v.Count <= chunkcodec.MostCompactBytes/v.Size && (v.Class != tree.Float || v.Size >= 4)
}
