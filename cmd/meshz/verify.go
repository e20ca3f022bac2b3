package main

import (
	"context"
	"os"
	"path/filepath"

	"github.com/spf13/pflag"

	"meshz/internal/archive"
	"meshz/internal/command/batch"
	"meshz/internal/convert"
	"meshz/internal/decide/config"
)

var verifyCommand = command{
	name: "verify", arguments: "[ORIGINAL] FILE | PATH...",
	summary: "check files for damage, or measure their errors against originals",
	help: `
Alone, each file's checksums are checked and every value is decoded. With an ORIGINAL, errors are measured
and held to the bounds that FILE records, or to those given here. FILE may be compressed, restored, or
another compressor's restored output. Two compressed files, or two folders, are each checked alone.

Examples:
  meshz verify small.nc
  meshz verify --mesh mesh.nc history.nc small.nc
  meshz verify --abs 0.01 ocean.nc ocean.sz3.nc
  meshz verify --recursive --original raw/ compressed/`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := &verifyOptions{bounds: defineBounds(flags, config.Measures, "take the bounds to check from `FILE`")}
		flags.StringVar(&o.original, "original", "", "compare with `PATH`, or with the files of the same names in that folder")
		o.define(flags)
		return func(paths []string) error { return o.run(c, paths) }
	},
}

type verifyOptions struct {
	batchFlags
	bounds   boundFlags
	original string
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isCompressed(path string) bool {
	file, err := archive.Open(path, archive.Options{})
	if err != nil {
		return false
	}
	defer file.Close()
	return file.Compressed
}

func (o *verifyOptions) run(c *console, paths []string) (err error) {
	if len(paths) == 2 && o.original == "" && o.filesFrom == "" && !isFolder(paths[0]) && !isFolder(paths[1]) && (!isCompressed(paths[0]) || !isCompressed(paths[1])) {
		o.original, paths = paths[0], paths[1:]
	}
	if o.Config, err = o.bounds.load(); err != nil {
		return err
	}
	if o.original == "" && len(o.bounds.given()) > 0 {
		return usagef("a bound can only be checked against an original; give ORIGINAL FILE")
	}
	o.LossyRestarts = len(o.bounds.given()) > 0
	r, err := o.start(c, paths)
	if err != nil {
		return err
	}
	defer r.Session.Close()
	if o.original, err = dataFile(r.Session, o.original); err != nil {
		return err
	}
	return r.run(func(job convert.Job, input batch.Input) (*convert.Result, error) {
		switch {
		case o.original == "":
			return r.Session.Check(context.Background(), job)
		case isFolder(o.original):
			return r.Session.Compare(context.Background(), filepath.Join(o.original, input.Relative), job)
		}
		return r.Session.Compare(context.Background(), o.original, job)
	}, metricsTable)
}

func metricsTable(result *convert.Result) string {
	rows := [][]string{{"variable", "check", "bound", "max error", "ratio", "bit rate", "MSE", "RMSE", "NRMSE", "PSNR", "CMSE", "CRMSE", "CNRMSE", "CPSNR"}}
	exact, notes := int64(0), ""
	for _, v := range result.Variables {
		if v.OK && !v.Lossy {
			exact++
			continue
		}
		row := []string{v.Name, map[bool]string{true: "ok", false: "BROKEN"}[v.OK], boundText(v), number(v.MaxError), ratio(v.Ratio)}
		for _, metric := range []*float64{v.BitRate, v.MSE, v.RMSE, v.NRMSE, v.PSNR, v.CMSE, v.CRMSE, v.CNRMSE, v.CPSNR} {
			row = append(row, number(metric))
		}
		if rows = append(rows, row); v.MSE != nil && v.CMSE == nil {
			notes = "Continuous metrics shown as - are unavailable: they need a mesh with cells, in the file or from --mesh.\n"
		}
	}
	if notes += "Variables that are the same bit for bit: " + count(exact) + "\n"; len(rows) == 1 {
		return notes
	}
	return table(rows) + notes
}
