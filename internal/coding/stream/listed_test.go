package stream_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"strings"
	"testing"

	"meshz/codec/mesh"
	"meshz/internal/coding/wire"
)

// checkListed makes sure that a decoder in another language has all that it needs for a golden stream.
func (s sample[T]) checkListed(t *testing.T, name string) {
	const mostPoints = 1000 // a larger mesh would take too much room
	if s.shape.Points > mostPoints {
		return
	}

	hash := s.mesh.Hash()
	row := fmt.Sprintf("%s\t%T\t%d\t%d\t%d\t%s\n", name, T(0), s.shape.Outer, s.shape.Points, s.shape.Inner, hash)
	checkHas(t, "../../../testdata/streams.tsv", []byte(row))

	hashed := asHashed(s.mesh)
	if sum := sha256.Sum256(hashed); !strings.HasPrefix(hex.EncodeToString(sum[:]), hash) {
		t.Fatal("the hash of a mesh is not what the specification says")
	}

	checkHas(t, "../../../testdata/meshes/"+hash+".bin", hashed)
}

func asHashed(m *mesh.Mesh) []byte {
	data := wire.Append(nil, int64(len(m.Points)), int64(m.Len()))
	data = wire.Append(data, m.Period[:]...)
	for _, point := range m.Points {
		data = wire.Append(data, point[:]...)
	}

	data = wire.Append(data, m.Simplices...)
	for _, direction := range m.Directions {
		data = wire.Append(data, direction[:]...)
	}

	return data
}

func checkHas(t *testing.T, path string, wanted []byte) {
	contents, _ := os.ReadFile(path) // one that is not there has nothing
	switch {
	case bytes.Contains(contents, wanted):
	case !*create:
		t.Errorf("%s is out of date; run this test with -create", path)
	default:
		if err := os.WriteFile(path, append(contents, wanted...), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
