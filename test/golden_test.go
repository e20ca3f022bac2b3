package test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshz/internal/archive"
	"meshz/internal/coding/wire"
)

// Each golden file must restore to the values whose hash is in values.sha256, now and in every later release.
// testdata/README.md says how they were made.
func TestGoldenFilesOfFormat1(t *testing.T) { eachGoldenFile(t, "v1", checkGoldenFile) }
func TestGoldenFilesOfFormat2(t *testing.T) { eachGoldenFile(t, "v2", checkGoldenFile) }
func TestGoldenFilesOfFormat3(t *testing.T) { eachGoldenFile(t, "v3", checkGoldenFile) }
func TestGoldenFilesOfFormat4(t *testing.T) { eachGoldenFile(t, "v4", checkGoldenFile) }

func TestGoldenFilesUpgrade(t *testing.T) {
	for _, version := range []string{"v1", "v2", "v3"} {
		t.Run(version, func(t *testing.T) { eachGoldenFile(t, version, checkUpgrade) })
	}
}

func eachGoldenFile(t *testing.T, version string, check func(f *folder, path string)) {
	golden := filepath.Join(root, "testdata", version, "files")
	hashes := string(newFolder(t).read(filepath.Join(golden, "values.sha256")))
	paths, _ := filepath.Glob(filepath.Join(golden, "*.nc"))
	if listed := strings.Count(hashes, "\n"); len(paths) == 0 || len(paths) != listed {
		t.Errorf("there are %d files and %d hashes", len(paths), listed)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { check(newFolder(t), path) })
	}
}

func checkGoldenFile(f *folder, path string) {
	name := filepath.Base(path)
	f.meshz("verify", path)
	f.meshz("restore -o r.nc", path)
	original, _, _ := strings.Cut(name, ".")
	originals, _ := filepath.Glob(filepath.Join(root, "testdata/*/files/originals", original))
	f.run("check.py", originals[0], "r.nc")
	if !strings.Contains(name, "copy") {
		f.meshz("restore --no-provenance -o bare.nc", path)
		f.sameOutput(originals[0], "bare.nc", "sh", "-c", `h5dump -H "$0" 2>/dev/null || ncdump -h "$0"`)
	}
	f.hasGoldenValues("r.nc", path)
}

func (f *folder) hasGoldenValues(restored, golden string) {
	values := readAll(f.path(restored))
	hash := sha256.New()
	for _, variable := range slices.Sorted(maps.Keys(values)) {
		hash.Write(wire.Bytes(values[variable]))
	}
	got := fmt.Appendf(nil, "%x  %s", hash.Sum(nil), filepath.Base(golden))
	if !bytes.Contains(f.read(filepath.Join(filepath.Dir(golden), "values.sha256")), got) {
		f.Errorf("the values have the hash %s", got)
	}
}

func checkUpgrade(f *folder, path string) {
	if strings.Contains(path, "copy.nc") {
		f.expect(0, says("skipped"), words("upgrade -o new.nc", path)...)
		return
	}
	originals, _ := filepath.Glob(filepath.Join(root, "testdata/*/files/originals"))
	f = f.with(archive.MeshPathVariable + "=" + strings.Join(originals, ":"))
	f.expect(0, says("meshz upgrade"), words("info", path)...)
	f.meshz("restore -o r.nc", path)
	for _, layout := range []string{"opaque", "filter"} {
		f.copy(path, "new.nc")
		f.meshz("upgrade --in-place new.nc --layout " + layout)
		if r := f.result("verify new.nc"); r.Warnings != nil {
			f.Error(r.Warnings)
		}
		f.meshz("restore -f -o again.nc new.nc")
		f.sameBytes("r.nc", "again.nc")
	}
	f.expect(0, says("in format 4 already"), words("upgrade --in-place new.nc")...)
	if f.try("ncra", "-O", "r.nc", "want.nc").status == 0 {
		f.withPlugin().run("ncra", "-O", "new.nc", "got.nc")
		f.withPlugin().sameOutput("want.nc", "got.nc", "ncks", "-H", "-C", "--trd")
	}
}
