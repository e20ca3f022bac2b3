package traversal

// Visitor codes the nodes that a walk reaches. Both methods set the node's entry in the walk's values.
type Visitor interface {
	// Seed codes a node exactly.
	Seed(node int32)
	// Predicted codes a node from its prediction, or an end mark and false where it is unpredictable.
	Predicted(node int32, prediction float64) bool
}

// Walk is the state of one pass over a mesh.
type Walk struct {
	*Graph
	// Values holds the decoded value of each known node, in pitches.
	Values []float64
	// Known says which nodes have been decoded.
	Known []bool
	// Arrange, if set, reorders the simplices to go to from one; the first is taken first.
	// The file format leaves it nil.
	Arrange func(w *Walk, from int32, next []int32)
	// Sequences counts the seeds so far.
	Sequences int

	entered []bool
	stack   []move
	next    []int32
}

type move struct{ from, to int32 }

// NewWalk allocates a walk, which can run many times.
func NewWalk(g *Graph) *Walk {
	return &Walk{
		Graph:   g,
		Values:  make([]float64, len(g.Points)),
		Known:   make([]bool, len(g.Points)),
		entered: make([]bool, g.Len()),
	}
}

// Run visits every node. Each sequence starts at the lowest simplex that has an unknown node.
// Nodes in no simplex come last, each predicted by the node before it.
func (w *Walk) Run(v Visitor) {
	clear(w.Known)
	clear(w.entered)
	w.Sequences = 0
	for seed := range int32(w.Len()) {
		if w.Unknown(seed) < 0 {
			continue
		}
		for node := w.Unknown(seed); node >= 0; node = w.Unknown(seed) {
			v.Seed(node)
			w.Known[node] = true
		}
		w.Sequences++
		w.sequence(v, seed)
	}
	previous := 0.0
	for node, known := range w.Known {
		if !known && !v.Predicted(int32(node), previous) {
			v.Seed(int32(node))
		}
		previous = w.Values[node]
	}
}

// Unknown returns the first corner of a simplex that has not been decoded, or -1.
func (w *Walk) Unknown(simplex int32) int32 {
	for _, node := range w.Simplex(int(simplex)) {
		if !w.Known[node] {
			return node
		}
	}
	return -1
}

// sequence walks depth first until a node is unpredictable or there is nowhere to go.
func (w *Walk) sequence(v Visitor, seed int32) {
	w.stack = append(w.stack[:0], move{seed, seed})
	for len(w.stack) > 0 {
		last := w.stack[len(w.stack)-1]
		w.stack = w.stack[:len(w.stack)-1]
		if w.entered[last.to] {
			continue
		}
		if node := w.Unknown(last.to); node >= 0 {
			if !v.Predicted(node, w.Extrapolate(last.from, node, w.Values)) {
				return
			}
			w.Known[node] = true
		}
		w.entered[last.to] = true
		w.next = w.next[:0]
		for _, other := range w.Across(last.to) {
			if other >= 0 && !w.entered[other] {
				w.next = append(w.next, other)
			}
		}
		if w.Arrange != nil {
			w.Arrange(w, last.to, w.next)
		}
		for i := len(w.next) - 1; i >= 0; i-- {
			w.stack = append(w.stack, move{last.to, w.next[i]})
		}
	}
}
