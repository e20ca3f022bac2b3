package main

import (
	"os"

	"github.com/spf13/pflag"

	"meshz/internal/command/sample"
	"meshz/internal/file/store"
	"meshz/internal/support/words"
)

var sampleCommand = command{
	name: "sample", arguments: "-o OUT",
	summary: "write a synthetic MPAS-Ocean file to try things on",
	help: `
The fields are sums of random waves, so ratios on them say nothing about real data.

Examples:
  meshz sample -o ocean.nc
  meshz sample --cells 235000 --levels 60 --format NetCDF-4 -o large.nc`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		var o sample.Options
		output := flags.StringP("output", "o", "", "write to `OUT`")
		var overwrite bool
		defineForce(flags, &overwrite)
		flags.IntVar(&o.Cells, "cells", 10000, "`N` ocean cells")
		flags.IntVar(&o.Levels, "levels", 20, "`N` vertical levels")
		flags.IntVar(&o.Steps, "steps", 3, "`N` time steps")
		flags.Uint64Var(&o.Seed, "seed", 1, "`N` picks the coasts and the waves")
		choiceFlag(flags, &o.Container, "format", "the container", store.CDF2, store.CDF1, store.CDF5, store.NetCDF4)
		return func(args []string) error {
			if len(args) > 0 || *output == "" {
				return usagef("give -o OUT, and no other path")
			}
			if err := o.Check(); err != nil {
				return usageError{err}
			}
			write := func(file *os.File) error { return sample.Write(file.Name(), o) }
			if err := createWhole(*output, overwrite, nil, write); err != nil {
				return err
			}
			result := map[string]string{"file": *output, "status": "written"}
			c.result(result, "wrote "+words.Escape(*output)+", a synthetic MPAS-Ocean file\n")
			return nil
		}
	},
}
