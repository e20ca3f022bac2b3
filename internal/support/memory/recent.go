package memory

import (
	"iter"
	"slices"
	"sync"
)

// Room is how much a cache keeps.
type Room struct {
	// Items limits their number. Size, unless it is zero, limits the sum of their sizes.
	Items, Size int
	// Regardless is how many of the latest stay, however large they are. The very latest always does.
	Regardless int
}

// Recent keeps the items that were used last. The zero value is ready. It is not safe for concurrent use.
type Recent[K comparable, V any] struct {
	items []item[K, V] // the latest first
}

type item[K comparable, V any] struct {
	key   K
	value V
	size  int
}

// Get returns an item, and makes it the latest.
func (r *Recent[K, V]) Get(key K) (value V, isThere bool) {
	i := r.find(key)
	if i < 0 {
		return value, false
	}

	found := r.items[i]
	copy(r.items[1:], r.items[:i])
	r.items[0] = found
	return found.value, true
}

func (r *Recent[K, V]) find(key K) int {
	return slices.IndexFunc(r.items, func(it item[K, V]) bool { return it.key == key })
}

// Put adds an item that is not there yet, and returns those that it pushes out.
func (r *Recent[K, V]) Put(key K, value V, size int, room Room) (dropped []V) {
	dropped = r.MakeRoom(size, room)
	r.items = slices.Insert(r.items, 0, item[K, V]{key, value, size})
	return dropped
}

// MakeRoom drops and returns the items that one more of some size would push out.
func (r *Recent[K, V]) MakeRoom(size int, room Room) (dropped []V) {
	for i, it := range r.items {
		size += it.size
		count := i + 2 // with this one, and the one to come
		if count > room.Items || count > room.Regardless && room.Size > 0 && size > room.Size {
			return r.dropFrom(i)
		}
	}

	return nil
}

// Remove drops an item, if it is there.
func (r *Recent[K, V]) Remove(key K) {
	if i := r.find(key); i >= 0 {
		r.items = slices.Delete(r.items, i, i+1)
	}
}

// Clear drops and returns them all.
func (r *Recent[K, V]) Clear() []V { return r.dropFrom(0) }

func (r *Recent[K, V]) dropFrom(first int) (dropped []V) {
	for _, it := range r.items[first:] {
		dropped = append(dropped, it.value)
	}

	r.items = slices.Delete(r.items, first, len(r.items))
	return dropped
}

// All yields the items, the latest first.
func (r *Recent[K, V]) All() iter.Seq[V] {
	return func(yield func(V) bool) {
		for _, it := range r.items {
			if !yield(it.value) {
				return
			}
		}
	}
}

// Shared is a Recent for many goroutines, in which each item is built once however many want it.
// The zero value is ready.
type Shared[K comparable, V any] struct {
	mutex  sync.Mutex
	recent Recent[K, func() (V, error)]
}

// Get returns an item, and calls build if it is not there. A failure is not kept.
func (s *Shared[K, V]) Get(key K, size int, room Room, build func() (V, error)) (V, error) {
	s.mutex.Lock()
	get, isThere := s.recent.Get(key)
	if !isThere {
		get = sync.OnceValues(func() (V, error) { return s.buildOrForget(key, build) })
		s.recent.Put(key, get, size, room)
	}

	s.mutex.Unlock()

	value, err := get()
	if err != nil && isThere {
		return s.Get(key, size, room, build) // another caller's failure says nothing of this one's way to build it
	}

	return value, err
}

func (s *Shared[K, V]) buildOrForget(key K, build func() (V, error)) (V, error) {
	value, err := build()
	if err != nil {
		s.mutex.Lock()
		defer s.mutex.Unlock()

		s.recent.Remove(key)
	}

	return value, err
}

// Clear drops them all.
func (s *Shared[K, V]) Clear() {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	s.recent.Clear()
}
