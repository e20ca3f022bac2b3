// Package config reads the file that sets bounds per variable, and picks each variable's rule.
package config

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"meshz/internal/mesh/convention"
)

// Goal is how close a variable must stay. Zero means not set; where several are set, the tightest holds.
type Goal struct {
	Abs, Rel, Pwrel float64
	PSNR, CPSNR     float64
	Fills           []float64
}

// Measures lists the ways to state a goal, as flags and as keys.
var Measures = []string{"abs", "rel", "pwrel", "psnr", "cpsnr"}

// Measure returns the field for one of Measures.
func (g *Goal) Measure(name string) *float64 {
	return []*float64{&g.Abs, &g.Rel, &g.Pwrel, &g.PSNR, &g.CPSNR}[slices.Index(Measures, name)]
}

// Lossy reports whether the goal allows any error.
func (g Goal) Lossy() bool { return g.Abs+g.Rel+g.Pwrel+g.PSNR+g.CPSNR > 0 }

func (g Goal) String() string {
	var parts []string
	for _, name := range Measures {
		if value := *g.Measure(name); value > 0 {
			parts = append(parts, name+" "+strconv.FormatFloat(value, 'g', -1, 64))
		}
	}
	if parts == nil {
		return "lossless"
	}
	return strings.Join(parts, ", ")
}

// Rule gives a goal to the variables with a name, or that match a pattern.
type Rule struct {
	Name    string
	Goal    Goal
	pattern *regexp.Regexp
}

// NewRule returns a rule. In a pattern, * is any text, ? is one character, and [abc] is one of those.
func NewRule(name string, goal Goal) Rule {
	rule := Rule{Name: name, Goal: goal}
	if strings.ContainsAny(name, "*?[") {
		expression := strings.NewReplacer(`\*`, ".*", `\?`, ".", `\[!`, "[^", `\[`, "[", `\]`, "]").Replace(regexp.QuoteMeta(strings.TrimPrefix(name, "/")))
		rule.pattern, _ = regexp.Compile("(?s)^(" + expression + ")$") // what is no pattern is still a name
	}
	return rule
}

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
	Default Goal
	Rules   []Rule
	Meshes  []convention.Declared
	// MeshesText is the section that Meshes came from, as YAML.
	MeshesText string
}

// Choice is the rule that a variable gets.
type Choice struct {
	Goal Goal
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
