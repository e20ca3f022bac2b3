package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"meshz/internal/convert"
)

var infoCommand = command{
	name: "info", arguments: "FILE",
	summary: "show a file's meshes, and each variable's location, bound and size",
	help: `
Works on any netCDF or HDF5 file, compressed or not. For each variable that is or would be left exact,
it says why.

Examples:
  meshz info small.nc
  meshz info --mesh mesh.nc history.nc`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		var options convert.Options
		bounds := defineBounds(flags, nil, "take the meshes that `FILE` describes")
		defineSession(flags, &options)
		return func(paths []string) (err error) {
			if len(paths) != 1 {
				return usagef("give one file")
			}
			if options.Config, err = bounds.load(); err != nil {
				return err
			}
			session, paths, err := openSession(options, paths...)
			if err != nil {
				return err
			}
			defer session.Close()
			info, err := session.Describe(paths[0])
			if err != nil {
				return inFile(paths[0], err)
			}
			c.warn(info.File, info.Warnings)
			c.result(info, infoText(info))
			return nil
		}
	},
}

func infoText(info *convert.Info) string {
	text := fmt.Sprintf("%s: %s, %s, not compressed\n\n", printable(info.File, ""), info.Container, size(info.Bytes))
	if info.Compressed {
		text = fmt.Sprintf("%s: %s, compressed from %s by meshz (format %d)\n\n", printable(info.File, ""), size(info.Bytes), info.OriginalContainer, info.FormatVersion)
	}
	rows := [][]string{{"mesh", "location", "points", "convention", "source", "hash"}}
	for _, m := range info.Meshes {
		rows = append(rows, []string{m.Name, m.Location, count(int64(m.Points)), cmp.Or(m.Convention, "-"), m.Source, cmp.Or(m.Hash, "-")})
	}
	if len(rows) > 1 {
		text += table(rows)
	} else {
		text += "No mesh was found in it. One from another file can be given with --mesh.\n"
	}
	rows = [][]string{{"variable", "type", "shape", "mesh", "location", "bound", "predictor", "bytes", "ratio", "why exact"}}
	for _, v := range info.Variables {
		bound := boundText(v)
		if !v.Lossy && v.Reason == "" {
			bound = "-"
		}
		shape := cmp.Or(strings.ReplaceAll(strings.Trim(fmt.Sprint(v.Shape), "[]"), " ", "x"), "-")
		rows = append(rows, []string{
			v.Name, v.Type, shape, cmp.Or(v.Mesh, "-"), cmp.Or(v.Location, "-"), bound, cmp.Or(v.Predictor, "-"), count(v.BytesAfter), ratio(v.Ratio), v.Reason,
		})
	}
	return text + "\n" + table(rows)
}
