package test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// The go.mod is the one that docs/usage.md tells users to write.
func TestAProgramWrittenAgainstRelease1StillWorks(t *testing.T) {
	f := newFolder(t)
	source := string(f.read(filepath.Join(root, "test/outside/release1.go")))
	f.write("main.go", []byte(strings.TrimPrefix(source, "//go:build ignore\n")))
	f.write("go.mod", fmt.Appendf(nil, "module outside\n\nrequire meshz v0.0.0\n\nreplace meshz => %q\n", root))
	f.copy(filepath.Join(root, "go.sum"), "go.sum")
	f.sample("a.nc")
	f.expect(0, says("the API of 1.0.0 works"), "go", "run", "-mod=mod", ".", "a.nc")
}
