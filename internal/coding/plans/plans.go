// Package plans keeps the plans of meshes, so that the files of a batch share them.
package plans

import (
	"slices"
	"strconv"
	"sync"

	"meshz/codec/mesh"
	"meshz/internal/coding/stream"
)

// Cache keeps the plans of the meshes used last, so that a batch builds each once. The zero value is ready.
type Cache struct {
	mutex  sync.Mutex
	recent []*cachedPlan // the latest first
}

type cachedPlan struct {
	key    string
	points int
	once   sync.Once
	plan   *stream.Plan
	err    error
}

// A plan is dropped once this many points, or plans, have been used since. The latest few always stay.
const (
	keptPoints     = 4 << 20
	keptPlans      = 32
	keptRegardless = 3
)

// Get returns the plan for a mesh with some hash, and calls build if there is none.
func (c *Cache) Get(hash string, points int, build func() (*mesh.Mesh, error)) (*stream.Plan, error) {
	entry := c.touch(hash, points)
	built := false
	entry.once.Do(func() {
		var m *mesh.Mesh
		m, entry.err = build()
		if entry.err == nil {
			entry.plan, entry.err = stream.NewPlan(m)
		}
		built = true
		if entry.err != nil {
			c.forget(entry)
		}
	})
	if entry.err != nil && !built {
		return c.Get(hash, points, build) // another file's failure says nothing about this one
	}
	return entry.plan, entry.err
}

func (c *Cache) touch(key string, points int) *cachedPlan {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	entry := &cachedPlan{key: key, points: points}
	wanted := func(other *cachedPlan) bool { return other.key == key && other.points == points }
	if i := slices.IndexFunc(c.recent, wanted); i >= 0 {
		entry = c.recent[i]
		c.recent = slices.Delete(c.recent, i, i+1)
	}
	c.recent = slices.Insert(c.recent, 0, entry)
	total := 0
	for i, kept := range c.recent {
		total += kept.points
		if i >= keptRegardless && total > keptPoints || i >= keptPlans {
			c.recent = slices.Delete(c.recent, i, len(c.recent))
			break
		}
	}
	return entry
}

func (c *Cache) forget(entry *cachedPlan) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.recent = slices.DeleteFunc(c.recent, func(other *cachedPlan) bool { return other == entry })
}

// MeshFree returns the plan that takes values to lie on a line, in the order in which they are stored.
func (c *Cache) MeshFree(points int) (*stream.Plan, error) {
	return c.Get("line "+strconv.Itoa(points), points, func() (*mesh.Mesh, error) {
		line := &mesh.Mesh{Points: make([][3]float64, points)}
		for i := range line.Points {
			line.Points[i][0] = float64(i)
		}
		return line, nil
	})
}
