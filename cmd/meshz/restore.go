package main

import (
	"github.com/spf13/pflag"

	"meshz/internal/command/batch"
	"meshz/internal/command/restore"
	"meshz/internal/command/session"
	"meshz/internal/decide/subset"
)

var restoreCommand = command{
	name: "restore", arguments: "(-o OUT | --in-place) PATH...",
	summary: "turn compressed files back into ordinary ones",
	help: `
Writes each file in its original container, with the same structure. Each lossy variable gains the
attribute meshz_error_bound. Files that are not compressed are skipped.

Examples:
  meshz restore -o restored.nc small.nc
  meshz restore --variables temperature,ssh --steps 0:12 -o year1.nc small.nc
  meshz restore --in-place --recursive archive/`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := new(restoreFlags)
		o.defineOutput(flags)
		flags.StringSliceVar(&o.how.Variables, "variables", nil, "restore only `A,B`, with their mesh and times")
		o.steps = defineSteps(flags)
		flags.StringVar(&o.time, "time", "", "as --steps, but only for a step or a range `FROM:TO` counted from 0")
		flags.BoolVar(&o.how.NoProvenance, "no-provenance", false, "leave out the meshz_error_bound attributes")
		flags.BoolVar(&o.how.Salvage, "salvage", false, "write fill for whatever is damaged, and exit with 1")
		o.define(flags)
		return func(paths []string) error { return o.run(c, paths) }
	},
}

type restoreFlags struct {
	batchFlags
	how   restore.Options
	steps func() (*subset.Steps, error)
	time  string
}

func (o *restoreFlags) run(c *console, paths []string) error {
	if err := o.checkOutput(); err != nil {
		return err
	}
	if err := o.chooseSteps(); err != nil {
		return err
	}
	if o.inPlace && o.how.Partial() {
		return usagef("--variables, --steps, --time and --salvage would lose data with --in-place; use -o")
	}
	o.Tidy = o.inPlace
	r, err := o.start(c, paths)
	if err != nil {
		return err
	}
	defer r.Session.Close()
	return r.run(func(task batch.Task) (*session.Result, error) {
		return restore.Run(c.ctx, r.Session, o.how, task.Job)
	}, nil)
}

func (o *restoreFlags) chooseSteps() (err error) {
	o.how.Steps, err = o.steps()
	switch {
	case err != nil || o.time == "":
		return err
	case o.how.Steps != nil:
		return usagef("give --steps or --time, not both")
	}

	if o.how.Steps, err = subset.ParseRange(o.time); err != nil {
		return usagef("--time: %w", err)
	}

	return nil
}
