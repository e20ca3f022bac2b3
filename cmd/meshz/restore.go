package main

import (
	"context"

	"github.com/spf13/pflag"

	"meshz/internal/command/batch"
	"meshz/internal/convert"
)

var restoreCommand = command{
	name: "restore", arguments: "(-o OUT | --in-place) PATH...",
	summary: "turn compressed files back into ordinary ones",
	help: `
Writes each file in its original container, with the same structure. Each lossy variable gains the
attribute meshz_error_bound. Files that are not compressed are skipped.

Examples:
  meshz restore -o restored.nc small.nc
  meshz restore --variables temperature,ssh --time 0:12 -o year1.nc small.nc
  meshz restore --in-place --recursive archive/`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := new(restoreOptions)
		o.defineOutput(flags)
		flags.StringSliceVar(&o.Variables, "variables", nil, "restore only `A,B`, with their coordinates")
		flags.StringVar(&o.steps, "time", "", "restore only step N, or the steps `FROM:TO`, counted from 0 and without TO")
		flags.BoolVar(&o.NoProvenance, "no-provenance", false, "leave out the meshz_error_bound attributes")
		flags.BoolVar(&o.Salvage, "salvage", false, "write fill for whatever is damaged, and exit with 1")
		o.define(flags)
		return func(paths []string) error { return o.run(c, paths) }
	},
}

type restoreOptions struct {
	batchFlags
	steps string
}

func (o *restoreOptions) run(c *console, paths []string) (err error) {
	if err := o.checkOutput(); err != nil {
		return err
	}
	if o.steps != "" {
		if o.Steps, err = convert.ParseSteps(o.steps); err != nil {
			return usagef("--time: %w", err)
		}
	}
	if o.inPlace && (o.Salvage || o.Variables != nil || o.Steps != nil) {
		return usagef("--variables, --time and --salvage would lose data with --in-place; use -o")
	}
	o.Tidy = o.inPlace
	r, err := o.start(c, paths)
	if err != nil {
		return err
	}
	defer r.Session.Close()
	return r.run(func(job convert.Job, _ batch.Input) (*convert.Result, error) {
		return r.Session.Restore(context.Background(), job)
	}, nil)
}
