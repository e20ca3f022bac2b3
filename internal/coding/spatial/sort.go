package spatial

import (
	"math/bits"

	"meshz/internal/support/parallel"
)

// Sort orders items by key, and keeps the order of equal keys.
func Sort(items []Keyed, threads parallel.Threads) {
	radixSort(items, make([]Keyed, len(items)), threads)
}

// radixSort splits on the highest byte of bits that differ, and sorts the parts in parallel.
func radixSort(items, scratch []Keyed, threads parallel.Threads) {
	if len(items) <= 48 {
		insertionSort(items)
		return
	}
	var differing uint64
	for _, item := range items {
		differing |= item.Key ^ items[0].Key
	}
	if differing == 0 {
		return
	}
	shift := uint(max(bits.Len64(differing)-8, 0))
	var starts [257]int
	for _, item := range items {
		starts[int(uint8(item.Key>>shift))+1]++
	}
	for digit := range 256 {
		starts[digit+1] += starts[digit]
	}
	next := starts
	for _, item := range items {
		digit := uint8(item.Key >> shift)
		scratch[next[digit]] = item
		next[digit]++
	}
	copy(items, scratch)
	if threads.Count() > 1 {
		sortParts(items, scratch, starts, threads)
		return
	}
	for digit := range 256 {
		if from, to := starts[digit], starts[digit+1]; to-from > 1 {
			radixSort(items[from:to], scratch[from:to], parallel.One)
		}
	}
}

func sortParts(items, scratch []Keyed, starts [257]int, threads parallel.Threads) {
	parallel.Each(256, threads, func(digit int) {
		radixSort(items[starts[digit]:starts[digit+1]], scratch[starts[digit]:starts[digit+1]], parallel.One)
	})
}

func insertionSort(items []Keyed) {
	for i, item := range items {
		for ; i > 0 && items[i-1].Key > item.Key; i-- {
			items[i] = items[i-1]
		}
		items[i] = item
	}
}
