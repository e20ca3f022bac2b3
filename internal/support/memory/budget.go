package memory

import "sync"

// Budget makes work wait until the memory that it needs is free.
type Budget struct {
	changed     *sync.Cond
	limit, used int64
}

// NewBudget allows limit bytes at once.
func NewBudget(limit int64) *Budget {
	return &Budget{changed: sync.NewCond(new(sync.Mutex)), limit: limit}
}

// Reserve waits for bytes and returns the function that frees them. Work larger than the limit runs alone.
func (b *Budget) Reserve(bytes int64) (release func()) {
	b.changed.L.Lock()
	for b.used > 0 && b.used+bytes > b.limit {
		b.changed.Wait()
	}
	b.used += bytes
	b.changed.L.Unlock()
	return func() {
		b.changed.L.Lock()
		b.used -= bytes
		b.changed.L.Unlock()
		b.changed.Broadcast()
	}
}
