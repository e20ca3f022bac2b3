package main

import (
	"strings"

	"github.com/spf13/pflag"

	"meshz/internal/archive"
	"meshz/internal/coding/tuning"
	"meshz/internal/command/batch"
	"meshz/internal/command/compress"
	"meshz/internal/command/session"
	"meshz/internal/decide/bound"
	"meshz/internal/encode/method"
)

var compressCommand = command{
	name:      "compress",
	arguments: "(--abs X | --rel X | --config FILE | ...) (-o OUT | --in-place) PATH...",
	summary:   "compress files to within an error bound",
	help: `
Compresses the physical fields of netCDF and HDF5 files. Coordinates, geometry, time, integers, text
and whatever is in doubt stay exact, as do fills, NaNs and zeros. Compressed files are skipped.

Examples:
  meshz compress --rel 1e-3 -o small.nc ocean.nc
  meshz compress --config bounds.yaml --mesh mesh.nc --dry-run history.nc
  meshz compress --config bounds.yaml --mesh mesh.nc --in-place --recursive archive/`,
	headings: []heading{
		{"The bound (give one)", strings.Join(bound.Names(), " ") + " config"},
		{"What else to keep", "conserve weights monotone per-level"},
		{"Where to write", "output in-place force min-age dry-run only-if-smaller"},
		{"The mesh", "mesh link-mesh"},
		{"Smaller files", "effort compact lossy-packed lossy-restarts"},
		{"Many files", "recursive include exclude files-from shard jobs threads max-memory"},
	},
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := new(compressFlags)
		o.bounds = defineBounds(flags, bound.Kinds, "take bounds for each variable from `FILE`; see meshz help config")
		o.bounds.defineKeeps()
		o.defineOutput(flags)
		flags.BoolVarP(&o.dryRun, "dry-run", "n", false,
			"show each variable's rule and estimated size, and write nothing")
		how := &o.how
		choiceFlag(flags, &how.Predictor, "predictor", "how to predict values", method.PredictorNames()...)
		choiceFlag(flags, &how.Layout, "layout", "how to store compressed variables", archive.Filter, archive.Opaque)
		choiceFlag(flags, &how.Effort, "effort", "how much time to spend on size", tuning.EffortNames()...)
		flags.BoolVar(&how.LinkMesh, "link-mesh", false, "store the path and hash of --mesh, not a copy")
		flags.BoolVar(&how.LossyRestarts, "lossy-restarts", false, "apply bounds to restart files too")
		flags.BoolVar(&how.LossyPacked, "lossy-packed", false, "apply bounds to integers that have a scale_factor too")
		flags.BoolVar(&how.Compact, "compact", false, "code exact variables too; reading them then needs the plugin")
		flags.BoolVar(&how.SingleSteps, "single-steps", false,
			"compress each step alone, so that Zarr can join any files")
		flags.BoolVar(&how.OnlyIfSmaller, "only-if-smaller", false, "skip a file that would not get smaller")
		o.define(flags)
		return func(paths []string) error { return o.run(c, paths) }
	},
}

type compressFlags struct {
	batchFlags
	bounds boundFlags
	how    compress.Options
	dryRun bool
}

func (o *compressFlags) checkUsage() error {
	needsOutput := !o.dryRun || o.inPlace
	switch {
	case !o.bounds.given():
		return usagef("give a bound: --%s or --config", strings.Join(bound.Names(), ", --"))
	case o.how.LinkMesh && o.Mesh == "":
		return usagef("--link-mesh needs --mesh")
	case needsOutput:
		return o.checkOutput()
	}
	return nil
}

func (o *compressFlags) run(c *console, paths []string) (err error) {
	if err := o.checkUsage(); err != nil {
		return err
	}
	o.Config, err = o.bounds.load()
	if err != nil {
		return err
	}
	if !o.bounds.flags.Changed("effort") {
		o.how.Effort = ""
	}
	o.Tidy = o.inPlace && !o.dryRun
	r, err := o.start(c, paths)
	if err != nil {
		return err
	}
	defer r.Session.Close()
	if err := checkNames(r, o.inPlace); err != nil {
		return err
	}
	compressor, err := compress.New(r.Session, o.how)
	if err != nil {
		return err
	}
	return r.run(func(task batch.Task) (*session.Result, error) {
		if o.dryRun {
			return compressor.DryRun(c.ctx, task.Job, o.inPlace)
		}
		return compressor.Run(c.ctx, task.Job)
	}, compressTable)
}

// checkNames looks in the files of every shard, so that all shards come to the same verdict.
func checkNames(r *batchRun, inPlace bool) error {
	var paths []string
	for _, input := range r.everyShard {
		paths = append(paths, input.Path)
	}
	warnings, err := r.Session.CheckNames(paths, inPlace)
	for _, warning := range warnings {
		r.console.warning(warning)
	}
	return err
}

func boundText(v session.Variable) string {
	switch {
	case !v.Lossy:
		return "exact"
	case v.LevelBounds != nil && v.Pwrel == 0:
		return "up to " + number(v.Bound)
	case v.Pwrel > 0:
		return "pwrel " + number(&v.Pwrel)
	}
	return number(v.Bound)
}

func compressTable(result *session.Result) string {
	planned := result.Status == session.Planned
	rows := [][]string{{"variable", "bound", "predictor", "bytes before", "bytes after", "ratio", "facts"}}
	if planned {
		rows[0] = append(rows[0][:4], "estimated bytes", "ratio", "rule", "facts")
	}
	for _, v := range result.Variables {
		row := []string{
			v.Name, boundText(v), orDash(v.Predictor), count(v.BytesBefore), count(v.BytesAfter),
			ratio(v.Ratio),
		}
		if planned {
			row = append(row, ruleText(v))
		}
		rows = append(rows, append(row, factsText(v)))
	}
	return table(rows) + breakdown(result.Breakdown)
}

func factsText(v session.Variable) string { return strings.Join(v.Facts, "; ") }

func ruleText(v session.Variable) string {
	if v.Rule == "" {
		return "exact: " + v.Reason
	}
	return v.Rule + ": " + v.Goal
}
