package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"meshz/internal/command/batch"
	"meshz/internal/convert"
	"meshz/internal/decide/config"
	"meshz/internal/file/atomicfile"
)

var measureHelp = map[string]string{
	"abs":   "greatest error `X`, in each variable's units",
	"rel":   "greatest error as a fraction `X` of each variable's range",
	"pwrel": "greatest error as a fraction `X` of each value",
	"psnr":  "least peak signal-to-noise ratio, in `DB`",
	"cpsnr": "least PSNR with errors weighted by area or volume, in `DB`",
}

// boundFlags is the ways to give a bound, of which one may be used.
type boundFlags struct {
	flags *pflag.FlagSet
	names []string
}

func defineBounds(flags *pflag.FlagSet, measures []string, configHelp string) boundFlags {
	for _, name := range measures {
		flags.String(name, "", measureHelp[name])
	}
	flags.StringP("config", "c", "", configHelp)
	return boundFlags{flags, append(slices.Clone(measures), "config")}
}

func (b boundFlags) given() []string {
	return slices.DeleteFunc(slices.Clone(b.names), func(name string) bool { return !b.flags.Changed(name) })
}

// load returns the config that the flags stand for, which is lossless if none was given.
func (b boundFlags) load() (*config.Config, error) {
	given := b.given()
	if len(given) > 1 {
		return nil, usagef("--%s and --%s cannot be used together; a config file can combine bounds", given[0], given[1])
	}
	if len(given) == 0 {
		return new(config.Config), nil
	}
	value := b.flags.Lookup(given[0]).Value.String()
	if given[0] == "config" {
		return config.Load(value)
	}
	bound, err := config.ParseBound(given[0], value)
	if err != nil {
		return nil, usagef("--%s: %w", given[0], err)
	}
	c := new(config.Config)
	*c.Default.Measure(given[0]) = bound
	return c, nil
}

// choice is a flag that takes one of a few words.
type choice[T ~string] struct {
	value *T
	words []T
}

func choiceFlag[T ~string](flags *pflag.FlagSet, value *T, name, usage string, words ...T) {
	*value = words[0]
	flags.Var(choice[T]{value, words}, name, usage)
}

func (c choice[T]) String() string { return string(*c.value) }

func (c choice[T]) Type() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(c.words), "[]"), " ", "|")
}

func (c choice[T]) Set(word string) error {
	if !slices.Contains(c.words, T(word)) {
		return fmt.Errorf("choose one of %s", c.Type())
	}
	*c.value = T(word)
	return nil
}

func defineSession(flags *pflag.FlagSet, options *convert.Options) {
	flags.StringVar(&options.Mesh, "mesh", "", "`FILE` that has the mesh, where the inputs do not")
	flags.IntVar(&options.Threads, "threads", 0, "use at most `N` cores (default: all that the job is allowed)")
}

// useCores limits the process to some threads, or to its allocation for zero, and returns how many that is.
func useCores(threads int) (int, error) {
	if threads < 0 {
		return 0, usagef("--threads cannot be negative")
	}
	if threads == 0 {
		threads = batch.Cores()
	}
	threads = min(threads, 1024)
	runtime.GOMAXPROCS(threads)
	return threads, nil
}

// openSession starts work on single files, and returns their paths, with each XDMF file replaced by its HDF5 file.
func openSession(options convert.Options, paths ...string) (session *convert.Session, data []string, err error) {
	if options.Threads, err = useCores(options.Threads); err != nil {
		return nil, nil, err
	}
	if session, err = convert.NewSession(options); err != nil {
		return nil, nil, err
	}
	for _, path := range paths {
		if path, err = dataFile(session, path); err != nil {
			session.Close()
			return nil, nil, err
		}
		data = append(data, path)
	}
	return session, data, nil
}

func dataFile(session *convert.Session, path string) (string, error) {
	if !batch.IsXDMF(path) {
		return path, nil
	}
	files, err := batch.HeavyFiles(path)
	if err == nil && len(files) > 1 {
		err = fmt.Errorf("it describes %d HDF5 files; name one of them, such as %s", len(files), files[0])
	}
	if err != nil {
		return "", inFile(path, err)
	}
	session.Described(files[0], path)
	return files[0], nil
}

func inFile(path string, err error) error { return fmt.Errorf("%s: %w", path, err) }

// createWhole writes a new file under a temporary name first. It never replaces one of the inputs.
func createWhole(path string, overwrite bool, inputs []string, write func(file *os.File) error) error {
	if existing, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		isInput := slices.ContainsFunc(inputs, func(input string) bool {
			info, err := os.Stat(input)
			return err == nil && os.SameFile(info, existing)
		})
		if err != nil || isInput || !existing.Mode().IsRegular() {
			return inFile(path, errors.New("it is an input, or not a regular file; choose another name"))
		}
		if !overwrite {
			return inFile(path, errors.New("it exists; add --force to overwrite it"))
		}
	}
	if err := atomicfile.Create(path, write); err != nil {
		return inFile(path, err)
	}
	return nil
}
