package traversal_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/codec/mesh"
	"meshz/internal/coding/frame1"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/traversal"
	"meshz/internal/support/parallel"
	"meshz/internal/synthetic"
)

func encode(m *mesh.Mesh, values []float64, bound float64) (*traversal.Walk, *traversal.Encoder[float64]) {
	none := quantize.NewFills[float64](quantize.Missing{})
	walk := traversal.NewWalk(traversal.NewGraph(m, parallel.Threads{}))
	encoder := traversal.NewEncoder(walk, values,
		frame1.Choose(values, none, none.Extent(values), bound, false))
	walk.Run(encoder)
	return walk, encoder
}

func TestALinearFieldLeavesOnlyZeroResiduals(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, m := range []*mesh.Mesh{synthetic.Plane(30, 0.3, random), synthetic.Cube(9, 0.2, random)} {
		var values []float64
		for _, p := range m.Points {
			values = append(values, 10+3*p[0]-2*p[1]+p[2])
		}
		walk, encoder := encode(m, values, 1e-3)
		want := slices.Repeat([]uint16{traversal.CodeZero}, len(values)-m.Corners)
		if walk.Sequences != 1 || !slices.Equal(encoder.Codes, want) {
			t.Errorf("with %d corners: %d sequences, and codes from %d to %d",
				m.Corners, walk.Sequences, slices.Min(encoder.Codes), slices.Max(encoder.Codes))
		}
	}
}

func TestAnUnpredictableNodeStartsASequence(t *testing.T) {
	m := synthetic.Plane(2, 0, nil)
	walk, encoder := encode(m, []float64{1, 2, 3, 1e6}, 1e-3)
	if walk.Sequences != 2 || !slices.Equal(encoder.Codes, []uint16{0}) ||
		!slices.Equal(encoder.Exact, []float64{1, 2, 3, 1e6}) {
		t.Errorf("%d sequences, codes %v, exact values %v", walk.Sequences, encoder.Codes, encoder.Exact)
	}
}

type recorder struct{ nodes []int32 }

func (r *recorder) Seed(node int32)                      { r.nodes = append(r.nodes, node) }
func (r *recorder) Predicted(node int32, _ float64) bool { r.Seed(node); return true }

func TestTheWalkIsDepthFirstFromTheLowestIndex(t *testing.T) {
	// Triangle 0 has neighbours 1 and 2, and triangle 1 leads on to 3. Node 6 is in no triangle.
	m := &mesh.Mesh{Points: make([][3]float64, 7), Corners: 3, Simplices: []int32{0, 1, 2, 1, 2, 5, 0, 1, 3, 2, 5, 4}}
	var r recorder
	traversal.NewWalk(traversal.NewGraph(m, parallel.Threads{})).Run(&r)
	if !slices.Equal(r.nodes, []int32{0, 1, 2, 5, 4, 3, 6}) {
		t.Errorf("the order is %v", r.nodes)
	}
}
