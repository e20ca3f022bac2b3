package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/pflag"

	"meshz/internal/command/batch"
	"meshz/internal/convert"
	"meshz/internal/file/atomicfile"
)

// batchFlags is what the commands that take many files share.
type batchFlags struct {
	batch.Selection
	convert.Options
	output, filesFrom, shard, maxMemory string
	inPlace                             bool
	jobs                                int
}

func (b *batchFlags) defineOutput(flags *pflag.FlagSet) {
	flags.StringVarP(&b.output, "output", "o", "", "write to `OUT`, which is a folder for several inputs")
	flags.BoolVar(&b.inPlace, "in-place", false, "replace each input, once the result has been read back and checked")
	flags.BoolVarP(&b.Overwrite, "force", "f", false, "overwrite an existing OUT")
}

func (b *batchFlags) define(flags *pflag.FlagSet) {
	defineSession(flags, &b.Options)
	flags.BoolVarP(&b.Recursive, "recursive", "r", false, "go into the folders within folders")
	flags.StringArrayVar(&b.Include, "include", nil, "take only files whose name or path matches `PATTERN` (may be repeated)")
	flags.StringArrayVar(&b.Exclude, "exclude", nil, "leave out files and folders that match `PATTERN` (may be repeated)")
	flags.StringVar(&b.filesFrom, "files-from", "", "read paths from `LIST`, one to a line; - is standard input")
	flags.StringVar(&b.shard, "shard", "", "take part `I/N` of the files, or this task's part for slurm")
	flags.IntVarP(&b.jobs, "jobs", "j", 0, "work on `N` files at once (default: one for each core)")
	flags.StringVar(&b.maxMemory, "max-memory", "", "keep to about `SIZE`, such as 4G (default: 3/4 of what the job is allowed)")
}

func (b *batchFlags) checkOutput() error {
	if b.inPlace == (b.output != "") {
		return usagef("give either -o OUT or --in-place")
	}
	return nil
}

// batchRun is a batch that is ready to start.
type batchRun struct {
	batch.Batch
	console *console
	// all has the inputs of every shard.
	all   []batch.Input
	tasks []batch.Task
	many  bool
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

func (b *batchFlags) limits() (shard batch.Shard, memory int64, err error) {
	if b.jobs < 0 {
		return shard, 0, usagef("--jobs cannot be negative")
	}
	if b.shard != "" {
		if shard, err = batch.ParseShard(b.shard); err != nil {
			return shard, 0, usagef("--shard %s: %w", b.shard, err)
		}
	}
	if memory = batch.Memory(); b.maxMemory != "" {
		if memory, err = batch.ParseSize(b.maxMemory); err != nil {
			return shard, 0, usagef("--max-memory: %w", err)
		}
	}
	b.Threads, err = useCores(b.Threads)
	return shard, memory, err
}

// start lists the files and opens the session, which the caller closes.
func (b *batchFlags) start(c *console, paths []string) (*batchRun, error) {
	if len(paths) == 0 && b.filesFrom == "" {
		return nil, usagef("give at least one file or folder")
	}
	shard, memory, err := b.limits()
	if err != nil {
		return nil, err
	}
	listed, err := b.listed()
	if err != nil {
		return nil, err
	}
	r := &batchRun{console: c}
	b.Paths, b.Skip = append(paths, listed...), b.output
	r.all, r.many = b.List()
	if len(r.all) == 0 {
		return nil, errors.New("there are no files to work on; check the paths and patterns, and add --recursive for folders within folders")
	}
	r.many = r.many || len(b.Paths) > 1 || len(r.all) > 1 || b.filesFrom != ""
	existing, _ := os.Stat(b.output)
	if r.many && existing != nil && !existing.IsDir() {
		return nil, usagef("with several inputs, -o must be a folder, and %s is a file", b.output)
	}
	mirror := r.many || existing != nil && existing.IsDir() || strings.HasSuffix(b.output, "/")
	if err := batch.CheckOutputs(r.all, b.output); err != nil {
		return nil, usageError{err}
	}
	r.tasks = batch.Tasks(batch.Confirm(shard.Of(r.all)), b.output, mirror)

	if r.Jobs, r.MaxMemory = b.jobs, memory; r.Jobs == 0 {
		r.Jobs = b.Threads
	}
	r.Jobs = max(min(r.Jobs, len(r.tasks)), 1)
	b.Threads, b.Memory = (b.Threads+r.Jobs-1)/r.Jobs, min(memory/int64(2*r.Jobs), convert.DefaultMemory)
	debug.SetMemoryLimit(memory + int64(len(ballast)))
	if r.Session, err = convert.NewSession(b.Options); err != nil {
		return nil, err
	}
	for _, input := range r.all {
		if input.XDMF != "" {
			r.Session.Described(input.Path, input.XDMF)
		}
	}
	return r, nil
}

// run does the work. It prints details for a single file, and otherwise a line for each and the totals.
func (r *batchRun) run(work func(convert.Job, batch.Input) (*convert.Result, error), details func(*convert.Result) string) error {
	p, c := &progress{files: int64(len(r.tasks))}, r.console
	for _, task := range r.tasks {
		p.bytes += task.Bytes
	}
	statuses := map[convert.Status]int{}
	var before, after int64
	r.Work, r.Progress = work, func(bytes int64) { p.bytesDone.Add(bytes) }
	r.Waiting = func(files int, first string) {
		c.problem("waiting for another run that holds %s (%d in all); a dead run's lock is cleared within %v", first, files, atomicfile.StaleAfter)
	}
	r.Report = func(result *convert.Result) {
		p.filesDone.Add(1)
		statuses[result.Status]++
		before, after = before+result.BytesBefore, after+result.BytesAfter
		c.warn(result.File, result.Warnings)
		text := summary(result)
		if details != nil && len(result.Variables) > 0 && (!r.many || result.Status == convert.Planned) {
			text = details(result) + text
		}
		if c.result(result, text); result.Error != "" {
			c.problem("%s: %s", result.File, result.Error)
		} else if result.Status == convert.Salvaged {
			c.problem("%s: parts of it are damaged, and are fill in %s", result.File, result.Output)
		}
	}
	stop := p.show(c)
	r.Run(r.tasks)
	stop()
	if r.many {
		c.print(map[bool]*os.File{true: os.Stderr, false: os.Stdout}[c.json], totals(len(r.tasks), statuses, before, after))
	}
	if statuses[convert.Failed]+statuses[convert.Salvaged] > 0 {
		return errReported
	}
	return nil
}

func summary(r *convert.Result) string {
	text := fmt.Sprintf("%s: %s", r.File, r.Status)
	if r.Output != "" {
		text += " to " + r.Output
	}
	switch {
	case r.Reason != "":
		text += ", since " + r.Reason
	case r.Status == convert.Restored || r.Status == convert.Salvaged:
		text += ", " + size(r.BytesAfter)
	case r.BytesAfter > 0:
		text += fmt.Sprintf(", %s -> %s, ratio %s", size(r.BytesBefore), size(r.BytesAfter), ratio(r.Ratio))
	}
	if r.MeshBytes > 0 {
		text += ", with a mesh of " + size(r.MeshBytes)
	}
	if r.Status == convert.Planned {
		text += " (estimated; nothing was written)"
	}
	text = printable(text, "") + "\n"
	for _, damage := range r.Damage {
		text += "  damaged: " + printable(damage, "") + "\n"
	}
	return text
}

func totals(files int, statuses map[convert.Status]int, before, after int64) string {
	text := fmt.Sprintf("%d files", files)
	for _, status := range []convert.Status{convert.Compressed, convert.Restored, convert.Verified, convert.Planned, convert.Salvaged, convert.Skipped, convert.Failed} {
		if statuses[status] > 0 {
			text += fmt.Sprintf(", %d %s", statuses[status], status)
		}
	}
	if after > 0 {
		text += fmt.Sprintf("; %s -> %s", size(before), size(after))
	}
	return text + "\n"
}
