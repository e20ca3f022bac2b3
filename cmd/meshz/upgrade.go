package main

import (
	"github.com/spf13/pflag"

	"meshz/internal/archive"
	"meshz/internal/command/batch"
	"meshz/internal/command/session"
	"meshz/internal/command/upgrade"
)

var upgradeCommand = command{
	name: "upgrade", arguments: "(-o OUT | --in-place) PATH...",
	summary: "rewrite files from earlier releases in today's format",
	help: `
Every chunk keeps its bytes, so no error is added. Earlier formats still open in meshz, but not in
netCDF-Java or pyfive, and NCO fails on formats 1 and 2. Files that need no upgrade are skipped.

Examples:
  meshz upgrade -o new.nc old.nc
  meshz upgrade --in-place --recursive archive/`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := new(batchFlags)
		o.defineOutput(flags)
		var layout archive.Layout
		choiceFlag(flags, &layout, "layout", "where opaque variables go; NCO cannot read them as they are",
			archive.Filter, archive.Opaque)
		o.define(flags)
		return func(paths []string) error {
			if err := o.checkOutput(); err != nil {
				return err
			}
			o.Tidy = o.inPlace
			r, err := o.start(c, paths)
			if err != nil {
				return err
			}
			defer r.Session.Close()
			return r.run(func(task batch.Task) (*session.Result, error) {
				return upgrade.Run(c.ctx, r.Session, layout, task.Job)
			}, nil)
		}
	},
}
