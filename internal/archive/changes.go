package archive

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"meshz/internal/chunkcodec/compact"
	"meshz/internal/file/tree"
)

// recorded is a variable that the file had when it was compressed.
type recorded struct {
	key string
	// isIn reports whether a dataset has the variable's values.
	isIn func(o *tree.Object) bool
}

// Changes returns warnings that name each variable which has gone since compression, or has other values.
// It does not look at the values of those in unread, by path. Those that have lost their bound are left to Altered.
func (f *File) Changes(unread map[string]bool) (warnings []string) {
	all := f.recordedVariables()
	unrecorded := map[string]*tree.Object{}
	for _, o := range f.Root.Datasets() {
		if o.IsVariable() {
			unrecorded[key(o.Path)] = o
		}
	}
	var gone []recorded
	var changed []string
	for _, r := range all {
		o := unrecorded[r.key]
		delete(unrecorded, r.key)
		if o == nil {
			gone = append(gone, r)
		} else if !unread[o.Path] && !r.isIn(o) && !f.Altered().Has(o.Path) {
			changed = append(changed, o.Variable())
		}
	}
	missing, renamed := findRenamed(gone, unrecorded)
	warn := func(names []string, format string) {
		if names != nil {
			warnings = append(warnings, fmt.Sprintf(format, strings.Join(names, ", ")))
		}
	}
	warn(missing, "it has lost %s since it was compressed, and no other variable has those values; "+
		"unless that was meant, go back to an earlier copy")
	warn(changed, "the values of %s have changed since it was compressed; "+
		"unless that was meant, go back to an earlier copy")
	warn(renamed, "since it was compressed, %s")
	return warnings
}

// LostFields names the lossy variables that the manifest lists, and that the file no longer has under any name.
func (f *File) LostFields() []string {
	present, unrecorded := map[string]bool{}, map[string]*tree.Object{}
	for _, o := range f.Root.Datasets() {
		present[key(o.Path)] = o.IsVariable()
		if o.IsVariable() && f.Manifest.Variables[key(o.Path)] == nil {
			unrecorded[key(o.Path)] = o
		}
	}

	gone := slices.DeleteFunc(f.recordedVariables(), func(r recorded) bool {
		return present[r.key] || f.Manifest.Variables[r.key] == nil
	})
	lost, _ := findRenamed(gone, unrecorded)
	return lost
}

func findRenamed(gone []recorded, unrecorded map[string]*tree.Object) (missing, renamed []string) {
	others := slices.Sorted(maps.Keys(unrecorded))
	for _, r := range gone {
		name := strings.TrimPrefix(r.key, "/")
		i := slices.IndexFunc(others, func(other string) bool { return r.isIn(unrecorded[other]) })
		if i < 0 {
			missing = append(missing, name)
			continue
		}
		renamed = append(renamed, name+" has been renamed to "+unrecorded[others[i]].Variable())
		others = slices.Delete(others, i, i+1)
	}
	return missing, renamed
}

func (f *File) recordedVariables() (all []recorded) {
	for path, v := range f.Manifest.Variables {
		all = append(all, recorded{path, func(o *tree.Object) bool { return f.hasLossy(o, v) }})
	}
	for path, c := range f.Manifest.Compact {
		all = append(all, recorded{path, func(o *tree.Object) bool { return f.hasCompact(o, c) }})
	}
	for path, e := range f.Manifest.Exact {
		all = append(all, recorded{path, func(o *tree.Object) bool { return f.hasExact(o, e) }})
	}
	slices.SortFunc(all, func(a, b recorded) int { return strings.Compare(a.key, b.key) })
	return all
}

func (f *File) hasLossy(o *tree.Object, v *Variable) bool {
	if !slices.Equal(o.Space.Dims, v.Dims) {
		return false
	}
	isRenamed := f.Manifest.Variables[key(o.Path)] != v
	if isRenamed && slices.Max(v.Bounds) > 0 && !slices.Equal(o.Floats(BoundAttribute), v.Bounds) {
		return false
	}
	return f.isAsWritten(o) || f.isFaithfulCopy(o)
}

func (f *File) hasCompact(o *tree.Object, c *Compact) bool {
	if !o.Type.Numeric() || o.Space.Len() != int64(c.Count) {
		return false
	}
	if f.IsCompact(o) && f.isAsWritten(o) {
		return f.coded[o.Path].Hash == c.Hash
	}
	values, err := f.Numbers(o.Path)
	return err != nil || compact.HashOf(values) == c.Hash // a failure to read is reported as that
}

func (f *File) hasExact(o *tree.Object, e Exact) bool {
	if f.IsCoded(o) {
		return false
	}
	now, err := f.Checksum(o, e.Basis)
	return err != nil || now == e.Checksum // as above
}
