package geometry

import (
	"math"
	"slices"
	"testing"

	"meshz/codec/mesh"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
	"meshz/internal/synthetic"
)

// at returns the node of a 3 by 3 by 3 lattice on the unit cube that three digits name.
func at(places ...int32) []int32 {
	for i, place := range places {
		places[i] = place/100 + 3*(place/10%10) + 9*(place%10)
	}
	return places
}

func TestCellsSplitIntoSimplicesThatFillThem(t *testing.T) {
	hexahedron := at(0, 200, 220, 20, 2, 202, 222, 22)
	inner := at(100, 210, 120, 10, 102, 212, 122, 12, 1, 201, 221, 21, 110, 112, 101, 211, 121, 11, 111)
	for _, c := range []struct {
		shape     Shape
		nodes     []int32
		size      float64
		simplices int // or zero for any number
	}{
		{Polygon, at(0, 200, 210, 120, 20, 20), 0.875, 3},
		{Triangle, at(0, 200, 20, 100, 110, 10), 0.5, 4},
		{Quadrilateral, at(0, 200, 220, 20, 100, 210, 120, 10, 110), 1, 8},
		{Tetrahedron, at(0, 200, 20, 2, 100, 110, 10, 1, 101, 11), 1.0 / 6, 8},
		{Pyramid, at(0, 200, 220, 20, 112), 1.0 / 3, 2},
		{Solid, at(0, 200, 20, 2, 202, 22), 0.5, 3},
		{Hexahedron, hexahedron, 1, 6},
		{Hexahedron, at(0, 200, 20, 20, 2, 202, 22, 22), 0.5, 3},
		{Hexahedron, slices.Concat(hexahedron, inner[:12]), 1, 0},
		{Hexahedron, slices.Concat(hexahedron, inner), 1, 48},
	} {
		m := synthetic.Cloud(3, 0, nil)
		list := &cells{points: 27}
		list.add(c.shape, c.nodes, 0)
		list.split(m)
		size := 0.0
		for i := range m.Len() {
			size += m.Size(i)
		}
		used := slices.Compact(slices.Sorted(slices.Values(m.Simplices)))
		if math.Abs(size-c.size) > 1e-12 || c.simplices > 0 && m.Len() != c.simplices ||
			!slices.Equal(used, slices.Compact(slices.Sorted(slices.Values(c.nodes)))) {
			t.Errorf("a %s of %d nodes gives %d simplices of size %g on nodes %v",
				c.shape, len(c.nodes), m.Len(), size, used)
		}
	}
}

func TestNeighboursCutTheirSharedFaceAlike(t *testing.T) {
	m := synthetic.Cloud(3, 0, nil)
	list := &cells{points: 27}
	list.addGrid([]int64{3, 3, 3})
	for i, node := range list.nodes {
		list.nodes[i] = node * 11 % 27
	}
	list.split(m)
	uses := map[[3]int32]int{}
	for i := range m.Simplices {
		uses[[3]int32(slices.Sorted(slices.Values(slices.Delete(slices.Clone(m.Simplex(i/4)), i%4, i%4+1))))]++
	}
	outside := 0
	for _, count := range uses {
		outside += count % 2
	}
	if outside != 6*4*2 {
		t.Errorf("%d triangles have one side, and the cube's surface has 48", outside)
	}
}

func TestAnEmbeddedMeshIsCloseAndSmall(t *testing.T) {
	m := synthetic.Plane(50, 0, nil)
	original := slices.Clone(m.Points)
	data := Snap(m, Pitch(m, false, parallel.Threads{}), parallel.Threads{}).Embed()
	got, err := Unembed(data, len(m.Points))
	if err != nil || !slices.Equal(got.Simplices, m.Simplices) || len(data) > 4*len(m.Points) {
		t.Fatalf("%d bytes, %v", len(data), err)
	}
	for i, p := range got.Points {
		if p != m.Points[i] || ieee.Length(ieee.Sub(p, original[i])) > 0.01/50 {
			t.Fatalf("point %d has moved to %v", i, p)
		}
	}
}

func FuzzUnembed(f *testing.F) {
	data := Snap(synthetic.Plane(4, 0, nil), 0.01, parallel.Threads{}).Embed()
	f.Add(data[:len(data)-4])
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Unembed(wire.Append(slices.Clone(data), wire.Checksum(0, data)), 16)
		if err == nil && (len(m.Points) != 16 || m.Validate() != nil) {
			t.Fatal("an unusable mesh was accepted")
		}
	})
}

func FuzzCells(f *testing.F) {
	f.Add([]byte{17, 1, 2, 5, 4, 10, 11, 14, 13, 6, 1, 3, 7, 2, 5, 4}, []byte{0, 9, 16}, uint8(0), uint8(4))
	f.Add([]byte{16, 2, 3, 1, 2, 4, 3, 1, 2, 10, 3, 4, 1, 2, 5, 4}, []byte{0, 4, 8}, uint8(1), uint8(8))
	widen := func(data []byte) (numbers []int32) {
		for _, b := range data {
			numbers = append(numbers, int32(int8(b)))
		}
		return numbers
	}
	f.Fuzz(func(t *testing.T, indices, offsets []byte, encoding, width uint8) {
		b := &blockData{indices: widen(indices), offsets: widen(offsets), types: widen(indices)}
		b.Block = Block{
			Encoding: []Encoding{CGNS, XDMF, Table, Dual, Ragged, VTK, Sequence, Grid}[encoding%8],
			Shape:    []Shape{Solid, Polygon, Hexahedron, Triangle}[encoding/8%4],
			Base:     int(encoding >> 7),
			Width:    int(width),
			Types:    "types",
			Parts:    []Part{{9, int(width), len(indices)}},
			Dims:     []int64{3, int64(width), 3},
		}
		list := &cells{points: 27}
		m := &mesh.Mesh{Points: synthetic.Cloud(3, 0, nil).Points}
		if list.decode(b) != nil {
			return
		}
		owners := list.split(m)
		if m.Validate() != nil || len(owners) != m.Len() || len(list.centroids(m.Points)) != list.len() {
			t.Fatalf("an unusable mesh: %v", m.Validate())
		}
	})
}
