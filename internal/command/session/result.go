package session

import (
	"fmt"

	"meshz/internal/support/problem"
)

// Status is what became of a file.
type Status string

// The statuses.
const (
	Compressed Status = "compressed"
	Restored   Status = "restored"
	Upgraded   Status = "upgraded"
	Exported   Status = "exported"
	Extracted  Status = "extracted"
	Joined     Status = "joined"
	Salvaged   Status = "salvaged"
	Verified   Status = "ok"
	Planned    Status = "planned"
	Skipped    Status = "skipped"
	Failed     Status = "failed"
)

// Statuses lists them in the order of a summary.
var Statuses = []Status{Compressed, Restored, Exported, Upgraded, Verified, Planned, Salvaged, Skipped, Failed}

// Result describes the work on one file. Its JSON form is part of the command line's promise.
type Result struct {
	File   string `json:"file"`
	Output string `json:"output,omitempty"`
	Status Status `json:"status"`
	// Reason says why a file was skipped, and Error why it failed.
	Reason      string  `json:"reason,omitempty"`
	Error       string  `json:"error,omitempty"`
	ErrorKind   string  `json:"error_kind,omitempty"`
	BytesBefore int64   `json:"bytes_before,omitempty"`
	BytesAfter  int64   `json:"bytes_after,omitempty"`
	Ratio       float64 `json:"ratio,omitempty"`
	MeshBytes   int64   `json:"mesh_bytes,omitempty"`
	// MeshFile is the file beside the input whose mesh was copied, with none given.
	MeshFile  string     `json:"mesh_file,omitempty"`
	Breakdown *Breakdown `json:"breakdown,omitempty"`
	Variables []Variable `json:"variables,omitempty"`
	// InDoubt names the variables that stayed exact since they might not be fields, and DoubtBytes is their size.
	InDoubt    []string `json:"in_doubt,omitempty"`
	DoubtBytes int64    `json:"doubt_bytes,omitempty"`
	Damage     []string `json:"damage,omitempty"`
	Warnings   []string `json:"warnings,omitempty"`
	// Failure is Error with its causes.
	Failure error `json:"-"`
}

// Sized notes the sizes of the files.
func (r *Result) Sized(before, after int64) {
	r.BytesBefore = before
	r.BytesAfter = after
	r.Ratio = ratio(before, after)
}

// Fail marks a result as failed.
func (s *Session) Fail(r *Result, err error) {
	r.Status = Failed
	r.Failure = s.Advice.Explain(err)
	r.Error = r.Failure.Error()
	r.ErrorKind = problem.Kind(err)
}

func ratio(before, after int64) float64 {
	if after <= 0 {
		return 0
	}
	return float64(before) / float64(after)
}

// Skip returns the result for a file that is left as it is, for some reason.
func Skip(job Job, format string, args ...any) *Result {
	return &Result{File: job.Input, Status: Skipped, Reason: fmt.Sprintf(format, args...)}
}
