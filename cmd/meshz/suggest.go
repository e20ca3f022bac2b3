package main

import (
	"context"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"meshz/internal/command/suggest"
	"meshz/internal/convert"
	"meshz/internal/decide/config"
)

var suggestCommand = command{
	name: "suggest", arguments: "[--rel X | --psnr DB | --cpsnr DB | --ratio R] FILE",
	summary: "write a config with a bound for each variable",
	help: `
Samples a file, and prints a commented config that compress takes as it is: each variable's units, range,
a round bound and the expected ratio. Without an aim, it aims at --rel 1e-3.

Examples:
  meshz suggest ocean.nc > bounds.yaml
  meshz suggest --cpsnr 70 --mesh mesh.nc history.nc > bounds.yaml
  meshz suggest --ratio 10 ocean.nc > bounds.yaml`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		o := &suggestOptions{bounds: defineBounds(flags, []string{"rel", "psnr", "cpsnr"}, "take the meshes that `FILE` describes, and repeat them in the result")}
		o.bounds.names = slices.DeleteFunc(o.bounds.names, func(name string) bool { return name == "config" })
		flags.Float64Var(&o.ratio, "ratio", 0, "make the whole file about `R` times smaller")
		flags.BoolVar(&o.LinkMesh, "link-mesh", false, "estimate for a mesh that is linked, not embedded")
		defineSession(flags, &o.Options)
		return func(paths []string) error { return o.run(c, paths) }
	},
}

type suggestOptions struct {
	convert.Options
	bounds boundFlags
	ratio  float64
}

func (o *suggestOptions) run(c *console, paths []string) (err error) {
	flags := o.bounds.flags
	switch {
	case len(paths) != 1:
		return usagef("give one file")
	case flags.Changed("ratio") && (len(o.bounds.given()) > 0 || !(o.ratio >= 1) || math.IsInf(o.ratio, 0)):
		return usagef("--ratio takes a number from 1 up, and no other aim beside it")
	}
	if o.Config, err = o.bounds.load(); err != nil {
		return err
	}
	if len(o.bounds.given()) == 0 {
		o.Config.Default.Rel = 1e-3
	}
	if flags.Changed("config") {
		described, err := config.Load(flags.Lookup("config").Value.String())
		if err != nil {
			return err
		}
		o.Config.Meshes, o.Config.MeshesText = described.Meshes, described.MeshesText
	}
	session, paths, err := openSession(o.Options, paths...)
	if err != nil {
		return err
	}
	defer session.Close()
	suggestion, err := suggest.For(context.Background(), session, paths[0], o.ratio)
	if err != nil {
		return inFile(paths[0], err)
	}
	c.warn(paths[0], suggestion.Warnings)
	c.result(suggestion, suggestion.Config)
	return nil
}
