// Command meshz compresses simulation output on unstructured meshes to within an error bound.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/spf13/pflag"

	"meshz/internal/archive"
	"meshz/internal/file/atomicfile"
	"meshz/internal/file/store"
	"meshz/internal/support/problem"
	"meshz/internal/support/supervisor"
	"meshz/internal/support/words"
)

const version = "1.2.0"

// The exit statuses.
const (
	exitSuccess = 0
	exitFailure = 1
	exitUsage   = 2
)

// command is one of meshz's commands. Define declares its flags, and returns the function that runs it.
type command struct {
	name, arguments, summary, help string
	define                         func(flags *pflag.FlagSet, c *console) func(args []string) error
	// headings, if there are any, group its flags in the help.
	headings []heading
}

func commands() []command {
	return []command{
		compressCommand, restoreCommand, verifyCommand, infoCommand, suggestCommand,
		reportCommand, viewCommand, extractCommand, joinCommand, exportCommand, upgradeCommand,
		sampleCommand, pluginCommand, completionCommand(),
	}
}

// readingCommands lists those that a build with no HDF5 library has.
var readingCommands = []string{"restore", "verify", "info", "view", "plugin", "completion"}

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errReported is a failure that has already been described.
var errReported = errors.New("failed")

func main() {
	os.Stderr = supervisor.Stderr()
	store.TuneProcess(os.Args[1:])
	cleanUpOnSignals()
	os.Exit(run(newConsole(context.Background()), os.Args[1:]))
}

// endsBySignal is set by a command for which that is no failure.
var endsBySignal atomic.Bool

func cleanUpOnSignals() {
	signals := make(chan os.Signal, 1)
	const hangUp = syscall.Signal(1) // which not every system has a name for
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	if !signal.Ignored(hangUp) {
		signal.Notify(signals, hangUp)
	}
	go func() {
		received := <-signals
		if endsBySignal.Load() {
			os.Exit(exitSuccess)
		}
		stopping.Lock()
		atomicfile.Abandon()
		fmt.Fprintf(os.Stderr, "\nmeshz: stopped by a signal (%v); "+
			"every file is whole, and running again goes on from here\n", received)
		os.Exit(exitFailure)
	}()
}

func run(c *console, args []string) int {
	if len(args) == 0 {
		fmt.Fprint(os.Stderr, overview())
		return exitUsage
	}
	switch name := args[0]; {
	case name == "--version" || name == "version" || name == "-V":
		c.json = slices.Contains(args, "--json")
		printVersion(c)
		return exitSuccess
	case name == "help" && len(args) > 1 && args[1] == "config":
		fmt.Print(configHelp)
		return exitSuccess
	case name == "help" && len(args) > 1 && args[1] == "--man":
		fmt.Print(manPage(c))
		return exitSuccess
	case name == "help" && len(args) > 1:
		return run(c, []string{args[1], "--help"})
	case name == "help" || name == "--help" || name == "-h":
		fmt.Print(overview())
		return exitSuccess
	}
	var names []string
	for _, cmd := range commands() {
		names = append(names, cmd.name)
		if cmd.name == args[0] {
			return cmd.execute(c, args[1:])
		}
	}
	advice := words.Suggest(args[0], names, "choose one of "+strings.Join(names, ", "))
	c.misuse(fmt.Errorf("there is no command %q; %s", args[0], advice), "meshz")
	return exitUsage
}

func printVersion(c *console) {
	library := store.LibraryVersion()
	versions := map[string]any{
		"version":        version,
		"format_version": archive.Version,
		"hdf5":           library,
		"netcdf":         "built in",
	}
	c.result(versions, fmt.Sprintf("meshz %s (file format %d, HDF5 %s)\n", version, archive.Version, library))
}

func (cmd command) flags(c *console) (*pflag.FlagSet, func([]string) error) {
	flags := pflag.NewFlagSet(cmd.name, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.Usage = func() {}
	flags.SetOutput(io.Discard) // it would print a wrong word as it is
	run := cmd.define(flags, c)
	flags.BoolVar(&c.json, "json", false, "print results as JSON, one line for each file")
	return flags, run
}

func (cmd command) execute(c *console, args []string) int {
	flags, run := cmd.flags(c)
	err := flags.Parse(args)
	switch {
	case errors.Is(err, pflag.ErrHelp):
		fmt.Print(cmd.usage(flags))
		return exitSuccess
	case err != nil:
		err = usageError{err}
	case !store.HasLibrary && !slices.Contains(readingCommands, cmd.name):
		err = fmt.Errorf("%s: %w", cmd.name, store.ErrNeedsLibrary)
	default:
		err = run(flags.Args())
	}
	if err == nil {
		err = c.failure
	}
	switch {
	case err == nil:
		return exitSuccess
	case errors.As(err, new(usageError)):
		c.misuse(err, "meshz "+cmd.name)
		return exitUsage
	case !errors.Is(err, errReported):
		err = advice.Explain(err)
		c.problem("%v", err)
		failure := map[string]string{"status": "failed", "error": err.Error()}
		if kind := problem.Kind(err); kind != "" {
			failure["error_kind"] = kind
		}
		c.result(failure, "")
	}
	return exitFailure
}
