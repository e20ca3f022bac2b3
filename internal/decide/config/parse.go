package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"meshz/internal/coding/tuning"
	"meshz/internal/decide/bound"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// Limits on a config file, far above real use.
const (
	maxBytes   = 4 << 20
	maxNesting = 16
	maxVisits  = 1 << 20 // of entries, counting each use of an anchor
)

// Load reads a config file. Its errors name the file and the line.
func Load(path string) (*Config, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; check the path of the config", path, problem.Plain(err))
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w; check the path of the config", path, problem.Plain(err))
	}
	return Parse(path, data)
}

// parser remembers its first error, so that the code reads as the schema does.
type parser struct {
	path   string
	visits int
	err    error
}

func (p *parser) fail(at *yaml.Node, format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("%s:%d: %s", p.path, at.Line, fmt.Sprintf(format, args...))
	}
}

// Parse reads the contents of a config file, in YAML or JSON.
func Parse(path string, data []byte) (*Config, error) {
	root, err := document(data)
	if err != nil {
		if match := yamlLine.FindStringSubmatch(err.Error()); match != nil {
			return nil, fmt.Errorf(
				"%s:%s: %s; check the indentation (spaces, not tabs), and put patterns in quotes, as in \"*elocity*\"",
				path,
				match[1],
				match[2],
			)
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	p, c := &parser{path: path}, &Config{Path: path}
	var variables *yaml.Node
	var forAll bound.Goal
	known := append([]string{"default", "variables", "meshes", "effort", "compact", "facts"}, keepsKeys...)
	p.keys(root, known, func(key string, value *yaml.Node) {
		switch key {
		default:
			p.keeps(&forAll, key, value)
		case "default":
			c.Default = p.goal(value, nil)
		case "variables":
			variables = value
		case "effort":
			c.Effort = p.word(key, value, tuning.EffortNames()...)
		case "compact":
			c.Compact = p.yesOrNo(key, value)
		case "meshes":
			p.entries(value, func(name, value *yaml.Node) { c.Meshes = append(c.Meshes, p.mesh(name, value)) })
			if text, err := yaml.Marshal(map[string]*yaml.Node{key: value}); err == nil {
				c.MeshesText = string(text)
			}
		}
	})
	if variables != nil {
		p.entries(variables, func(name, value *yaml.Node) {
			c.Rules = append(c.Rules, NewRule(name.Value, p.goal(value, &c.Default)))
		})
	}
	for _, goal := range c.goals() {
		goal.Facts.Search = cmp.Or(goal.Facts.Search, forAll.Facts.Search)
	}

	if err := c.Keep(forAll.Keeps); err != nil {
		p.fail(root, "%v", err)
	}
	if p.err != nil {
		return nil, p.err
	}
	return c, nil
}

var yamlLine = regexp.MustCompile(`^yaml: line (\d+): (.*)`)

func document(data []byte) (*yaml.Node, error) {
	if len(data) > maxBytes {
		return nil, fmt.Errorf("it is larger than %d MiB, the limit for a config; use patterns in place of long lists",
			maxBytes>>20)
	}
	text, err := DecodeText(data)
	if err != nil {
		return nil, err
	}
	text = typography.Replace(text)
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		text = strings.NewReplacer("\t", " ", `\/`, "/").Replace(text) // JSON allows both, and YAML parsers do not
	}
	var first, second yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	switch err := decoder.Decode(&first); {
	case errors.Is(err, io.EOF):
		return nil, errors.New("it is empty; start with a line such as `default: {rel: 1e-4}`")
	case err != nil && strings.Contains(err.Error(), "max depth") || err == nil && nesting(&first) > maxNesting:
		return nil, fmt.Errorf(
			"it is nested more than %d deep, the limit for a config; see `meshz help config`",
			maxNesting,
		)
	case err != nil && !yamlLine.MatchString(err.Error()):
		return nil, fmt.Errorf("%w; check that it is YAML, and put patterns in quotes, as in \"*elocity*\"", err)
	case err != nil:
		return nil, err
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) && (err != nil || second.Content[0].Tag != "!!null") {
		return nil, errors.New("it holds more than one YAML document; remove the --- between them")
	}
	return first.Content[0], nil
}

func nesting(node *yaml.Node) (depth int) {
	for _, child := range node.Content {
		depth = max(depth, 1+nesting(child))
	}
	return depth
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// entries visits a mapping, and refuses a repeated key.
func (p *parser) entries(node *yaml.Node, visit func(key, value *yaml.Node)) {
	if node.Kind != yaml.MappingNode && node.Tag != "!!null" {
		p.fail(node, "expected `key: value` entries here, with a space after each colon; see `meshz help config`")
	}
	lines := map[string]int{}
	for i := 0; i+1 < len(node.Content) && p.err == nil; i += 2 {
		key := *resolve(node.Content[i])
		key.Value = strings.TrimSpace(key.Value)
		name := strings.TrimPrefix(key.Value, "/")
		p.visits++
		switch {
		case p.visits > maxVisits:
			p.fail(&key, "its anchors expand to more than %d entries, the limit for a config; use patterns", maxVisits)
		case key.Kind != yaml.ScalarNode || key.Value == "":
			p.fail(&key, "a key must be a name; put it in quotes")
		case lines[name] > 0:
			p.fail(&key, "%q is repeated from line %d; keep one of the two", key.Value, lines[name])
		default:
			lines[name] = key.Line
			visit(&key, resolve(node.Content[i+1]))
		}
	}
}

// keys visits a mapping whose keys are fixed words, in any case.
func (p *parser) keys(node *yaml.Node, known []string, visit func(key string, value *yaml.Node)) {
	var seen []string
	p.entries(node, func(key, value *yaml.Node) {
		word := strings.ToLower(key.Value)
		switch {
		case slices.Contains(seen, word):
			p.fail(key, "%q is repeated; keep one of the two", word)
		case slices.Contains(known, word):
			seen = append(seen, word)
			visit(word, value)
		case word[0] >= '0' && word[0] <= '9' && value.Tag == "!!null":
			p.fail(key, "the comma before %s splits a number; write a decimal point, as in 0.001", key.Value)
		case strings.Contains(word, ":"):
			p.fail(key, "%q needs a space after its colon", key.Value)
		default:
			p.fail(key, "unknown key %q; %s (the keys here are %s)",
				key.Value, words.Suggest(word, known, "remove it"), strings.Join(known, ", "))
		}
	})
}

// list returns the items of a sequence, or a single value as a list of one.
func (p *parser) list(node *yaml.Node) (items []*yaml.Node) {
	items = []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		items = slices.Clone(node.Content)
	}
	for i := range items {
		items[i] = resolve(items[i])
		p.visits++
		if items[i].Kind != yaml.ScalarNode {
			p.fail(items[i], "expected a value or a list of values here")
		}
	}
	return items
}
