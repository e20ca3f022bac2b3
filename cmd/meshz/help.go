package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

const exitHelp = "Exit status: 0 for success, 1 for a failure, 2 for wrong usage.\n"

// heading is the title of some flags, whose names are separated by spaces.
type heading struct{ title, flags string }

func (cmd command) usage(flags *pflag.FlagSet) string {
	text := fmt.Sprintf("Usage: meshz %s %s\n\n%s\n\n", cmd.name, cmd.arguments, strings.TrimSpace(cmd.help))
	var listed []string
	for _, h := range cmd.headings {
		names := strings.Fields(h.flags)
		text += flagList(h.title, flags, func(name string) bool { return slices.Contains(names, name) })
		listed = append(listed, names...)
	}

	title := "Flags"
	if listed != nil {
		title = "Other flags"
	}

	return text + flagList(title, flags, func(name string) bool { return !slices.Contains(listed, name) }) + exitHelp
}

func flagList(title string, all *pflag.FlagSet, isListed func(name string) bool) string {
	const columns = 110
	some := pflag.NewFlagSet(title, pflag.ContinueOnError)
	some.SortFlags = false
	all.VisitAll(func(flag *pflag.Flag) {
		if isListed(flag.Name) {
			some.AddFlag(flag)
		}
	})
	return title + ":\n" + some.FlagUsagesWrapped(columns) + "\n"
}

func overview() string {
	var text strings.Builder
	text.WriteString("meshz compresses simulation output on unstructured meshes to within an error bound.\n\n")
	text.WriteString("Usage: meshz COMMAND [flags] PATH...\n\nCommands:\n")
	for _, cmd := range commands() {
		fmt.Fprintf(&text, "  %-11s %s\n", cmd.name, cmd.summary)
	}
	text.WriteString(`
Examples:
  meshz sample -o ocean.nc
  meshz compress --rel 1e-3 -o small.nc ocean.nc
  meshz verify ocean.nc small.nc
  meshz restore -o restored.nc small.nc

More: meshz COMMAND --help, meshz help config, meshz --version
`)
	return text.String() + exitHelp
}

const configHelp = `A config file, given as --config, is YAML or JSON:

  default: {rel: 1e-4}            # or: lossless
  variables:                      # an exact name wins, then the first pattern that matches
    temperature: {abs: 0.01}
    "*elocity*": {rel: 1e-3}
    zeta: {abs: 0.001, rel: 1e-3, fill: -99999}   # with several bounds, the tightest holds
    salinity: {rel: 1e-3, per: level, conserve: true, weights: layerThickness}
    layerThickness: lossless
  meshes:                         # only for a file that follows no convention
    tank:
      coordinates: /grid/xyz      # or a list of datasets, one for each axis
      connectivity: /grid/cells
      cell: tetrahedron
      start_index: 1
      variables: ["/fields/*"]
      cell_variables: [/quality]

Bounds:
  abs     the greatest error, in the variable's units
  rel     a fraction of the variable's range in that file
  pwrel   a fraction of each value
  psnr    a floor in decibels, met by searching for an absolute bound
  cpsnr   the same, with errors weighted by area or volume

Beside a bound, or at the top for all variables:
  conserve: true   keep the area-weighted mean of each level in each step
  weights: NAME    weigh those means by another variable too
  monotone: true   keep the order of the values
  per: level       take rel of each level's own range; abs may be a list with a bound for each level
  facts: false     do not look for facts to keep, such as caps, a base or sums

In a rule:
  in_doubt: true   let a pattern reach the variables that might not be fields
  base: NAME       keep each value on, above or below this exact variable; -NAME is its negative
  sum: DIMENSION   keep the sums along this dimension

At the top:
  effort: fast, default or best
  compact: true    let meshz code the exact variables too

To start from a config that fits a file: meshz suggest FILE > bounds.yaml
`
