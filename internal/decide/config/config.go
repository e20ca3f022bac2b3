// Package config reads the file that sets bounds per variable, and picks each variable's rule.
package config

import (
	"regexp"
	"slices"
	"strings"

	"meshz/internal/decide/bound"
	"meshz/internal/mesh/geometry"
)

// Rule gives a goal to the variables with a name, or that match a pattern.
type Rule struct {
	Name    string
	Goal    bound.Goal
	pattern *regexp.Regexp
}

// NewRule returns a rule. In a pattern, * is any text, ? is one character, and [abc] is one of those.
func NewRule(name string, goal bound.Goal) Rule {
	rule := Rule{Name: name, Goal: goal}
	if strings.ContainsAny(name, "*?[") {
		expression := strings.NewReplacer(`\*`, ".*", `\?`, ".", `\[!`, "[^", `\[`, "[", `\]`, "]").
			Replace(regexp.QuoteMeta(strings.TrimPrefix(name, "/")))
		rule.pattern, _ = regexp.Compile("(?s)^(" + expression + ")$") // what is no pattern is still a name
	}
	return rule
}

// Pattern returns a rule that only picks names.
func Pattern(name string) Rule { return NewRule(name, bound.Goal{}) }

func (r Rule) names(name string) bool {
	return strings.TrimPrefix(r.Name, "/") == strings.TrimSpace(name)
}

// Matches reports whether the rule's name or pattern fits a name.
func (r Rule) Matches(name string) bool {
	return r.names(name) || r.pattern != nil && r.pattern.MatchString(name)
}

// Config is a set of rules. The zero value keeps everything exact.
type Config struct {
	// Path is the file that it was read from, if any.
	Path    string
	Default bound.Goal
	Rules   []Rule
	Meshes  []geometry.Declared
	// MeshesText is the section that Meshes came from, as YAML.
	MeshesText string
	// Effort is empty where it is not given.
	Effort  string
	Compact bool
}

func (c *Config) goals() []*bound.Goal {
	goals := []*bound.Goal{&c.Default}
	for i := range c.Rules {
		goals = append(goals, &c.Rules[i].Goal)
	}

	return goals
}

// Keep adds to what every lossy variable keeps.
func (c *Config) Keep(keeps bound.Keeps) error {
	for _, goal := range c.goals() {
		goal.Keeps = goal.With(keeps)
		if err := goal.Check(); err != nil {
			return err
		}
	}
	return nil
}

// CheckWith fails if the goal of any lossy variable cannot hold together with a trait.
func (c *Config) CheckWith(trait bound.Trait) error {
	for _, goal := range c.goals() {
		if err := goal.Check(trait); err != nil && goal.Lossy() {
			return err
		}
	}

	return nil
}

// HasBounds reports whether any variable could be lossy.
func (c *Config) HasBounds() bool { return c.anyGoal(bound.Goal.Lossy) }

// NeedsCells reports whether any goal is measured over cells.
func (c *Config) NeedsCells() bool { return c.anyGoal(bound.Goal.NeedsCells) }

func (c *Config) anyGoal(test func(bound.Goal) bool) bool {
	return test(c.Default) || slices.ContainsFunc(c.Rules, func(r Rule) bool { return test(r.Goal) })
}

// Choice is the rule that a variable gets.
type Choice struct {
	Goal bound.Goal
	// Rule is the name or pattern that chose it, or "default".
	Rule string
	// ByName is set where the variable was named exactly.
	ByName bool
}

// Choose picks the rule for a variable with some names, the most specific first.
// An exact name wins, then the first pattern that matches, then the default.
func (c *Config) Choose(names ...string) Choice {
	choose := func(rule Rule, byName bool) Choice {
		rule.Goal.Fills = slices.Concat(rule.Goal.Fills, c.Default.Fills)
		return Choice{rule.Goal, rule.Name, byName}
	}
	for _, name := range names {
		if i := slices.IndexFunc(c.Rules, func(r Rule) bool { return r.names(name) }); i >= 0 {
			return choose(c.Rules[i], true)
		}
	}
	for _, rule := range c.Rules {
		if slices.ContainsFunc(names, rule.Matches) {
			return choose(rule, false)
		}
	}
	return Choice{c.Default, "default", false}
}

// Unmatched returns the rules that fit none of some names.
func Unmatched(rules []Rule, names []string) []Rule {
	return slices.DeleteFunc(slices.Clone(rules), func(r Rule) bool { return slices.ContainsFunc(names, r.Matches) })
}
