package main

import (
	"fmt"
	"os"
	"slices"

	"meshz/internal/command/batch"
	"meshz/internal/command/session"
	"meshz/internal/file/atomicfile"
	"meshz/internal/support/words"
)

// batchRun is a batch that is ready to start.
type batchRun struct {
	batch.Batch
	console    *console
	everyShard []batch.Input
	shard      batch.Shard
	tasks      []batch.Task
	many       bool

	statuses                map[session.Status]int
	bytesBefore, bytesAfter int64
	inDoubt                 []string
	doubtBytes              int64
}

// run does the work. It prints details for a single file, and otherwise a line for each and the totals.
// Details may be nil.
func (r *batchRun) run(work batch.Work, details func(*session.Result) string) error {
	c := r.console
	p := &progress{files: int64(len(r.tasks))}
	for _, task := range r.tasks {
		p.bytes += task.Bytes
	}
	r.statuses = map[session.Status]int{}
	r.Work = work
	r.Progress = func(bytes int64) { p.bytesDone.Add(bytes) }
	r.Waiting = func(files int, first string) {
		c.problem("waiting for another run that holds %s (%d in all); a dead run's lock is cleared within %v",
			first, files, atomicfile.StaleAfter)
	}
	r.Report = func(result *session.Result) {
		p.filesDone.Add(1)
		r.report(result, details)
	}
	stop := p.show(c)
	r.Run(r.tasks)
	stop()
	if c.json {
		c.print(os.Stderr, r.lastWords())
	} else {
		c.print(os.Stdout, r.lastWords())
	}
	if r.statuses[session.Failed]+r.statuses[session.Salvaged] > 0 {
		return errReported
	}
	return nil
}

func (r *batchRun) report(result *session.Result, details func(*session.Result) string) {
	r.statuses[result.Status]++
	r.bytesBefore += result.BytesBefore
	r.bytesAfter += result.BytesAfter

	r.doubtBytes += result.DoubtBytes
	r.inDoubt = slices.Compact(slices.Sorted(slices.Values(append(r.inDoubt, result.InDoubt...))))
	c := r.console
	c.warn(result.File, result.Warnings)
	text := summary(result)
	wantsDetails := !r.many || result.Status == session.Planned
	if wantsDetails && details != nil && len(result.Variables) > 0 {
		text = details(result) + text
	}
	c.result(result, text)
	if result.Error != "" {
		c.problem("%s: %s", result.File, result.Error)
	} else if result.Status == session.Salvaged {
		c.problem("%s: parts of it are damaged, and are fill in %s", result.File, result.Output)
	}
}

func summary(r *session.Result) string {
	text := fmt.Sprintf("%s: %s", r.File, r.Status)
	if r.Output != "" {
		text += " to " + r.Output
	}
	switch {
	case r.Reason != "":
		text += ", since " + r.Reason
	case r.Status == session.Restored || r.Status == session.Salvaged || r.Status == session.Exported:
		text += ", " + size(r.BytesAfter)
	case r.BytesAfter > 0:
		text += fmt.Sprintf(", %s -> %s, ratio %s", size(r.BytesBefore), size(r.BytesAfter), ratio(r.Ratio))
	}
	if r.MeshBytes > 0 {
		text += ", with a mesh of " + size(r.MeshBytes)
	}
	if r.MeshFile != "" {
		text += " from " + r.MeshFile + ", which lies beside it"
	}

	if r.Status == session.Planned {
		text += " (estimated; nothing was written)"
	}
	text = words.Escape(text) + "\n"
	text += markerNotes(r.Variables)
	for _, damage := range r.Damage {
		text += "  damaged: " + words.Escape(damage) + "\n"
	}
	return text
}

func markerNotes(variables []session.Variable) (text string) {
	for _, v := range variables {
		if v.Markers != nil {
			note := fmt.Sprintf("  %s: %s is taken for a fill, and kept exact", v.Name, words.Numbers(v.Markers))
			text += words.Escape(note) + "\n"
		}
	}
	return text
}

func (r *batchRun) lastWords() (text string) {
	if r.many {
		text = r.totals()
	}
	if r.doubtBytes > 0 {
		text += fmt.Sprintf("%d bytes of floats stay exact, since they might not be fields: %s.\n"+
			"To make them lossy all the same, give a --config with their exact names, "+
			"or a pattern whose rule has in_doubt: true.\n",
			r.doubtBytes, words.Escape(words.Some(r.inDoubt)))
	}
	return text
}

func (r *batchRun) totals() string {
	text := words.Count(len(r.tasks), "file")
	for _, status := range session.Statuses {
		if r.statuses[status] > 0 {
			text += fmt.Sprintf(", %d %s", r.statuses[status], status)
		}
	}
	if r.bytesAfter > 0 {
		text += fmt.Sprintf("; %s -> %s", size(r.bytesBefore), size(r.bytesAfter))
	}
	return text + "\n"
}

// breakdown says where a file's bytes go.
func breakdown(b *session.Breakdown) string {
	const worthSaying = 5 // a fifth
	if b == nil {
		return ""
	}
	total := b.Lossy + b.Exact + b.Mesh + b.Headers
	share := func(bytes int64) string { return fmt.Sprintf("%s (%d%%)", size(bytes), (100*bytes+total/2)/total) }
	text := fmt.Sprintf("Its bytes: lossy fields %s, exact variables %s, mesh copies %s, headers %s.\n",
		share(b.Lossy), share(b.Exact), share(b.Mesh), share(b.Headers))
	if worthSaying*b.CompactSaves > total {
		text += fmt.Sprintf("--compact would save about %s. Exact variables then need the plugin too.\n",
			size(b.CompactSaves))
	}
	return text
}
