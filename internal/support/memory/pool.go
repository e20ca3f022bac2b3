package memory

import (
	"slices"
	"sync"
)

// Pool reuses byte buffers. Unlike a sync.Pool it never holds more than were in use at once.
type Pool struct {
	mutex sync.Mutex
	free  [][]byte
}

// Get returns a buffer of n bytes, aligned for any number. Contents are unspecified.
func (p *Pool) Get(n int) []byte {
	p.mutex.Lock()
	var buffer []byte
	if i := slices.IndexFunc(p.free, func(b []byte) bool { return cap(b) >= n }); i >= 0 {
		buffer = p.free[i]
		p.free = slices.Delete(p.free, i, i+1)
	} else if len(p.free) > 0 {
		p.free = slices.Delete(p.free, 0, 1)
	}
	p.mutex.Unlock()
	return Resize(buffer, (n+7)&^7)[:n]
}

// Put takes a buffer back.
func (p *Pool) Put(buffer []byte) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.free = append(p.free, buffer)
}
