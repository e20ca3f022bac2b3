package quantize

// skipped is the values that cannot widen an extent: the special ones, and those within it.
// The kernel inside counts them at the start of a slice. The assembly depends on this layout.
type skipped struct {
	min, max, huge float64
	fills          [2]float64 // the kernel stops at any other
}

func (f *Fills[T]) skipping(extent Extent) skipped {
	s := skipped{min: extent.Min, max: extent.Max, huge: float64(T(Huge))}
	for i, fill := range f.values[:min(len(f.values), len(s.fills))] {
		s.fills[i] = float64(fill)
	}

	return s
}
