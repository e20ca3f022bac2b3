package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"meshz/internal/command/batch"
	"meshz/internal/command/session"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// batchFlags is what the commands that take many files share.
type batchFlags struct {
	batch.Selection
	sessionFlags
	output, filesFrom, shard, maxMemory string
	inPlace, overwrite                  bool
	jobs                                int
	minAge                              time.Duration
	hasMinAge                           func() bool
}

func (b *batchFlags) defineOutput(flags *pflag.FlagSet) {
	flags.StringVarP(&b.output, "output", "o", "", "write to `OUT`, which is a folder for several inputs")
	flags.BoolVar(&b.inPlace, "in-place", false, "replace each input, once the result has been read back and checked")
	defineForce(flags, &b.overwrite)
	flags.DurationVar(&b.minAge, "min-age", session.DefaultMinAge,
		"replace only files that have not changed for `TIME`; the default holds only where writers cannot be seen")
	b.hasMinAge = func() bool { return flags.Changed("min-age") }
}

func (b *batchFlags) define(flags *pflag.FlagSet) {
	b.defineSession(flags)
	flags.BoolVarP(&b.Recursive, "recursive", "r", false, "go into the folders within folders")
	flags.StringArrayVar(&b.Include, "include", nil,
		"take only files whose name or path matches `PATTERN` (may be repeated)")
	flags.StringArrayVar(
		&b.Exclude,
		"exclude",
		nil,
		"leave out files and folders that match `PATTERN` (may be repeated)",
	)
	flags.StringVar(&b.filesFrom, "files-from", "", "read paths from `LIST`, one to a line; - is standard input")
	flags.StringVar(&b.shard, "shard", "", "take part `I/N` of the files, or this task's part for slurm")
	flags.IntVarP(&b.jobs, "jobs", "j", 0, "work on `N` files at once (default: one for each core)")
	flags.StringVar(&b.maxMemory, "max-memory", "",
		"keep to about `SIZE`, such as 4G (default: 3/4 of what the job is allowed)")
}

func (b *batchFlags) checkOutput() error {
	if b.inPlace == (b.output != "") {
		return usagef("give either -o OUT or --in-place")
	}
	return nil
}

// start lists the files and opens the session, which the caller closes.
func (b *batchFlags) start(c *console, paths []string) (r *batchRun, err error) {
	if len(paths) == 0 && b.filesFrom == "" {
		return nil, usagef("give at least one file or folder")
	}
	r = &batchRun{console: c}
	shard, err := b.readLimits(r)
	if err != nil {
		return nil, err
	}
	if err := b.listTasks(r, paths, shard); err != nil {
		return nil, err
	}
	b.divideResources(r)
	b.Advice = advice
	r.Session, err = session.New(b.Options)
	if err != nil {
		return nil, err
	}
	for _, input := range r.everyShard {
		if input.XDMF != "" {
			r.Session.Described(input.Path, input.XDMF)
		}
	}
	return r, nil
}

func (b *batchFlags) readLimits(r *batchRun) (shard batch.Shard, err error) {
	if b.jobs < 0 {
		return shard, usagef("--jobs cannot be negative")
	}
	if b.minAge < 0 {
		return shard, usagef("--min-age cannot be negative")
	}
	if b.hasMinAge != nil && b.hasMinAge() {
		b.MinAge = cmp.Or(b.minAge, -1) // to a session, zero means the default
	}
	if b.shard != "" {
		shard, err = batch.ParseShard(b.shard)
		if err != nil {
			return shard, usagef("--shard %s: %w", b.shard, err)
		}
	}
	r.MaxMemory = batch.Memory()
	if b.maxMemory != "" {
		r.MaxMemory, err = batch.ParseSize(b.maxMemory)
		if err != nil {
			return shard, usagef("--max-memory: %w", err)
		}
	}
	b.threads, err = useCores(b.threads)
	return shard, err
}

func (b *batchFlags) listTasks(r *batchRun, paths []string, shard batch.Shard) error {
	listed, err := b.listed()
	if err != nil {
		return err
	}
	b.Paths = append(paths, listed...)
	b.Skip = b.output
	inputs, hasFolders := b.List()
	if len(inputs) == 0 {
		return errors.New("there are no files to work on; " +
			"check the paths and patterns, and add --recursive for folders within folders")
	}
	r.everyShard, r.shard = inputs, shard
	r.many = hasFolders || len(b.Paths) > 1 || len(inputs) > 1 || b.filesFrom != ""

	if existing, err := os.Stat(b.output); r.many && err == nil && !existing.IsDir() {
		return usagef("with several inputs, -o must be a folder, and %s is a file", b.output)
	}
	if err := batch.CheckOutputs(inputs, b.output); err != nil {
		return usagef("%w; give their common folder with --recursive", err)
	}
	intoFolder := r.many || isFolder(b.output) || strings.HasSuffix(b.output, "/")
	destination := session.Job{Output: b.output, Overwrite: b.overwrite, Mirror: intoFolder && b.output != ""}
	r.tasks = batch.Tasks(batch.Confirm(shard.Of(inputs)), destination)
	return nil
}

func (b *batchFlags) listed() (paths []string, err error) {
	var data []byte
	switch b.filesFrom {
	case "":
		return nil, nil
	case "-":
		data, err = io.ReadAll(os.Stdin)
	default:
		data, err = os.ReadFile(b.filesFrom)
	}
	if err != nil {
		return nil, fmt.Errorf("--files-from: %w; check the path", err)
	}
	return batch.ParseList(data), nil
}

// divideResources gives each of the files that are worked on at once its share of the threads and the memory.
func (b *batchFlags) divideResources(r *batchRun) {
	r.Jobs = b.jobs
	if r.Jobs == 0 {
		r.Jobs = b.threads
	}
	r.Jobs = max(min(r.Jobs, len(r.tasks)), 1)
	b.Threads = parallel.PerLoop((b.threads + r.Jobs - 1) / r.Jobs)
	b.Memory = min(r.MaxMemory/int64(2*r.Jobs), session.DefaultMemory) // half is for plans and streams
	debug.SetMemoryLimit(r.MaxMemory + memory.Ballast)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
