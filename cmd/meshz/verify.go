package main

import (
	"os"
	"slices"

	"github.com/spf13/pflag"
	"golang.org/x/term"

	"meshz/internal/archive"
	"meshz/internal/command/batch"
	"meshz/internal/command/session"
	"meshz/internal/command/verify"
	"meshz/internal/decide/bound"
	"meshz/internal/file/paths"
)

var verifyCommand = command{
	name: "verify", arguments: "[ORIGINAL] FILE | PATH...",
	summary: "check files for damage, or measure their errors against originals",
	help: `
Alone, each file's checksums are checked and every value is decoded. With an ORIGINAL, errors are measured
and held to the bounds that FILE records, or to those given here. FILE may be compressed, restored, or
another compressor's restored output. Two compressed files, or two folders, are each checked alone.
Where two trees are compared, an original that has no counterpart is a failure.

Examples:
  meshz verify small.nc
  meshz verify --mesh mesh.nc history.nc small.nc
  meshz verify --abs 0.01 ocean.nc ocean.sz3.nc
  meshz verify --recursive --original raw/ compressed/`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := &verifyFlags{bounds: defineBounds(flags, bound.Kinds, "take the bounds to check from `FILE`")}
		o.bounds.defineKeeps()
		flags.StringVar(
			&o.original,
			"original",
			"",
			"compare with `PATH`, or with the files of the same names in that folder",
		)
		flags.BoolVar(&o.wide, "wide", false, "print every metric on a terminal too, as is always done elsewhere")
		o.define(flags)
		return func(paths []string) error { return o.run(c, paths) }
	},
}

type verifyFlags struct {
	batchFlags
	bounds   boundFlags
	original string
	wide     bool
}

func isCompressed(path string) bool {
	file, err := archive.Open(path, archive.Options{})
	if err != nil {
		return false
	}
	defer file.Close()
	return file.Compressed
}

// isPair reports whether some paths are an original and a file that stands for it.
func (o *verifyFlags) isPair(paths []string) bool {
	if len(paths) != 2 || o.original != "" || o.filesFrom != "" || slices.ContainsFunc(paths, isFolder) {
		return false
	}
	return !isCompressed(paths[0]) || !isCompressed(paths[1])
}

func (o *verifyFlags) run(c *console, inputs []string) (err error) {
	if o.isPair(inputs) {
		o.original, inputs = inputs[0], inputs[1:]
	}
	o.Config, err = o.bounds.load()
	if err != nil {
		return err
	}
	if o.original == "" && (o.bounds.given() || o.bounds.keeps.Names() != nil) {
		return usagef("a bound can only be checked against an original; give ORIGINAL FILE")
	}
	r, err := o.start(c, inputs)
	if err != nil {
		return err
	}
	defer r.Session.Close()
	o.original, err = dataFile(r.Session, o.original)
	if err != nil {
		return err
	}
	if o.original != "" {
		if err := checkNames(r, false); err != nil {
			return err
		}
	}
	if isFolder(o.original) && slices.ContainsFunc(o.Paths, isFolder) {
		unmatched := r.shard.Of(o.Unmatched(o.original, r.everyShard))
		r.tasks = append(r.tasks, batch.Tasks(batch.Confirm(unmatched), session.Job{})...)
	}
	return r.run(func(task batch.Task) (*session.Result, error) {
		switch {
		case o.original == "":
			return verify.Alone(c.ctx, r.Session, task.Job)
		case isFolder(o.original):
			return verify.Against(c.ctx, r.Session, paths.Join(o.original, task.Relative), task.Job)
		}
		return verify.Against(c.ctx, r.Session, o.original, task.Job)
	}, func(result *session.Result) string {
		return metricsTable(result, o.wide || !term.IsTerminal(int(os.Stdout.Fd())))
	})
}
