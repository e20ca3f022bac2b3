package main

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"meshz/internal/bench/corpus"
	"meshz/internal/coding/frame1"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/traversal"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// ordered is an encoder that notes the order in which it takes the nodes.
type ordered struct {
	*traversal.Encoder[float64]
	nodes []int32
}

func (o *ordered) Seed(node int32) {
	o.nodes = append(o.nodes, node)
	o.Encoder.Seed(node)
}

func (o *ordered) Predicted(node int32, prediction float64) bool {
	predictable := o.Encoder.Predicted(node, prediction)
	if predictable {
		o.nodes = append(o.nodes, node)
	}
	return predictable
}

var walks = []string{"lowest index", "highest index", "mixed", "accuracy first"}

// walk codes a layer in one of the paper's four orders, and returns its size and the order of its nodes.
func walk(name string, graph *traversal.Graph, f *corpus.Field, bound float64) (bytes int, nodes []int32) {
	values := f.Values()
	w := traversal.NewWalk(graph)
	frame := frame1.Choose(values, quantize.NewFills[float64](f.Missing), f.Extent, bound, false)
	miss := func(from, to int32) float64 {
		if node := w.Unknown(to); node >= 0 && frame.Ordinary(values[node]) {
			return math.Abs(frame.Position(values[node]) - w.Extrapolate(from, node, w.Values))
		}
		return math.Inf(1)
	}
	w.Arrange = func(w *traversal.Walk, from int32, next []int32) {
		switch {
		case name == "highest index" || name == "mixed" && rand.NewPCG(uint64(w.Sequences), 1).Uint64()%2 == 0:
			slices.Reverse(next)
		case name == "accuracy first":
			slices.SortStableFunc(next, func(a, b int32) int { return cmp.Compare(miss(from, a), miss(from, b)) })
		}
	}
	encoder := &ordered{Encoder: traversal.NewEncoder(w, values, frame)}
	w.Run(encoder)
	stream := encoder.Append(nil)
	if name == "accuracy first" { // it depends on the values, so a decoder must be told it
		var steps []byte
		for i := 1; i < len(encoder.nodes); i++ {
			steps = binary.AppendVarint(steps, int64(encoder.nodes[i]-encoder.nodes[i-1]))
		}
		stream = wire.Zstd(stream, steps)
	}
	return len(stream), encoder.nodes
}

// ablate compares orders of traversal, and the peers on values in the file's order and in the traversal's.
func ablate(fields []*corpus.Field) {
	ratios := map[string][][]float64{}
	names := slices.Clone(walks)
	count := 0
	for _, peer := range arrayPeers() {
		names = append(names, peer.program+" in the file's order", peer.program+" in traversal order")
	}
	for _, name := range names {
		ratios[name] = make([][]float64, len(bounds))
	}
	for _, whole := range fields {
		values := whole.Values()
		first := make([]float64, whole.Params.Points)
		for point := range first {
			first[point] = values[point*whole.Params.Inner]
		}
		f := whole.With(first)
		if f.Mesh.Len() == 0 || f.Extent.Width() == 0 {
			continue
		}
		count++
		graph := traversal.NewGraph(f.Mesh, parallel.Threads{})
		for j, rel := range bounds {
			bound := rel * f.Extent.Width()
			reordered := []float64(nil)
			note := func(name string, ratio float64) { ratios[name][j] = append(ratios[name][j], ratio) }
			for _, name := range walks {
				bytes, nodes := walk(name, graph, f, bound)
				note(name, float64(len(f.Data))/float64(bytes))
				for i := 0; i < len(nodes) && name == walks[0]; i++ {
					reordered = append(reordered, first[nodes[i]])
				}
			}
			for _, peer := range arrayPeers() {
				note(peer.program+" in the file's order", peer.best(f, bound).ratio(f))
				note(peer.program+" in traversal order", peer.best(f.With(reordered), bound).ratio(f))
			}
		}
	}
	rows := table{{"variant"}}
	for _, rel := range bounds {
		rows[0] = append(rows[0], fmt.Sprintf("%.0e", rel))
	}
	for _, name := range names {
		row := []any{name}
		for j := range bounds {
			row = append(row, geometricMean(ratios[name][j]))
		}
		rows.add(row...)
	}
	rows.print(fmt.Sprintf("Ablation: geometric mean ratio over the first layers of %d fields", count))
}
