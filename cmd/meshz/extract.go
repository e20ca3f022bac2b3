package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"meshz/internal/command/extract"
	"meshz/internal/command/session"
	"meshz/internal/decide/subset"
	"meshz/internal/support/words"
)

var extractCommand = command{
	name: "extract", arguments: "-o OUT [--variables A,B] [--steps STEPS] FILE",
	summary: "write some variables or steps of a compressed file, still compressed",
	help: `
Chunks are moved as they are, so no error is added, and the mesh goes with them.

Examples:
  meshz extract --variables temperature,ssh --steps 0:12 -o year1.nc run.nc
  meshz extract --steps -1 -o last.nc run.nc`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := defineSplice(flags)
		steps := defineSteps(flags)
		o.defineSession(flags)
		return func(paths []string) (err error) {
			if len(paths) != 1 || o.job.Output == "" {
				return usagef("give -o OUT and one file")
			}

			if o.choice.Steps, err = steps(); err != nil {
				return err
			}

			return o.run(c, paths, session.Extracted)
		}
	},
}

// defineSteps returns the way to read the flag, which gives nil where it was not used.
func defineSteps(flags *pflag.FlagSet) func() (*subset.Steps, error) {
	text := flags.String("steps", "", "take only step N, or the slice `FROM:TO`, counted as in Python")
	return func() (*subset.Steps, error) {
		if !flags.Changed("steps") {
			return nil, nil
		}

		steps, err := subset.ParseSteps(*text)
		if err != nil {
			return nil, usagef("--steps: %w", err)
		}

		return steps, nil
	}
}

// spliceFlags is what extract and join share.
type spliceFlags struct {
	sessionFlags
	job    session.Job
	choice subset.Choice
}

func defineSplice(flags *pflag.FlagSet) *spliceFlags {
	o := new(spliceFlags)
	flags.StringVarP(&o.job.Output, "output", "o", "", "write to `OUT`")
	defineForce(flags, &o.job.Overwrite)
	flags.StringSliceVar(&o.choice.Variables, "variables", nil, "take only `A,B`, with their mesh and times")
	return o
}

func (o *spliceFlags) run(c *console, paths []string, status session.Status) error {
	s, paths, err := openSession(o.sessionFlags, paths...)
	if err != nil {
		return err
	}
	defer s.Close()

	o.job.Input = paths[0]
	result, err := extract.Run(c.ctx, s, o.choice, o.job, paths[1:])
	if err != nil {
		return inFile(paths[0], err)
	}

	result.Status = status
	c.warn(result.File, result.Warnings)
	text := fmt.Sprintf("%s: %s to %s, %s", words.Some(paths), status, result.Output, size(result.BytesAfter))
	c.result(result, words.Escape(text)+"\n")
	return nil
}
