package netcdf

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
		data, size, _ := want.layOut()
		if got, err := ReadHeader(bytes.NewReader(data), size); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("through bytes: %+v, %v", got, err)
		}
		if _, err := ReadHeader(bytes.NewReader(data), size-1); err == nil {
			t.Error("a file one byte short was accepted")
		}
	}
}

func FuzzReadHeader(f *testing.F) {
	for _, version := range []int{1, 2, 5} {
		data, _, _ := example(version).layOut()
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		const size = 1 << 16
		h, err := ReadHeader(bytes.NewReader(data), size)
		if err != nil {
			return
		}
		for _, o := range h.Tree().Datasets() {
			if o.IsVariable() && o.Bytes() > size {
				t.Fatalf("%s has more bytes than the file", o.Path)
			}
		}
	})
}
