package route

// factorization is LDLᵀ of a symmetric matrix, built a row at a time. See docs/spec/stream.md, "Weights".
type factorization struct {
	scaled  [Neighbours + 1][Neighbours]float32
	inverse [Neighbours + 1]float32
	plain   [Neighbours]float32 // the row being added, before its scaling
	pivot   float32             // the last
}

func (f *factorization) eliminate(entry float32, b int) float32 {
	for c := range b {
		entry -= float32(f.plain[c] * f.scaled[b][c])
	}
	return entry
}

func (f *factorization) addEntry(entry float32, a, b int) {
	f.plain[b] = f.eliminate(entry, b)
	f.scaled[a][b] = f.plain[b] * f.inverse[b]
}

func (f *factorization) addPivot(diagonal, floor float32, a int) {
	f.pivot = f.eliminate(diagonal+floor, a)
	if !(f.pivot > floor) {
		f.pivot = floor
	}
	f.inverse[a] = 1 / f.pivot
}

// substitute solves for the row after the unknowns, and returns one less their sum.
// Where degenerate neighbours make them huge, they are all zero.
func (f *factorization) substitute(w []float32) (rest float32) {
	const soundSize = 16
	rest, size := float32(1), float32(0)
	for a := len(w) - 1; a >= 0; a-- {
		w[a] = f.scaled[len(w)][a]
		for b := len(w) - 1; b > a; b-- {
			w[a] -= float32(f.scaled[b][a] * w[b])
		}
		rest -= w[a]
		size += Abs(w[a])
	}
	if !(size < soundSize) {
		clear(w)
		return 1
	}
	return rest
}
