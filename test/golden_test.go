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

// Each golden file must restore to the values whose hash is in values.sha256, now and in every later release.
// testdata/README.md says how they were made.
func TestGoldenFilesOfFormat1(t *testing.T) { checkGoldenFiles(t, "v1") }

func TestGoldenFilesOfFormat2(t *testing.T) { checkGoldenFiles(t, "v2") }

func checkGoldenFiles(t *testing.T, version string) {
	golden := filepath.Join(root, "testdata", version, "files")
	hashes := string(newFolder(t).read(filepath.Join(golden, "values.sha256")))
	paths, _ := filepath.Glob(filepath.Join(golden, "*.nc"))
	if listed := strings.Count(hashes, "\n"); len(paths) == 0 || len(paths) != listed {
		t.Errorf("there are %d files and %d hashes", len(paths), listed)
	}
	for _, path := range paths {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			f.meshz("verify", path)
			f.meshz("restore -o r.nc", path)
			original, _, _ := strings.Cut(name, ".")
			originals, _ := filepath.Glob(filepath.Join(root, "testdata/*/files/originals", original))
			f.run("check.py", originals[0], "r.nc")
			if !strings.Contains(name, "copy") {
				f.meshz("restore --no-provenance -o bare.nc", path)
				f.sameOutput(originals[0], "bare.nc", "sh", "-c", `h5dump -H "$0" 2>/dev/null || ncdump -h "$0"`)
			}
			values := readAll(f.path("r.nc"))
			hash := sha256.New()
			for _, variable := range slices.Sorted(maps.Keys(values)) {
				hash.Write(wire.Bytes(values[variable]))
			}
			if got := fmt.Sprintf("%x  %s", hash.Sum(nil), name); !strings.Contains(hashes, got) {
				t.Errorf("the values have the hash %s", got)
			}
		})
	}
}
