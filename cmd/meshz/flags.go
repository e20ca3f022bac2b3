package main

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"meshz/internal/command/batch"
	"meshz/internal/command/session"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/config"
)

// boundFlags is the ways to give a bound, of which one may be used.
type boundFlags struct {
	flags *pflag.FlagSet
	kinds []bound.Kind
	keeps *bound.Keeps
}

// defineBounds declares a flag for each of some kinds of bound, and one for a config.
func defineBounds(flags *pflag.FlagSet, kinds []bound.Kind, configHelp string) boundFlags {
	for _, kind := range kinds {
		flags.String(kind.Name, "", kind.Help)
	}
	flags.StringP("config", "c", "", configHelp)
	return boundFlags{flags, kinds, new(bound.Keeps)}
}

// defineKeeps declares the flags for what is kept beside the bound.
func (b boundFlags) defineKeeps() {
	b.flags.BoolVar(&b.keeps.Conserve, "conserve", false, "keep the area-weighted mean of each level in each step")
	b.flags.StringVar(&b.keeps.Weights, "weights", "", "conserve means that are weighted by the variable `NAME` too")
	b.flags.BoolVar(&b.keeps.Monotone, "monotone", false, "keep the order of each variable's values")
	b.flags.BoolVar(&b.keeps.PerLevel, "per-level", false,
		"take --rel of each level's own range, or --abs as a list with commas")
}

func (b boundFlags) givenKinds() []bound.Kind {
	return slices.DeleteFunc(slices.Clone(b.kinds), func(kind bound.Kind) bool { return !b.flags.Changed(kind.Name) })
}

func (b boundFlags) hasConfig() bool { return b.flags.Changed("config") }

func (b boundFlags) given() bool { return b.hasConfig() || len(b.givenKinds()) > 0 }

func (b boundFlags) text(name string) string { return b.flags.Lookup(name).Value.String() }

// load returns the config that the flags stand for, which is lossless if none was given.
func (b boundFlags) load() (c *config.Config, err error) {
	switch kinds := b.givenKinds(); {
	case !b.hasConfig():
		c = new(config.Config)
		c.Default, err = b.goal()
	case len(kinds) > 0:
		err = errTogether(kinds[0].Name, "config")
	default:
		c, err = config.Load(b.text("config"))
	}
	if err != nil {
		return nil, err
	}
	if err := c.Keep(*b.keeps); err != nil {
		return nil, usageError{err}
	}
	return c, nil
}

// goal returns what the flags other than the config stand for.
func (b boundFlags) goal() (goal bound.Goal, err error) {
	kinds := b.givenKinds()
	if len(kinds) > 1 {
		return goal, errTogether(kinds[0].Name, kinds[1].Name)
	}
	for _, kind := range kinds {
		texts := []string{b.text(kind.Name)}
		if kind.Name == "abs" && b.keeps.PerLevel {
			texts = strings.Split(texts[0], ",")
		}
		sizes := make([]float64, len(texts))
		for i, text := range texts {
			if sizes[i], err = config.ParseBound(kind, text); err != nil {
				return goal, usagef("--%s: %w", kind.Name, err)
			}
		}
		if len(sizes) > 1 {
			goal.AbsByLevel = sizes
		} else {
			*kind.In(&goal) = sizes[0]
		}
	}
	return goal, nil
}

func errTogether(first, second string) error {
	return usagef("--%s and --%s cannot be used together; a config file can combine bounds", first, second)
}

func defineForce(flags *pflag.FlagSet, overwrite *bool) {
	flags.BoolVarP(overwrite, "force", "f", false, "overwrite an existing OUT")
}

// choice is a flag that takes one of a few words.
type choice[T ~string] struct {
	value *T
	words []T
}

func choiceFlag[T ~string](flags *pflag.FlagSet, value *T, name, usage string, words ...T) {
	*value = words[0]
	flags.Var(choice[T]{value, words}, name, usage)
}

func (c choice[T]) String() string { return string(*c.value) }

func (c choice[T]) Type() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(c.words), "[]"), " ", "|")
}

func (c choice[T]) Set(word string) error {
	if !slices.Contains(c.words, T(word)) {
		return fmt.Errorf("choose one of %s", c.Type())
	}
	*c.value = T(word)
	return nil
}

// sessionFlags is what every command that reads files takes.
type sessionFlags struct {
	session.Options
	threads int
}

func (options *sessionFlags) defineSession(flags *pflag.FlagSet) {
	flags.StringVar(&options.Mesh, "mesh", "", "`FILE` that has the mesh, where the inputs do not")
	flags.IntVar(&options.threads, "threads", 0, "use at most `N` cores (default: all that the job is allowed)")
}

// useCores limits the process to some threads, or to its allocation for zero, and returns how many that is.
func useCores(threads int) (int, error) {
	if threads < 0 {
		return 0, usagef("--threads cannot be negative")
	}
	if threads == 0 {
		threads = batch.Cores()
	}
	const mostThreads = 1024
	threads = min(threads, mostThreads)
	runtime.GOMAXPROCS(threads)
	return threads, nil
}
