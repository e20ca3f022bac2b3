package main

import (
	"bufio"
	"os"

	"github.com/spf13/pflag"

	"meshz/internal/command/report"
	"meshz/internal/command/session"
	"meshz/internal/command/verify"
	"meshz/internal/decide/bound"
	"meshz/internal/support/words"
)

var reportCommand = command{
	name: "report", arguments: "ORIGINAL FILE -o OUT.html",
	summary: "draw what compression did, as one HTML page",
	help: `
The page has every variable's metrics and, for each lossy one, maps of the original, the restored values
and the error, a histogram, and the error by level and by step. The maps show the slice with the greatest
RMS error unless --level or --step picks one. If a bound is broken, the page says so and the exit status is 1.

Examples:
  meshz report ocean.nc small.nc -o report.html
  meshz report --mesh mesh.nc --variables temperature --level 0 history.nc small.nc -o surface.html`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := new(reportFlags)
		flags.StringVarP(&o.output, "output", "o", "", "write the page to `OUT`")
		defineForce(flags, &o.overwrite)
		flags.StringSliceVar(&o.page.Variables, "variables", nil, "draw only `A,B`")
		flags.IntVar(&o.level, "level", 0, "map level `N`, counted from 0")
		flags.IntVar(&o.step, "step", 0, "map time step `N`, counted from 0")
		o.bounds = defineBounds(flags, bound.Kinds, "take the bounds to check from `FILE`")
		o.defineSession(flags)
		return func(paths []string) error { return o.run(c, paths) }
	},
}

type reportFlags struct {
	sessionFlags
	page        report.Options
	bounds      boundFlags
	output      string
	overwrite   bool
	level, step int
}

func (o *reportFlags) run(c *console, paths []string) (err error) {
	if len(paths) != 2 || o.output == "" {
		return usagef("give ORIGINAL, FILE and -o OUT.html")
	}
	if o.level < 0 || o.step < 0 {
		return usagef("levels and steps are counted from 0")
	}
	if o.bounds.flags.Changed("level") {
		o.page.Level = &o.level
	}
	if o.bounds.flags.Changed("step") {
		o.page.Step = &o.step
	}
	o.Config, err = o.bounds.load()
	if err != nil {
		return err
	}
	s, paths, err := openSession(o.sessionFlags, paths...)
	if err != nil {
		return err
	}
	defer s.Close()
	pair, err := verify.OpenPair(c.ctx, s, paths[0], session.Job{Input: paths[1]})
	if err != nil {
		return inFile(paths[1], err)
	}
	defer pair.Close()
	err = createWhole(o.output, o.overwrite, append(paths, o.Mesh), func(file *os.File) error {
		out := bufio.NewWriter(file)
		if err := report.Write(c.ctx, out, pair, o.page); err != nil {
			return inFile(paths[1], err)
		}
		return out.Flush()
	})
	if err != nil {
		return err
	}
	result := pair.Result()
	result.Output = o.output
	c.warn(result.File, result.Warnings)
	c.result(result, "wrote "+words.Escape(o.output)+"\n")
	if result.Error != "" {
		c.problem("%s: %s", result.File, result.Error)
		return errReported
	}
	return nil
}
