package bound

import (
	"fmt"
	"slices"
)

// Trait is a guarantee that a variable may have beside its bound, or a way of coding it that rules some out.
type Trait int

// The traits that the user chooses, and then the facts that are found in the values.
const (
	Conserve Trait = iota
	Monotone
	ByLevel
	Floor
	Pointwise
	Traversal
	Packed

	OneWay
	Base
	Sum
	Order
)

// traits has every conflict. Two that the user has chosen are refused, and a fact gives way to a choice.
var traits = []struct {
	name     string
	excludes []Trait
}{
	Conserve:  {name: "conserve"},
	Floor:     {name: "psnr or cpsnr"},
	Pointwise: {name: "pwrel"},

	// A floor is for a whole variable.
	ByLevel: {"a bound for each level", []Trait{Floor}},
	// This predictor has one bound for all levels, and no lattice.
	Traversal: {"the traversal predictor", []Trait{Conserve, Monotone, ByLevel}},

	// These round all values to one lattice.
	Monotone: {"monotone", []Trait{Conserve, ByLevel}},
	Packed:   {"a packed integer", []Trait{Conserve, ByLevel, Pointwise}},
	OneWay:   {"one way", []Trait{Conserve, Traversal, ByLevel}},
	Order:    {"order", []Trait{Conserve, Floor, Traversal, ByLevel}},

	// These move single values.
	Base: {"base", []Trait{Conserve, Monotone}},
	Sum:  {"sum", []Trait{Conserve, Monotone}},
}

func (t Trait) String() string { return traits[t].name }

// Conflict returns the first of some traits that this one cannot hold together with, if any.
func (t Trait) Conflict(others []Trait) (other Trait, isAny bool) {
	for _, other := range traits[t].excludes {
		if slices.Contains(others, other) {
			return other, true
		}
	}

	return 0, false
}

// Traits lists those that a goal asks for, after some that come from elsewhere.
func (g Goal) Traits(others ...Trait) []Trait {
	all := slices.Clone(others)
	for trait, isAsked := range []bool{
		Conserve: g.Conserve, Monotone: g.Monotone, ByLevel: g.ByLevel(), Floor: g.HasFloor(), Pointwise: g.Pwrel > 0,
	} {
		if isAsked {
			all = append(all, Trait(trait))
		}
	}

	return all
}

// Check fails if a goal, with some other traits, asks for two that cannot hold together.
func (g Goal) Check(others ...Trait) error {
	asked := g.Traits(others...)
	for _, trait := range asked {
		if other, isAny := trait.Conflict(asked); isAny {
			return fmt.Errorf("%s cannot hold together with %s; choose one of the two", trait, other)
		}
	}

	return nil
}
