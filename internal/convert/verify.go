package convert

import (
	"context"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
)

// Check reads all of one file. Damage makes a failed result, not an error.
func (s *Session) Check(ctx context.Context, job Job) (*Result, error) {
	file, err := s.Open(job.Input)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	result := &Result{File: job.Input, Status: Verified}
	if result.Damage, err = check.Damage(ctx, file, s.work(job, file, 1)); err != nil {
		return nil, err
	}
	if !file.Compressed {
		result.Warnings = []string{"it is not compressed, so it has no checksums of meshz's; it was only read through"}
	}
	if result.Damage != nil {
		result.Status, result.Error = Failed, result.Damage[0]
		if len(result.Damage) > 1 {
			result.Error += fmt.Sprintf(" (and %d more)", len(result.Damage)-1)
		}
		if !slices.ContainsFunc(file.Root.Datasets(), func(o *tree.Object) bool { return file.MeshIsElsewhere(o) && file.Ready(o) != nil }) {
			result.Error += "; get another copy, or recover the rest with `meshz restore --salvage -o OUT`"
		}
	}
	return result, nil
}

// Pair is an original and a file that stands for it, both open, with the outcome for each variable.
type Pair struct {
	check.Comparison
	Outcomes []check.Outcome
	closers  []func()
}

// Close closes both files.
func (p *Pair) Close() {
	for _, closer := range slices.Backward(p.closers) {
		closer()
	}
}

// OpenPair compares the input of a job with an original.
func (s *Session) OpenPair(ctx context.Context, original string, job Job) (*Pair, error) {
	p := new(Pair)
	if err := s.openPair(ctx, p, original, job); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func (s *Session) openPair(ctx context.Context, p *Pair, original string, job Job) (err error) {
	if p.File, err = s.Open(job.Input); err != nil {
		return err
	}
	p.closers = append(p.closers, func() { _ = p.File.Close() })
	source, err := s.Open(original)
	if err != nil {
		return fmt.Errorf("its original %s: %w", original, err)
	}
	mesh := s.mesh
	if mesh == nil {
		mesh = linkedMesh(p.File)
		p.closers = append(p.closers, mesh.Close)
	}
	p.closers = append(p.closers, func() { _ = source.Close() })
	if p.Original, err = s.surveyWith(source, mesh, true); err != nil {
		return fmt.Errorf("its original %s: %w", original, err)
	}
	p.closers = append(p.closers, p.Original.Close)
	p.Domains, p.Work = &survey.Domains{Mesh: mesh}, s.work(job, source, 1)
	p.Outcomes, err = p.Run(ctx)
	return err
}

// linkedMesh opens the mesh file that a compressed file links to, or returns nil.
func linkedMesh(file *archive.File) *survey.MeshFile {
	for _, m := range file.Manifest.Meshes {
		for _, path := range file.Candidates(m) {
			if !m.IsIn(path) {
				continue
			}
			if mesh, err := survey.OpenMesh(path, nil); err == nil {
				return mesh
			}
		}
	}
	return nil
}

// Compare checks the input of a job against an original, and measures its errors. A broken bound makes a failed result.
func (s *Session) Compare(ctx context.Context, original string, job Job) (*Result, error) {
	pair, err := s.OpenPair(ctx, original, job)
	if err != nil {
		return nil, err
	}
	defer pair.Close()
	return pair.Result(), nil
}

// Result describes the comparison.
func (p *Pair) Result() *Result {
	result := &Result{File: p.File.Path, Status: Verified, MeshBytes: p.File.MeshBytes()}
	result.sized(p.Original.File.Size, p.File.Size)
	var broken, unbounded []string
	for _, outcome := range p.Outcomes {
		v := Measured(p.Original, outcome)
		v.Predictor = archive.Describe(p.Counterpart(outcome.Field)).Predictor
		if result.Variables = append(result.Variables, v); !v.OK {
			broken = append(broken, v.Name+": "+v.Problem)
		} else if v.Lossy && v.Bound == nil && !outcome.Field.Lossy() {
			unbounded = append(unbounded, v.Name)
		}
	}
	if unbounded != nil {
		result.Warnings = []string{"no bound is recorded for " + some(unbounded) + ", so errors are measured but not checked; give one with --abs, --rel or --config"}
	}
	if err := p.lostTail(); err != nil {
		broken = append(broken, err.Error())
	}
	if broken != nil {
		result.Status, result.Error = Failed, fmt.Sprintf("it does not match %s: %s; keep the original", p.Original.File.Path, some(broken))
	}
	return result
}

// lostTail fails if the original has more than padding past its end, and the other file does not hold that too.
func (p *Pair) lostTail() error {
	original := p.Original.File
	kept := p.File.Tail().Size()
	if tail := p.File.Manifest.Tail; tail != nil {
		kept += tail.Size
	}
	if size := original.Tail().Size(); kept < size && original.CheckTail() != nil {
		return fmt.Errorf("it lacks the %d bytes past the original's declared end", size)
	}
	return nil
}
