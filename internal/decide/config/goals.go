package config

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"meshz/internal/decide/bound"
)

// keepsKeys lists the keys that say what is kept beside a bound, in a rule or for all.
var keepsKeys = []string{"conserve", "weights", "monotone", "per"}

// factsKeys lists the keys of a rule that are about its facts.
var factsKeys = []string{"facts", "base", "sum"}

// goal reads a rule. One that has no bound takes those of the default.
func (p *parser) goal(node *yaml.Node, fallback *bound.Goal) (goal bound.Goal) {
	if node.Kind == yaml.ScalarNode {
		if !strings.EqualFold(strings.TrimSpace(node.Value), "lossless") {
			p.fail(node, "%q is not a bound; write `lossless`, or say which kind it is, "+
				"as in {rel: 1e-3} or {abs: 0.01}",
				node.Value)
		}
		return goal
	}
	bounded, zero := false, false
	known := slices.Concat(bound.Names(), []string{"fill", "in_doubt"}, keepsKeys, factsKeys)
	p.keys(node, known, func(key string, value *yaml.Node) {
		switch kind, isBound := bound.KindNamed(key); {
		case isBound:
			allowsErrors := p.bound(&goal, kind, value)
			bounded, zero = true, zero || !allowsErrors
		case key == "fill":
			goal.Fills = p.fills(value)
		default:
			p.keeps(&goal, key, value)
		}
	})
	switch {
	case zero:
		return bound.Goal{}
	case !bounded && (fallback == nil || len(node.Content) == 0):
		p.fail(node, "there is no bound here; add one of %s, or write `lossless`", strings.Join(bound.Names(), ", "))
	case !bounded:
		goal = p.inherit(node, *fallback, goal)
	}
	goal.Conserve = goal.Conserve || goal.Weights != ""
	if err := goal.Check(); err != nil {
		p.fail(node, "%v", err)
	}
	return goal
}

// inherit gives the default a rule's own fills, and what the rule says of the things to keep.
func (p *parser) inherit(node *yaml.Node, fallback, own bound.Goal) bound.Goal {
	fallback.Fills = own.Fills
	p.entries(node, func(key, value *yaml.Node) { p.keeps(&fallback, strings.ToLower(key.Value), value) })
	return fallback
}

// bound reads one, and reports whether it allows any error.
func (p *parser) bound(goal *bound.Goal, kind bound.Kind, node *yaml.Node) bool {
	read := func(node *yaml.Node) float64 {
		size, err := ParseBound(kind, node.Value)
		if err != nil {
			p.fail(node, "%s: %v", kind.Name, err)
		}
		return size
	}
	if node.Kind != yaml.SequenceNode || kind.Name != "abs" || len(node.Content) == 0 {
		*kind.In(goal) = read(node)
		return *kind.In(goal) > 0
	}
	for _, item := range p.list(node) {
		goal.AbsByLevel = append(goal.AbsByLevel, read(item))
	}
	return slices.Max(goal.AbsByLevel) > 0
}

func (p *parser) keeps(goal *bound.Goal, key string, value *yaml.Node) {
	switch key {
	case "conserve":
		goal.Conserve = p.yesOrNo(key, value)
	case "monotone":
		goal.Monotone = p.yesOrNo(key, value)
	case "per":
		goal.PerLevel = p.word(key, value, "level", "variable") == "level"
	case "weights":
		goal.Weights = p.name(key, value, "variable")
	case "in_doubt":
		goal.InDoubt = p.yesOrNo(key, value)
	case "facts":
		goal.Facts.Search = new(p.yesOrNo(key, value))
	case "base":
		goal.Facts.Base = p.name(key, value, "variable")
	case "sum":
		goal.Facts.Sum = p.name(key, value, "dimension")
	}
}

func (p *parser) name(key string, node *yaml.Node, of string) string {
	name := strings.TrimSpace(node.Value)
	if name == "" {
		p.fail(node, "%s: give the name of one %s", key, of)
	}

	return name
}

func (p *parser) yesOrNo(key string, node *yaml.Node) bool {
	switch strings.ToLower(strings.TrimSpace(node.Value)) {
	case "yes", "on":
		return true
	case "no", "off":
		return false
	}
	return p.word(key, node, "true", "false") == "true"
}

func (p *parser) word(key string, node *yaml.Node, choices ...string) string {
	word := strings.ToLower(strings.TrimSpace(node.Value))
	if !slices.Contains(choices, word) {
		p.fail(node, "%s: %q is not one of %s", key, node.Value, strings.Join(choices, ", "))
	}
	return word
}

func (p *parser) fills(node *yaml.Node) []float64 {
	fills := []float64{}
	for _, item := range p.list(node) {
		if word := strings.ToLower(strings.TrimLeft(item.Value, "+-.")); word == "nan" || word == "inf" {
			continue // special in any case
		}
		fill, err := parseNumber(item.Value)
		if err != nil {
			p.fail(item, "fill: %v", err)
		}
		fills = append(fills, fill)
	}
	return fills
}
