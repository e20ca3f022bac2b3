package purehdf5

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// FuzzFiles passes every checksum, so that the damage reaches the structures behind them.
func FuzzFiles(f *testing.F) {
	golden, _ := filepath.Glob("../../../testdata/v*/files/*")
	for _, path := range golden {
		if data, _ := os.ReadFile(path); len(data) < 40<<10 {
			f.Add(data)
		}
	}

	ignoresChecksums = true
	f.Cleanup(func() { ignoresChecksums = false })
	f.Fuzz(func(t *testing.T, data []byte) {
		err := readAll(data)
		if err != nil && !errors.Is(err, problem.ErrCorrupt) && !errors.Is(err, problem.ErrUnsupported) {
			t.Errorf("a failure of no kind: %v", err)
		}
	})
}

func readAll(data []byte) error {
	file, err := Open(bytes.NewReader(data), int64(len(data)), "")
	if err != nil {
		return err
	}

	for _, o := range file.Root.Datasets() {
		if o.Bytes() < 1<<20 && o.Space.Len() > 0 {
			_, failure := file.ReadSerial(o, tree.Whole(o.Space.Dims))
			_, unlisted := file.ListChunks(o, 9)
			err = errors.Join(err, failure, unlisted)
		}
	}

	return err
}

func TestLookup3HasItsPublishedValues(t *testing.T) {
	if empty, text := lookup3(nil), lookup3([]byte("Four score and seven years ago")); empty != 0xdeadbeef ||
		text != 0x17770551 {
		t.Errorf("it gives %x and %x", empty, text)
	}
}
