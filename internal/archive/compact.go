package archive

import (
	"maps"
	"slices"

	"meshz/internal/chunkcodec/compact"
	"meshz/internal/support/problem"
)

// Compact is a compact variable. Its stream is in the annex, where no user's edit can take it from the others that
// follow from it.
type Compact struct {
	compact.Variable
	Needs Features `json:"needs,omitempty"`
	// Stream is nil where the values are in the linked file, at the same path.
	Stream *Blob `json:"stream,omitempty"`
}

// CompactInputs lists the variables that one needs: its rule's, or those of its mesh.
func (m *Manifest) CompactInputs(c *Compact) (paths []string) {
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
		unsound := func(input string) bool { return !visit(input) }
		isRefused := c != nil && m.refusal(c.Needs) != nil
		sound := isRefused || c != nil && c.IsSound() && !slices.ContainsFunc(m.CompactInputs(c), unsound)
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
func (f *File) CompactWith(hash string) string { return firstWith(f.Manifest.Compact, hash) }

func firstWith(all map[string]*Compact, hash string) (first string) {
	for path, c := range all {
		if c.Hash == hash && (first == "" || path < first) {
			first = path
		}
	}
	return first
}

// Array returns the little-endian values of the compact variable or the base with a hash, or the bytes of a stream.
// The caller must not change them.
func (f *File) Array(hash string) ([]byte, error) {
	if blob := f.splicedStream(hash); blob != nil {
		return f.ReadBlob(blob)
	}

	if f.CompactWith(hash) == "" {
		return f.base(hash)
	}
	_, values, err := f.compactValues(f.CompactWith(hash))
	return values, err
}

// compactValues keeps those that another variable is predicted from.
func (f *File) compactValues(path string) (*compact.Variable, []byte, error) {
	c := f.Manifest.Compact[path]
	if c == nil {
		return nil, nil, problem.Corrupt("its manifest lacks %s", path)
	}
	if err := f.Manifest.refusal(c.Needs); err != nil {
		return nil, nil, err
	}
	decode := func() ([]byte, error) { return f.decodeCompact(path, c) }
	isInput := func(other *Compact) bool { return slices.Contains(f.Manifest.CompactInputs(other), path) }
	isNeededAgain := slices.ContainsFunc(slices.Collect(maps.Values(f.Manifest.Compact)), isInput)
	for _, p := range f.coded {
		isNeededAgain = isNeededAgain || p.Base == c.Hash
	}

	if isNeededAgain {
		values, err := f.arrays.Kept(path, decode)
		return &c.Variable, values, err
	}

	values, err := decode()
	return &c.Variable, values, err
}

func (f *File) decodeCompact(path string, c *Compact) ([]byte, error) {
	if c.Stream == nil {
		return f.linkedValues(path, c)
	}
	stored, err := f.ReadBlob(c.Stream)
	if err != nil {
		return nil, err
	}
	return c.Decode(path[1:], stored, f.arrays, f.decoder)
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
