package classic

import (
	"bytes"
	"reflect"
	"testing"
)

func example(version int) *Header {
	return &Header{
		Version: version, Records: 3, Dimensions: []Dimension{{"time", 0}, {"n", 5}, {"m", 3}},
		Attributes: []Attribute{{"_NCProperties", Char, []byte("abc")}, {"pair", Int, []byte{1, 0, 0, 0, 2, 0, 0, 0}}},
		Variables: []Variable{
			{Name: "n", Dimensions: []int{1, 2}, Type: Char}, {Name: "m", Dimensions: []int{1}, Type: Float64},
			{Name: "odd", Dimensions: []int{0, 2}, Type: 3, Attributes: []Attribute{{"NAME", Char, []byte("x")}}},
		},
	}
}

func TestAHeaderSurvivesBytesAndTrees(t *testing.T) {
	for _, version := range []int{1, 2, 5} {
		want := example(version)
		if got, err := FromTree(want.Tree(), version); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("through a tree: %+v, %v", got, err)
		}
		want.placeTightly()
		data, size := want.encode(), want.End()
		if got, err := ReadHeader(bytes.NewReader(data), size); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("through bytes: %+v, %v", got, err)
		}
		if _, err := ReadHeader(bytes.NewReader(data), size-1); err == nil {
			t.Error("a file one byte short was accepted")
		}
	}
}

// FuzzOpen takes any file that opens apart, and puts it together again.
func FuzzOpen(f *testing.F) {
	for _, version := range []int{1, 2, 5} {
		h := example(version)
		h.placeTightly()
		f.Add(append(h.encode(), bytes.Repeat([]byte{7}, 100)...))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Open(inMemory(data), int64(len(data)))
		if err != nil {
			return
		}
		layout, err := file.Layout()
		if err != nil {
			t.Fatal(err)
		}
		h, err := FromTree(file.Tree(), file.Version)
		if err != nil {
			t.Fatal(err)
		}
		if size, err := file.Rebuilds(h, layout); err != nil || size != min(file.End(), int64(len(data))) {
			t.Fatalf("%d bytes are accounted for: %v", size, err)
		}
	})
}

type inMemory []byte

func (m inMemory) ReadAt(data []byte, at int64) (int, error) {
	return bytes.NewReader(m).ReadAt(data, at)
}
func (m inMemory) WriteAt(data []byte, at int64) (int, error) { return copy(m[at:], data), nil }
