package compact

import (
	"encoding/json"
	"fmt"
	"sync"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/parallel"
)

// Arrays gives rules and recipes the values of compact variables, and converts each only once.
type Arrays struct {
	// Values returns a variable's description and its little-endian values.
	Values  func(path string) (*Variable, []byte, error)
	Threads parallel.Threads
	made    sync.Map
}

func once[T any](a *Arrays, key string, make func() (T, error)) (T, error) {
	stored, _ := a.made.LoadOrStore(key, sync.OnceValues(make))
	get, _ := stored.(func() (T, error))
	return get()
}

func numbers[N float64 | int32](a *Arrays, path string) ([]N, error) {
	return once(a, fmt.Sprintf("%T %s", N(0), path), func() ([]N, error) {
		c, values, err := a.Values(path)
		if err != nil {
			return nil, err
		}
		_, wantsFloats := any(N(0)).(float64)
		if c.Size == wire.Size[N]() && (c.Class == tree.Float) == wantsFloats {
			return wire.View[N](values), nil
		}
		converted := make([]N, c.Count)
		tree.Numbers(&tree.Type{Class: c.Class, Size: c.Size}, values, converted)
		return converted, nil
	})
}

// Floats returns a variable's values, which the caller must not change.
func (a *Arrays) Floats(path string) ([]float64, error) { return numbers[float64](a, path) }

// Indices is Floats for a table.
func (a *Arrays) Indices(path string) ([]int32, error) { return numbers[int32](a, path) }

// Width returns the length of a variable's rows.
func (a *Arrays) Width(path string) int {
	if c, _, err := a.Values(path); err == nil {
		return c.Width
	}
	return 0
}

// Points returns the positions that some coordinates give.
func (a *Arrays) Points(c geometry.Coordinates) ([]ieee.Vec, error) {
	key, _ := json.Marshal(c) // it came from JSON, or goes there
	return once(a, string(key), func() ([]ieee.Vec, error) {
		return c.Read(geometry.Source{Arrays: a, Threads: a.Threads})
	})
}

// Kept returns the values at a path, and gets them only once.
func (a *Arrays) Kept(path string, get func() ([]byte, error)) ([]byte, error) {
	return once(a, "bytes "+path, get)
}
