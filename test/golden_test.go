package test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshz/internal/coding/wire"
)

// Each file in testdata/v1/files must restore to the values whose hash is in values.sha256, now and in every
// later release. testdata/README.md says how they were made.
func TestGoldenFiles(t *testing.T) {
	golden := filepath.Join(root, "testdata/v1/files")
	for line := range strings.Lines(string(newFolder(t).read(filepath.Join(golden, "values.sha256")))) {
		want, name, _ := strings.Cut(strings.TrimSpace(line), "  ")
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			f.meshz("verify", filepath.Join(golden, name))
			f.meshz("restore -o r.nc", filepath.Join(golden, name))
			original, _, _ := strings.Cut(name, ".")
			f.run("check.py", filepath.Join(golden, "originals", original), "r.nc")
			values, hash := readAll(f.path("r.nc")), sha256.New()
			for _, variable := range slices.Sorted(maps.Keys(values)) {
				hash.Write(wire.Bytes(values[variable]))
			}
			if got := fmt.Sprintf("%x", hash.Sum(nil)); got != want {
				t.Errorf("the values have the hash %s  %s", got, name)
			}
		})
	}
}
