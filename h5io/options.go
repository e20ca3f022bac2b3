package h5io

import (
	"errors"
	"fmt"
	"math"
	"time"

	"meshz/internal/decide/bound"
	"meshz/internal/decide/config"
)

// Options is what every operation may be told. The zero value is usable.
type Options struct {
	// Mesh is a file that has the mesh, where the input does not.
	Mesh string
	// Threads limits the work done at once. Zero means every core.
	Threads int
	// MinAge is how long a file must have gone unchanged to be converted in place. A negative one means no time.
	// Zero means an hour where the system does not show whether a program is writing the file, and no time elsewhere.
	MinAge time.Duration
}

// Bound is how close a variable must stay. Where several fields are set the tightest holds,
// and with none it stays exact.
type Bound struct {
	// Abs is in the variable's units, Rel a fraction of its range, and Pwrel a fraction of each value.
	Abs, Rel, Pwrel float64
	// PSNR and CPSNR are floors in decibels.
	PSNR, CPSNR float64
	// Fills are values to keep exact, beyond those that the variable declares.
	Fills []float64
	// PerLevel takes Rel of each level's own range. AbsByLevel, if not nil, has an Abs for each level.
	PerLevel   bool
	AbsByLevel []float64
	// Conserve keeps the area-weighted mean of each level in each step. Weights names a variable to weigh by too.
	Conserve bool
	Weights  string
	// Monotone keeps the order of the values. It goes with neither Conserve nor bounds by level.
	Monotone bool
}

// Rule gives a bound to the variables with a name, or that match a pattern.
type Rule struct {
	Name  string
	Bound Bound
}

// CompressOptions says how to compress.
type CompressOptions struct {
	Options
	// Default is for fields that no rule names. An exact name wins, then the first pattern that matches.
	Default Bound
	Rules   []Rule
	// ConfigFile takes the place of Default and Rules.
	ConfigFile string
	// Predictor is "auto" (the default), "kriging" or "traversal". Layout is "filter" (the default) or "opaque".
	Predictor, Layout string
	// LinkMesh stores the path and hash of Mesh, not a copy.
	LinkMesh bool
	// LossyRestarts applies bounds to restart files too.
	LossyRestarts bool
	// LossyPacked applies them to integers that have a scale_factor.
	LossyPacked bool
	// Compact codes the exact variables too. Other programs then need the plugin for those.
	Compact   bool
	Overwrite bool
	// OnlyIfSmaller skips a file that would not get smaller.
	OnlyIfSmaller bool
	// Effort is "fast", "default" or "best".
	Effort string
}

// RestoreOptions says how to restore.
type RestoreOptions struct {
	Options
	// Variables, if not nil, limits the result to these and their coordinates.
	Variables []string
	// NoProvenance leaves out the meshz_error_bound attributes.
	NoProvenance bool
	Overwrite    bool
}

func (o CompressOptions) config() (*config.Config, error) {
	fallback, err := o.Default.goal("the default")
	if err != nil {
		return nil, err
	}
	if o.ConfigFile != "" {
		if o.Rules != nil || fallback.Lossy() {
			return nil, errors.New("give either ConfigFile, or Default and Rules")
		}
		return config.Load(o.ConfigFile)
	}
	c := &config.Config{Path: "Rules", Default: fallback}
	for _, rule := range o.Rules {
		goal, err := rule.Bound.goal(rule.Name)
		if err != nil {
			return nil, err
		}
		c.Rules = append(c.Rules, config.NewRule(rule.Name, goal))
	}
	return c, nil
}

func (b Bound) goal(owner string) (bound.Goal, error) {
	goal := bound.Goal{
		Abs: b.Abs, Rel: b.Rel, Pwrel: b.Pwrel, PSNR: b.PSNR, CPSNR: b.CPSNR, Fills: b.Fills, AbsByLevel: b.AbsByLevel,
	}
	keeps := bound.Keeps{Conserve: b.Conserve, Weights: b.Weights, Monotone: b.Monotone, PerLevel: b.PerLevel}
	goal.Keeps = goal.With(keeps)
	for _, abs := range b.AbsByLevel {
		if !(abs >= 0 && abs <= math.MaxFloat64) {
			return goal, fmt.Errorf("a level of %s has the bound %g; give numbers from 0 up", owner, abs)
		}
	}
	if err := goal.Check(); err != nil {
		return goal, fmt.Errorf("%s: %w", owner, err)
	}
	for _, kind := range bound.Kinds {
		if value := *kind.In(&goal); !(value >= 0 && value < kind.Below) {
			return goal, fmt.Errorf("the %s for %s is %g; give a number from 0 up, and below %g",
				kind.Name, owner, value, kind.Below)
		}
	}
	return goal, nil
}
