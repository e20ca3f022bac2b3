package verify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/command/session"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// Pair is an original and a file that stands for it, both open, with the outcome for each variable.
type Pair struct {
	check.Comparison
	Outcomes []check.Outcome

	session *session.Session
	closers []func()
}

// Against checks the input of a job against an original. A broken bound makes a failed result, not an error.
func Against(ctx context.Context, s *session.Session, original string, job session.Job) (*session.Result, error) {
	pair, err := OpenPair(ctx, s, original, job)
	if err != nil {
		return nil, err
	}
	defer pair.Close()
	return pair.Result(), nil
}

// OpenPair compares the input of a job with an original.
func OpenPair(ctx context.Context, s *session.Session, original string, job session.Job) (*Pair, error) {
	p := &Pair{session: s}
	err := p.open(original, job)
	if err == nil {
		p.Outcomes, err = p.Run(ctx)
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func (p *Pair) open(original string, job session.Job) (err error) {
	s := p.session
	p.File, err = s.Open(job.Input)
	if err != nil {
		return err
	}
	p.closers = append(p.closers, func() { _ = p.File.Close() })
	source, err := s.Open(original)
	if err != nil {
		return fmt.Errorf("its original %s: %w", original, err)
	}
	p.closers = append(p.closers, func() { _ = source.Close() })
	mesh := s.MeshFile
	if mesh == nil {
		mesh = linkedMesh(p.File)
		p.closers = append(p.closers, mesh.Close)
	}
	// A bound that the user gives is checked on a restart file too.
	options := survey.Options{Mesh: mesh, WantCells: true, LossyRestarts: s.Config.HasBounds(), LossyPacked: true}
	p.Original, err = s.Survey(source, options)
	if err != nil {
		return fmt.Errorf("its original %s: %w", original, err)
	}
	p.closers = append(p.closers, p.Original.Close)
	p.Domains = &fieldio.Domains{Mesh: mesh, Threads: s.Threads}
	p.Work = s.Work(job, source, 1)
	return nil
}

// Explain words the remedy of an error as the session does.
func (p *Pair) Explain(err error) error { return p.session.Advice.Explain(err) }

// Close closes both files.
func (p *Pair) Close() {
	for _, closer := range slices.Backward(p.closers) {
		closer()
	}
}

// linkedMesh opens the mesh file that a compressed file links to, or returns nil.
func linkedMesh(file *archive.File) *survey.MeshFile {
	for _, m := range file.Manifest.Meshes {
		for _, path := range file.Candidates(m.Links) {
			if !file.FindsIn(m, path) {
				continue
			}
			if mesh, err := survey.OpenMesh(path, nil); err == nil {
				return mesh
			}
		}
	}
	return nil
}

// Result describes the comparison.
func (p *Pair) Result() *session.Result {
	result := &session.Result{File: p.File.Path, Status: session.Verified, MeshBytes: p.File.MeshBytes()}
	result.Sized(p.Original.File.Size, p.File.Size)
	var broken, unbounded, unweighed, cellless []string
	for _, outcome := range p.Outcomes {
		v := p.measured(outcome)
		result.Variables = append(result.Variables, v)
		if outcome.LacksWeights {
			unweighed = append(unweighed, v.Name)
		}
		if outcome.Field.Parts[outcome.Part].Goal.NeedsCells() && v.Lossy && math.IsNaN(outcome.Errors.CPSNR()) {
			cellless = append(cellless, v.Name)
		}
		if viewer := outcome.Field.Viewer; viewer != "" && outcome.MaxError > 0 {
			result.Warnings = append(result.Warnings, fmt.Sprintf(
				"the virtual dataset %s looks into %s, so it has the same errors and no bound", viewer, v.Name))
		}
		switch {
		case !v.OK:
			broken = append(broken, v.Name+": "+v.Problem)
		case v.Lossy && v.Bound == nil && !outcome.Field.Lossy():
			unbounded = append(unbounded, v.Name)
		}
	}
	if unbounded != nil {
		warning := fmt.Errorf("no bound is recorded for %s, so errors are measured but not checked",
			words.Some(unbounded))
		result.Warnings = p.session.Advice.Messages([]error{problem.With(problem.GiveBound, warning)})
	}
	if unweighed != nil {
		const unchecked = "the means of %s were not checked, since "
		warning := problem.With(problem.GiveMesh,
			fmt.Errorf(unchecked+"their weights are not at hand", words.Some(unweighed)))
		if p.session.Mesh != "" {
			warning = fmt.Errorf(unchecked+"they were conserved with other weights than %s gives; "+
				"if that is the run's mesh, compress the original again with it", words.Some(unweighed), p.session.Mesh)
		}
		result.Warnings = append(result.Warnings, p.Explain(warning).Error())
	}
	if cellless != nil {
		warning := fmt.Errorf("%s has no cells to integrate over, so the cpsnr floor was checked on PSNR",
			words.Some(cellless))
		result.Warnings = append(result.Warnings, p.Explain(problem.With(problem.GiveMesh, warning)).Error())
	}
	result.Warnings = append(result.Warnings, session.AdviseUpgrade(p.File)...)
	if lost := p.lostTail(); lost > 0 {
		broken = append(broken, fmt.Sprintf("it lacks the %d bytes past the original's declared end", lost))
	}
	if broken != nil {
		failure := fmt.Errorf("it does not match %s: %s; keep the original", p.Original.File.Path, words.Some(broken))
		p.session.Fail(result, failure)
	}
	return result
}

// lostTail returns the size of the original's tail, if that is more than padding and the other file lacks it.
func (p *Pair) lostTail() int64 {
	original := p.Original.File
	kept := p.File.Tail().Size()
	if tail := p.File.Manifest.Tail; tail != nil {
		kept += tail.Size
	}
	if size := original.Tail().Size(); kept < size && original.CheckTail() != nil {
		return size
	}
	return 0
}

func (p *Pair) measured(o check.Outcome) session.Variable {
	finite := session.Finite
	v := session.Describe(p.Original, o.Field, o.Part)
	v.Predictor = archive.Describe(p.Counterpart(o.Field)).Predictor
	v.Stored(o.StoredBytes)
	values := float64(o.Field.Space.Len()) / float64(len(o.Field.Parts))
	v.Metrics = &session.Metrics{OK: o.Problem == "", Problem: o.Problem}
	v.BitRate = finite(8 * float64(o.StoredBytes) / values)
	if o.Exact {
		if v.OK {
			v.MaxError = finite(0)
		}
		return v
	}
	v.Lossy = o.Lossy()
	v.Bound = finite(o.Bound)
	v.Pwrel = o.Pointwise
	v.MaxError = finite(o.MaxError)

	e, unit := o.Errors, o.Field.Unit()
	v.MSE = finite(e.MSE() * unit * unit)
	v.RMSE = finite(e.RMSE() * unit)
	v.NRMSE = finite(e.NRMSE())
	v.PSNR = finite(e.PSNR())
	v.CMSE = finite(e.CMSE() * unit * unit)
	v.CRMSE = finite(e.CRMSE() * unit)
	v.CNRMSE = finite(e.CNRMSE())
	v.CPSNR = finite(e.CPSNR())
	v.Keeps = o.Keeps.Names()
	v.Facts = o.Facts.Names(o.Field.Object)
	if o.Science != nil {
		v.MeanShift = finite(o.Science.MeanShift)
		v.SignChanges = finite(o.Science.SignChanges)
		v.LevelErrors = o.Science.LevelErrors
	}
	return v
}
