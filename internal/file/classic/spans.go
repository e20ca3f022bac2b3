package classic

import (
	"cmp"
	"iter"
	"slices"

	"meshz/internal/file/tree"
)

// span is a run of bytes in a file.
type span struct{ start, size int64 }

func (s span) end() int64 { return s.start + s.size }

// slabs returns where the fixed variables are, and where the others are in the first record, each in file order.
func (h *Header) slabs() (fixed, record []span) {
	for i := range h.Variables {
		v := &h.Variables[i]
		if h.isRecord(v) {
			record = append(record, span{v.begin, h.slab(v)})
		} else {
			fixed = append(fixed, span{v.begin, h.slab(v)})
		}
	}
	byStart := func(a, b span) int { return cmp.Compare(a.start, b.start) }
	slices.SortFunc(fixed, byStart)
	slices.SortFunc(record, byStart)
	return fixed, record
}

// overlaps reports whether some byte would belong to two variables, or to one and the header.
func (h *Header) overlaps() bool {
	all, record := h.slabs()
	if h.Records > 0 && len(record) > 0 {
		nextRecord := span{start: record[0].start + h.RecordSize()}
		all = slices.Concat(all, record, []span{nextRecord})
	}
	taken := int64(len(h.encode()))
	for _, s := range all {
		if s.start < taken {
			return true
		}
		taken = s.end()
	}
	return false
}

// valuesEnd returns the offset after the last value, or after the header where there is none.
func (h *Header) valuesEnd() int64 {
	fixed, record := h.slabs()
	switch {
	case h.Records > 0 && len(record) > 0:
		return record[len(record)-1].end() + tree.Product([]int64{h.Records - 1, h.RecordSize()})
	case len(fixed) > 0:
		return fixed[len(fixed)-1].end()
	}
	return int64(len(h.encode()))
}

// End returns the declared end of the file: that of its last value with the padding, or where its first record is due.
func (h *Header) End() int64 {
	_, record := h.slabs()
	if len(record) == 0 {
		return padded(h.valuesEnd())
	}
	return max(record[0].start+h.Records*h.RecordSize(), h.valuesEnd())
}

// recordsIn returns how many whole records a file of some size has.
func (h *Header) recordsIn(size int64) int64 {
	_, record := h.slabs()
	if len(record) == 0 || size < record[len(record)-1].end() {
		return 0
	}
	return 1 + (size-record[len(record)-1].end())/h.RecordSize()
}

// gaps yields, in order, the spans after the header and before an end that hold no value.
func (h *Header) gaps(end int64) iter.Seq[span] {
	return func(yield func(span) bool) {
		at := int64(len(h.encode()))
		pass := func(values span) bool {
			gap := span{at, values.start - at}
			at = values.end()
			return gap.size <= 0 || yield(gap)
		}
		fixed, record := h.slabs()
		for _, s := range fixed {
			if !pass(s) {
				return
			}
		}
		stride := h.RecordSize()
		for r := int64(0); r < h.Records && len(record) > 0; r++ {
			for _, s := range record {
				if !pass(span{s.start + r*stride, s.size}) {
					return
				}
			}
		}
		pass(span{start: end})
	}
}

// valueBytes returns the size of all values together.
func (h *Header) valueBytes() (bytes int64) {
	fixed, record := h.slabs()
	for _, s := range fixed {
		bytes += s.size
	}
	for _, s := range record {
		bytes += s.size * h.Records
	}
	return bytes
}

// runs yields the spans that hold a box of a variable, in the order of its values.
func (h *Header) runs(v *Variable, box tree.Box) iter.Seq[span] {
	// The axes from inner on make one run, and each of those before has a stride.
	inner := len(v.Dimensions)
	run := span{v.begin, int64(v.Type.size())}
	strides := make([]int64, len(v.Dimensions))
	stride := run.size
	for axis, d := range slices.Backward(v.Dimensions) {
		length := h.Dimensions[d].Length
		if length == 0 {
			stride = h.RecordSize()
		}
		if inner == axis+1 && run.size == stride {
			inner = axis
			run.size *= box.Count[axis]
		}
		run.start += box.Start[axis] * stride
		strides[axis] = stride
		stride *= length
	}
	return func(yield func(span) bool) {
		for i := range tree.Product(box.Count[:inner]) {
			next := run
			rest := i
			for axis, count := range slices.Backward(box.Count[:inner]) {
				next.start += rest % count * strides[axis]
				rest /= count
			}
			if !yield(next) {
				return
			}
		}
	}
}
