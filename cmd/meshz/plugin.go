package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"meshz/internal/command/batch"
	"meshz/internal/command/pluginserver"
	"meshz/internal/file/store"
)

const pluginName = "libh5meshz.so"

var pluginCommand = command{
	name:    "plugin",
	summary: "print the line that lets other programs read compressed files",
	help: `
Finds the HDF5 plugin that was installed with meshz, checks that it loads, and prints the line that makes
h5py, netCDF, xarray, NCO and CDO use it.

Examples:
  meshz plugin
  eval "$(meshz plugin)"`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		serve := flags.Bool("serve", false, "decode chunks for the plugin")
		flags.Lookup("serve").Hidden = true
		return func(args []string) error {
			if len(args) > 0 {
				return usagef("it takes no paths")
			}
			if *serve {
				return pluginserver.Serve(os.Stdin, os.Stdout, batch.Cores(), advice)
			}
			folder, err := findPlugin()
			if err != nil {
				return err
			}
			if !store.LoadsPlugin(folder) {
				err := errors.New("HDF5 cannot load it; build it again with scripts/install.sh")
				return inFile(filepath.Join(folder, pluginName), err)
			}
			result := map[string]any{"hdf5_plugin_path": folder, "filter_id": store.MeshzFilter, "loads": true}
			c.result(result, "export HDF5_PLUGIN_PATH="+shellWord(folder)+"\n")
			c.print(os.Stderr, "The plugin loads.\n")
			return nil
		}
	},
}

// findPlugin looks in this program's own install first.
func findPlugin() (string, error) {
	program, err := os.Executable()
	if err == nil {
		program, err = filepath.EvalSymlinks(program)
	}
	if err != nil {
		return "", err
	}
	own := filepath.Join(filepath.Dir(program), "../lib/hdf5/plugin")
	folders := []string{own, filepath.Dir(program)}
	folders = append(folders, filepath.SplitList(os.Getenv("HDF5_PLUGIN_PATH"))...)
	for _, folder := range folders {
		if _, err := os.Stat(filepath.Join(folder, pluginName)); err == nil {
			return filepath.Abs(folder)
		}
	}
	return "", fmt.Errorf("%s is not in %s or on HDF5_PLUGIN_PATH; install it with scripts/install.sh", pluginName, own)
}

func shellWord(text string) string {
	if regexp.MustCompile(`^[\w/.+-]+$`).MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
