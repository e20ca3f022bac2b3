package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"meshz/internal/command/batch"
	"meshz/internal/command/helper"
	"meshz/internal/command/pluginserver"
	"meshz/internal/command/pythonserver"
	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/support/parallel"
)

const onWindows = runtime.GOOS == "windows"

func pluginName() string {
	if onWindows {
		return "h5meshz.dll"
	}
	return "libh5meshz.so"
}

var pluginCommand = command{
	name:    "plugin",
	summary: "print the line that lets other programs read compressed files",
	help: `
Finds the HDF5 plugin that was installed with meshz, checks that it loads, and prints the line that makes
h5py, netCDF, xarray, NCO and CDO use it. Other plugins stay on the path.

Examples:
  meshz plugin
  eval "$(meshz plugin)"
  meshz plugin | Invoke-Expression    # in PowerShell`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		launch := flags.Bool("launch", false, "start a helper for the plugin")
		host := flags.Int("serve", 0, "be the helper of the process with an id, or with 0 of the parent")
		flags.Lookup("launch").Hidden = true
		flags.Lookup("serve").Hidden = true
		return func(args []string) error {
			switch {
			case len(args) > 0:
				return usagef("it takes no paths")
			case *launch:
				return helper.Launch(os.Args[0], "plugin", "--serve")
			case flags.Changed("serve"):
				return serve(*host)
			}
			return printPluginLine(c)
		}
	},
}

func serve(host int) error {
	threads := parallel.PerLoop(batch.Cores())
	plugin := pluginserver.New(threads)
	return helper.Serve(os.Stdin, os.Stdout, host, map[helper.Kind]helper.Service{
		helper.DecodeChunk: {Answer: plugin.Decode, Advice: advice},
		helper.EncodeChunk: {Answer: plugin.Encode},
		helper.PythonTask:  {Answer: pythonserver.New(threads).Answer, Advice: pythonAdvice},
	})
}

func printPluginLine(c *console) error {
	folder, err := findPlugin()
	if err != nil {
		return err
	}
	if store.HasLibrary && !store.LoadsPlugin(folder) {
		err := errors.New("HDF5 cannot load it; install meshz again")
		return inFile(paths.Join(folder, pluginName()), err)
	}
	path := pluginPath(folder)
	result := map[string]any{
		"hdf5_plugin_path": folder,
		"search_path":      path,
		"filter_id":        store.MeshzFilter,
		"loads":            store.HasLibrary,
	}
	c.result(result, settingLine(path))
	if store.HasLibrary {
		c.print(os.Stderr, "The plugin loads.\n")
	}
	return nil
}

// pluginPath puts a folder before those in which HDF5 looks already. It gives up at one that does not exist.
func pluginPath(folder string) string {
	folders := filepath.SplitList(os.Getenv("HDF5_PLUGIN_PATH"))
	if len(folders) == 0 {
		isMissing := func(path string) bool { return !isFolder(path) }
		folders = slices.DeleteFunc(append(condaFolders(), filepath.SplitList(store.DefaultPluginPath)...), isMissing)
	}
	others := slices.DeleteFunc(folders, func(other string) bool { return other == folder || other == "" })
	return strings.Join(append([]string{folder}, others...), string(filepath.ListSeparator))
}

// condaFolders lists where the netCDF and the HDF5 of an active conda environment look while the variable is unset.
func condaFolders() []string {
	prefix := os.Getenv("CONDA_PREFIX")
	if prefix == "" {
		return nil
	}
	return []string{paths.Join(prefix, "hdf5/lib/plugin"), paths.Join(prefix, "lib/hdf5/plugin")}
}

// programFolder returns the one that this program is in, with no symbolic link on the way.
func programFolder() string {
	program, err := os.Executable()
	if err == nil {
		program, err = paths.Real(program)
	}
	if err != nil { // there is no /proc
		program = os.Args[0]
	}
	return paths.Folder(program)
}

// findPlugin looks in this program's own install first.
func findPlugin() (string, error) {
	own := paths.Join(programFolder(), "../lib/hdf5/plugin")
	folders := []string{own, programFolder()}
	folders = append(folders, filepath.SplitList(os.Getenv("HDF5_PLUGIN_PATH"))...)
	for _, folder := range folders {
		if _, err := os.Stat(paths.Join(folder, pluginName())); err == nil {
			return paths.Real(folder)
		}
	}
	return "", fmt.Errorf("%s is not in %s or on HDF5_PLUGIN_PATH; install it with scripts/install.sh",
		pluginName(), own)
}

// settingLine is for PowerShell on Windows, and for sh elsewhere.
func settingLine(path string) string {
	if onWindows {
		return "$env:HDF5_PLUGIN_PATH = '" + strings.ReplaceAll(path, "'", "''") + "'\n"
	}
	return "export HDF5_PLUGIN_PATH=" + shellWord(path) + "\n"
}

func shellWord(text string) string {
	if regexp.MustCompile(`^[\w/.+-]+$`).MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
