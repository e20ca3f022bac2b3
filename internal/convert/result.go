package convert

import "fmt"

// Status is what became of a file.
type Status string

// The statuses.
const (
	Compressed Status = "compressed"
	Restored   Status = "restored"
	Salvaged   Status = "salvaged"
	Verified   Status = "ok"
	Planned    Status = "planned"
	Skipped    Status = "skipped"
	Failed     Status = "failed"
)

// Result describes the work on one file. Its JSON form is part of the command line's promise.
type Result struct {
	File   string `json:"file"`
	Output string `json:"output,omitempty"`
	Status Status `json:"status"`
	// Reason says why a file was skipped, and Error why it failed.
	Reason      string     `json:"reason,omitempty"`
	Error       string     `json:"error,omitempty"`
	BytesBefore int64      `json:"bytes_before,omitempty"`
	BytesAfter  int64      `json:"bytes_after,omitempty"`
	Ratio       float64    `json:"ratio,omitempty"`
	MeshBytes   int64      `json:"mesh_bytes,omitempty"`
	Variables   []Variable `json:"variables,omitempty"`
	Damage      []string   `json:"damage,omitempty"`
	Warnings    []string   `json:"warnings,omitempty"`
}

func (r *Result) sized(before, after int64) {
	r.BytesBefore, r.BytesAfter, r.Ratio = before, after, ratio(before, after)
}

func ratio(before, after int64) float64 {
	if after <= 0 {
		return 0
	}
	return float64(before) / float64(after)
}

func skipped(job Job, format string, args ...any) *Result {
	return &Result{File: job.Input, Status: Skipped, Reason: fmt.Sprintf(format, args...)}
}
