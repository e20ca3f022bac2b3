package bound

import (
	"fmt"
	"strings"

	"meshz/internal/coding/conserve"
	"meshz/internal/coding/quantize"
	"meshz/internal/support/words"
)

// Keeps is what a variable keeps beside its bound.
type Keeps struct {
	// Conserve keeps the weighted mean of each level in each step. Weights names a variable to weigh by too.
	Conserve bool
	Weights  string
	// Monotone keeps the order of all values.
	Monotone bool
	// PerLevel takes each level's own range.
	PerLevel bool
}

// With returns all that either keeps.
func (k Keeps) With(other Keeps) Keeps {
	k.Conserve = k.Conserve || other.Conserve || other.Weights != ""
	k.Monotone = k.Monotone || other.Monotone
	k.PerLevel = k.PerLevel || other.PerLevel
	if k.Weights == "" {
		k.Weights = other.Weights
	}
	return k
}

// Names lists what is kept, as a config has it.
func (k Keeps) Names() (names []string) {
	for _, kind := range []struct {
		name string
		set  bool
	}{{"per level", k.PerLevel}, {"conserve", k.Conserve}, {"monotone", k.Monotone}} {
		if kind.set {
			names = append(names, kind.name)
		}
	}
	return names
}

func (k Keeps) String() string { return strings.Join(k.Names(), ", ") }

// ByLevel reports whether each level has a bound of its own.
func (g Goal) ByLevel() bool { return g.PerLevel || g.AbsByLevel != nil }

// resolveLevels gives each level the bound that it would have as a variable.
func (g Goal) resolveLevels(values Spread) (Bound, error) {
	if g.AbsByLevel != nil && len(g.AbsByLevel) != len(values.Levels) {
		return Bound{}, fmt.Errorf("it has %s, but abs lists %s; give one for each level",
			words.Count(len(values.Levels), "level"), words.Count(len(g.AbsByLevel), "bound"))
	}
	whole := Bound{unit: values.Unit}
	for level, extent := range values.Levels {
		own := Goal{Abs: g.Abs, Rel: g.Rel, Pwrel: g.Pwrel}
		spread := Spread{Extent: extent, Unit: values.Unit}
		if g.AbsByLevel != nil {
			own.Abs = g.AbsByLevel[level]
		}
		if !g.PerLevel {
			spread.Extent = values.Extent
		}
		b, err := own.Resolve(spread, nil)
		if err != nil {
			return b, err
		}
		if b.flat || g.AbsByLevel != nil && own.Abs == 0 {
			b = Bound{unit: 1}
		}
		b.extent = extent
		whole.Levels = append(whole.Levels, b)
		whole.Absolute = max(whole.Absolute, b.Absolute)
		whole.Pointwise = max(whole.Pointwise, b.Pointwise)
	}
	return whole, nil
}

// OfLevel returns the bound that a level has.
func (b Bound) OfLevel(level int) Bound {
	if b.Levels == nil {
		return b
	}
	return b.Levels[level]
}

// Stored returns the absolute bound in stored units.
func (b Bound) Stored() float64 {
	if b.Absolute == 0 {
		return 0
	}
	return b.Absolute / b.unit
}

// LimitsFor returns the bound as the codec takes it, for values of some size whose layers are at some levels.
func (b Bound) LimitsFor(size int, levels []int) quantize.Limits {
	limits := b.limits()
	if b.monotone && !b.flat && limits.Bound > 0 {
		limits.Lattice = quantize.NewLattice(size, limits.Bound, limits.Pointwise, b.extent)
	}
	for i := 0; i < len(levels) && b.Levels != nil; i++ {
		own := b.Levels[levels[i]]
		limits.Layers = append(limits.Layers, quantize.Layer{Bound: own.limits().Bound, Extent: own.extent})
	}
	return limits
}

// Means returns what the codec is told to keep the means of layers at some levels. The weights may be nil.
func (b Bound) Means(levels []int, weights []float64) *conserve.Goal {
	goal := &conserve.Goal{Weights: weights}
	for _, level := range levels {
		goal.Tolerances = append(goal.Tolerances, conserve.Tolerance*b.OfLevel(level).Stored())
	}
	return goal
}
