// Package memory allocates the large buffers that fields and plans need.
package memory

import "unsafe"

// Resize returns a slice of n elements, in the memory of s where that is enough. Contents are unspecified.
func Resize[T any](s []T, n int) []T {
	if cap(s) >= n {
		return s[:n]
	}
	return Make[T](n)
}

// Make is make, with huge pages for a large slice: walks in spatial order touch pages all over it.
func Make[T any](n int) []T {
	s := make([]T, n)
	if size := n * int(unsafe.Sizeof(*new(T))); size >= 4<<20 {
		preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}
