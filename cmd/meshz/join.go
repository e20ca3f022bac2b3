package main

import (
	"github.com/spf13/pflag"

	"meshz/internal/command/session"
)

var joinCommand = command{
	name: "join", arguments: "-o OUT FILE...",
	summary: "join compressed files along their time axis, still compressed",
	help: `
Takes the files in the order given. Chunks are moved as they are, so no error is added, and the mesh is kept
once. Each variable gets the greatest of its bounds. Times are converted to the first file's unit and origin.
Files that differ in more than that and their steps are refused.

Examples:
  meshz join -o year1.nc hist.0001-*.nc
  meshz join --variables ssh -o ssh.nc hist.*.nc`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := defineSplice(flags)
		o.defineSession(flags)
		return func(paths []string) error {
			if len(paths) == 0 || o.job.Output == "" {
				return usagef("give -o OUT and the files to join")
			}

			return o.run(c, paths, session.Joined)
		}
	},
}
