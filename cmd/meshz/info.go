package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"meshz/internal/command/info"
	"meshz/internal/command/session"
	"meshz/internal/support/words"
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
		var options sessionFlags
		bounds := defineBounds(flags, nil, "take the meshes that `FILE` describes")
		options.defineSession(flags)
		return func(paths []string) (err error) {
			if len(paths) != 1 {
				return usagef("give one file")
			}
			options.Config, err = bounds.load()
			if err != nil {
				return err
			}
			s, paths, err := openSession(options, paths...)
			if err != nil {
				return err
			}
			defer s.Close()
			described, err := info.Describe(c.ctx, s, paths[0])
			if err != nil {
				return inFile(paths[0], err)
			}
			c.warn(described.File, described.Warnings)
			c.result(described,
				headline(described)+"\n"+meshTable(described.Meshes)+"\n"+
					variableTable(described.Variables)+markerNotes(described.Variables)+breakdown(described.Breakdown))
			return nil
		}
	},
}

func headline(file *info.Info) string {
	name := words.Escape(file.File)
	if !file.Compressed {
		return fmt.Sprintf("%s: %s, %s, not compressed\n", name, file.Container, size(file.Bytes))
	}
	return fmt.Sprintf("%s: %s, compressed from %s by meshz (format %d)\n",
		name, size(file.Bytes), file.OriginalContainer, file.FormatVersion)
}

func meshTable(meshes []info.Mesh) string {
	if len(meshes) == 0 {
		return "No mesh was found in it. One from another file can be given with --mesh.\n"
	}
	rows := [][]string{{"mesh", "location", "points", "convention", "source", "hash"}}
	for _, m := range meshes {
		points := count(int64(m.Points))
		rows = append(rows, []string{m.Name, m.Location, points, orDash(m.Convention), m.Source, orDash(m.Hash)})
	}
	return table(rows)
}

func variableTable(variables []session.Variable) string {
	rows := [][]string{{
		"variable", "type", "shape", "mesh", "location", "bound", "predictor", "bytes", "ratio", "facts, or why exact",
	}}
	for _, v := range variables {
		bound := boundText(v)
		if !v.Lossy && v.Reason == "" {
			bound = "-" // a default would reach it
		}
		var lengths []string
		for _, length := range v.Shape {
			lengths = append(lengths, count(length))
		}
		rows = append(rows, []string{
			v.Name, v.Type, orDash(strings.Join(lengths, "x")), orDash(v.Mesh), orDash(v.Location),
			bound, orDash(v.Predictor), count(v.BytesAfter), ratio(v.Ratio), cmp.Or(v.Reason, factsText(v)),
		})
	}
	return table(rows)
}
