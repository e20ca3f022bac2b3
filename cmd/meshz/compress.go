package main

import (
	"cmp"
	"context"

	"github.com/spf13/pflag"

	"meshz/internal/archive"
	"meshz/internal/command/batch"
	"meshz/internal/convert"
	"meshz/internal/decide/config"
)

var compressCommand = command{
	name: "compress", arguments: "(--abs X | --rel X | --pwrel X | --psnr DB | --cpsnr DB | --config FILE) (-o OUT | --in-place) PATH...",
	summary: "compress files to within an error bound",
	help: `
Compresses the fields of netCDF and HDF5 files. Coordinates, geometry, time, integers and text stay exact,
as do fills, NaNs and zeros. Files that are already compressed are skipped.

Examples:
  meshz compress --rel 1e-3 -o small.nc ocean.nc
  meshz compress --config bounds.yaml --mesh mesh.nc --dry-run history.nc
  meshz compress --config bounds.yaml --mesh mesh.nc --in-place --recursive archive/`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := &compressOptions{bounds: defineBounds(flags, config.Measures, "take bounds for each variable from `FILE`; see meshz help config")}
		o.defineOutput(flags)
		flags.BoolVarP(&o.dryRun, "dry-run", "n", false, "show each variable's rule and estimated size, and write nothing")
		choiceFlag(flags, &o.Predictor, "predictor", "how to predict values", convert.Auto, convert.Kriging, convert.Traversal)
		choiceFlag(flags, &o.Layout, "layout", "how to store compressed variables", archive.Filter, archive.Opaque)
		flags.BoolVar(&o.LinkMesh, "link-mesh", false, "store the path and hash of --mesh, not a copy")
		flags.BoolVar(&o.LossyRestarts, "lossy-restarts", false, "apply bounds to restart files too")
		flags.BoolVar(&o.OnlyIfSmaller, "only-if-smaller", false, "skip a file that would not get smaller")
		o.define(flags)
		return func(paths []string) error { return o.run(c, paths) }
	},
}

type compressOptions struct {
	batchFlags
	bounds boundFlags
	dryRun bool
}

func (o *compressOptions) run(c *console, paths []string) (err error) {
	switch misplaced := o.checkOutput(); {
	case len(o.bounds.given()) == 0:
		return usagef("give a bound: --abs, --rel, --pwrel, --psnr, --cpsnr or --config")
	case misplaced != nil && (!o.dryRun || o.inPlace):
		return misplaced
	case o.LinkMesh && o.Mesh == "":
		return usagef("--link-mesh needs --mesh")
	}
	if o.Config, err = o.bounds.load(); err != nil {
		return err
	}
	o.Tidy = o.inPlace && !o.dryRun
	o.InPlace = o.inPlace
	r, err := o.start(c, paths)
	if err != nil {
		return err
	}
	defer r.Session.Close()

	var everyShard []string
	for _, input := range r.all {
		everyShard = append(everyShard, input.Path)
	}
	unmatched, err := r.Session.CheckNames(everyShard, o.inPlace && !o.dryRun)
	if err != nil {
		return err
	}
	for _, message := range unmatched {
		c.problem("warning: %s", message)
	}
	work := map[bool]func(context.Context, convert.Job) (*convert.Result, error){false: r.Session.Compress, true: r.Session.Plan}[o.dryRun]
	return r.run(func(job convert.Job, _ batch.Input) (*convert.Result, error) { return work(context.Background(), job) }, compressTable)
}

func boundText(v convert.Variable) string {
	switch {
	case !v.Lossy:
		return "exact"
	case v.Pwrel > 0:
		return "pwrel " + number(&v.Pwrel)
	}
	return number(v.Bound)
}

func compressTable(result *convert.Result) string {
	rows := [][]string{{"variable", "bound", "predictor", "bytes before", "bytes after", "ratio"}}
	if result.Status == convert.Planned {
		rows[0] = []string{"variable", "bound", "predictor", "bytes before", "estimated bytes", "ratio", "rule"}
	}
	for _, v := range result.Variables {
		rule := "exact: " + v.Reason
		if v.Rule != "" {
			rule = v.Rule + ": " + v.Goal
		}
		rows = append(rows, []string{v.Name, boundText(v), cmp.Or(v.Predictor, "-"), count(v.BytesBefore), count(v.BytesAfter), ratio(v.Ratio), rule}[:len(rows[0])])
	}
	return table(rows)
}
