package main

import (
	"github.com/spf13/pflag"

	"meshz/internal/command/batch"
	"meshz/internal/command/export"
	"meshz/internal/command/session"
	"meshz/internal/decide/subset"
)

var exportCommand = command{
	name: "export", arguments: "-o OUT PATH...",
	summary: "write small files that open with nothing installed",
	help: `
Writes each compressed file as ordinary, deflated NetCDF-4, for someone who cannot install meshz. Each lossy
field is rounded so that it deflates well. That adds at most its bound again, and meshz_error_bound has the total.
Fills, zeros, caps and dry ground stay exact. Files that are not compressed are skipped.

Examples:
  meshz export -o plain.nc small.nc
  meshz export --variables ssh --steps 0:12 -o to-send/ --recursive archive/`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		var o batchFlags
		var choice subset.Choice
		flags.StringVarP(&o.output, "output", "o", "", "write to `OUT`, which is a folder for several inputs")
		defineForce(flags, &o.overwrite)
		flags.StringSliceVar(&choice.Variables, "variables", nil, "export only `A,B`, with their mesh and times")
		steps := defineSteps(flags)
		o.define(flags)
		return func(paths []string) (err error) {
			if o.output == "" {
				return usagef("give -o OUT")
			}

			if choice.Steps, err = steps(); err != nil {
				return err
			}

			r, err := o.start(c, paths)
			if err != nil {
				return err
			}
			defer r.Session.Close()

			return r.run(func(task batch.Task) (*session.Result, error) {
				return export.Run(c.ctx, r.Session, choice, task.Job)
			}, nil)
		}
	},
}
