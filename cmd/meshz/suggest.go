package main

import (
	"math"

	"github.com/spf13/pflag"

	"meshz/internal/command/suggest"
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
		o := new(suggestFlags)
		const configHelp = "take the meshes that `FILE` describes, and repeat them in the result"
		o.bounds = defineBounds(flags, suggest.Aims(), configHelp)
		flags.Float64Var(&o.how.Ratio, "ratio", 0, "make the whole file about `R` times smaller")
		flags.BoolVar(&o.how.LinkMesh, "link-mesh", false, "estimate for a mesh that is linked, not embedded")
		o.defineSession(flags)
		return func(paths []string) error { return o.run(c, paths) }
	},
}

type suggestFlags struct {
	sessionFlags
	bounds boundFlags
	how    suggest.Options
}

// config returns the aim as its default, and the meshes of the config that was given.
func (o *suggestFlags) config() (*config.Config, error) {
	hasAim := len(o.bounds.givenKinds()) > 0
	usableRatio := o.how.Ratio >= 1 && !math.IsInf(o.how.Ratio, 0)
	if o.bounds.flags.Changed("ratio") && (hasAim || !usableRatio) {
		return nil, usagef("--ratio takes a number from 1 up, and no other aim beside it")
	}
	aim, err := o.bounds.goal()
	if !hasAim {
		aim.Rel = 1e-3
	}
	if err != nil || !o.bounds.hasConfig() {
		return &config.Config{Default: aim}, err
	}
	described, err := config.Load(o.bounds.text("config"))
	if err != nil {
		return nil, err
	}
	return &config.Config{Default: aim, Meshes: described.Meshes, MeshesText: described.MeshesText}, nil
}

func (o *suggestFlags) run(c *console, paths []string) (err error) {
	if len(paths) != 1 {
		return usagef("give one file")
	}
	o.Config, err = o.config()
	if err != nil {
		return err
	}
	s, paths, err := openSession(o.sessionFlags, paths...)
	if err != nil {
		return err
	}
	defer s.Close()
	suggestion, err := suggest.For(c.ctx, s, paths[0], o.how)
	if err != nil {
		return inFile(paths[0], err)
	}
	c.warn(paths[0], suggestion.Warnings)
	c.result(suggestion, suggestion.Config)
	return nil
}
