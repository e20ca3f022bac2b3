// Package lossy codes the fields of a file into a spool, site by site.
package lossy

import (
	"context"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
	"meshz/internal/fieldio"
	"meshz/internal/support/parallel"
)

// Encoder codes the fields of one file.
type Encoder struct {
	Survey  *survey.Survey
	Chooser *method.Chooser
	Spool   *archive.Spool
	Work    parallel.Work
	// CopiesOwnMeshes is set where the file is sure to hold a copy of each mesh that is in it.
	CopiesOwnMeshes bool

	weigher *fieldio.Weigher
	finder  *facts.Finder
}

// Run returns the coded fields by path, and the meshes that they need.
func (e *Encoder) Run(ctx context.Context) (coded map[string]*Field, meshes []*method.Mesh, err error) {
	e.weigher = &fieldio.Weigher{Survey: e.Survey, Threads: e.Work.Threads}
	e.finder = facts.NewFinder(e.Survey, facts.Options{IsTraversal: e.Chooser.Predictor.NeedsSimplices})
	coded = map[string]*Field{}
	for _, fields := range e.Chooser.BySite(e.Survey) {
		best, err := e.codeSite(ctx, fields)
		if err != nil {
			return nil, nil, err
		}
		before := len(coded)
		for i, f := range fields {
			if e.isWorthKeeping(f, best.fields[i]) {
				coded[f.Path] = best.fields[i].withFacts()
			}
		}

		if best.method.Mesh != nil && len(coded) > before {
			meshes = append(meshes, best.method.Mesh)
		}
	}

	e.finder.Warn()
	return coded, meshes, nil
}

// ExactFor returns, by path, the fact for which each of some fields has stayed exact in the last run.
func (e *Encoder) ExactFor() map[string]string { return e.finder.ExactFor() }

func (e *Encoder) isWorthKeeping(f *survey.Field, coded *Field) bool {
	return f.Lossy() || f.IsPackedInteger() && coded.Bytes() < fieldio.DeflatedBytes(e.Survey.File, f.Object)
}

// withFacts records them, once those between fields are known too.
func (f *Field) withFacts() *Field {
	for i, part := range f.Parts {
		f.Kept[i].Facts = part.Facts.Facts
	}

	return f
}

// attempt is the fields of a site, coded by one method.
type attempt struct {
	method method.Method
	fields []*Field
}

func (a attempt) payload() (bytes int64) {
	for _, f := range a.fields {
		bytes += f.Bytes()
	}
	return bytes
}

func (a attempt) chunks() (count int64) {
	for _, f := range a.fields {
		count += int64(len(f.Sizes))
	}

	return count
}

// codeSite tries a cheaper mesh, and then none, wherever the mesh is a good part of the cost.
func (e *Encoder) codeSite(ctx context.Context, fields []*survey.Field) (attempt, error) {
	m, err := e.Chooser.For(e.Survey, fields)
	if err != nil {
		return attempt{}, err
	}
	best, err := e.codeAll(ctx, fields, m)
	if err == nil {
		best, err = e.tryWithoutDirections(ctx, fields, best)
	}
	if err == nil {
		best, err = e.tryWithoutMesh(ctx, fields, best)
	}

	if err == nil {
		err = e.keepPairs(ctx, fields, best)
	}

	return best, err
}

// keepPairs codes those fields again that must stay in order with each other.
func (e *Encoder) keepPairs(ctx context.Context, fields []*survey.Field, best attempt) error {
	var coded []facts.Coded
	for i, f := range fields {
		coded = append(coded, facts.Coded{Field: f, Bound: best.fields[i].Parts[0].Bound})
	}

	paired, err := e.finder.FindPairs(ctx, coded, e.Work)
	if err != nil || paired == nil {
		return err
	}

	again, err := e.codeAll(ctx, paired, best.method)
	for i := 0; i < len(paired) && err == nil; i++ {
		first := &best.fields[slices.Index(fields, paired[i])]
		again.fields[i].Description.Hash = (*first).Description.Hash
		*first = again.fields[i]
	}

	return err
}

func (e *Encoder) tryWithoutDirections(ctx context.Context, fields []*survey.Field, best attempt) (attempt, error) {
	const mostPayload = 8 // times the copy: beyond that, its directions hardly count
	directed := best.method.Mesh
	hasDirections := directed != nil && directed.Record.Recipe.Directions != nil
	if !hasDirections || mostPayload*e.copyBytes(directed) <= best.payload() {
		return best, nil
	}
	m := best.method
	var err error
	if m.Mesh, err = e.Chooser.Prepare(e.Survey, fields[0].Site, false); err != nil {
		return best, err
	}
	scalar, err := e.codeAll(ctx, fields, m)
	if err == nil && scalar.payload()+e.copyBytes(m.Mesh) < best.payload()+e.copyBytes(directed) {
		return scalar, nil
	}
	return best, err
}

func (e *Encoder) tryWithoutMesh(ctx context.Context, fields []*survey.Field, best attempt) (attempt, error) {
	// Fields that take next to nothing, such as constant flags, need no mesh even where it has no copy.
	const fewBytes = 64
	cost := e.copyBytes(best.method.Mesh)
	if best.method.Mesh != nil && best.payload() <= fewBytes*best.chunks() {
		cost = max(cost, best.payload()/4)
	}

	if !best.method.MayDoWithoutMesh(best.payload(), cost) {
		return best, nil
	}
	free, err := e.codeAll(ctx, fields, best.method.WithoutMesh())
	if err != nil || free.payload() >= best.payload()+cost {
		return best, err
	}
	for _, f := range free.fields {
		f.Description.Hash = best.method.Mesh.Record.Hash // people may still want to know their mesh
	}
	return free, nil
}

// copyBytes returns the size of the copy of a mesh that the file is sure to hold, or zero.
func (e *Encoder) copyBytes(mesh *method.Mesh) int64 {
	if mesh != nil && mesh.Record.Holding == archive.InFile && e.CopiesOwnMeshes {
		return int64(len(mesh.Copy()))
	}
	return mesh.EmbeddedBytes()
}
