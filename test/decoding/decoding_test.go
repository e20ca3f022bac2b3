// Package decoding reads the golden files with no other program, so that it can run on any system.
package decoding

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshz/h5io"
	"meshz/internal/coding/wire"
)

func TestGoldenFilesDecodeToTheirHashes(t *testing.T) {
	paths, _ := filepath.Glob("../../testdata/v*/files/*.nc")
	if len(paths) == 0 {
		t.Fatal("there are no golden files")
	}

	for _, path := range paths {
		hash, err := hashOf(path)
		if err != nil {
			t.Fatal(err)
		}

		listed, err := os.ReadFile(filepath.Join(filepath.Dir(path), "values.sha256"))
		if line := fmt.Sprintf("%x  %s", hash, filepath.Base(path)); !strings.Contains(string(listed), line) {
			t.Errorf("%s has the hash %x (%v)", path, hash, err)
		}
	}
}

func hashOf(path string) ([]byte, error) {
	file, err := h5io.Open(path, h5io.Options{})
	if err != nil {
		return nil, err
	}
	defer file.Close()

	hash := sha256.New()
	for _, name := range slices.Sorted(slices.Values(file.Variables())) {
		shape, _ := file.Shape(name) // Read fails too
		values, err := file.Read(name, make([]int64, len(shape)), shape)
		if err != nil {
			return nil, err
		}

		hash.Write(wire.Bytes(values))
	}

	return hash.Sum(nil), nil
}
