package lossy

import (
	"context"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
)

// site is the fields that lie on the same points, or on none.
type site struct {
	*Encoder
	fields []*survey.Field
	aim    Aim
}

// decision is the method and the mesh for a site, and its fields with their bounds and their facts.
type decision struct {
	method   method.Method
	fields   []*Field
	warnings []error
}

func (d decision) payload() (bytes int64) {
	for _, f := range d.fields {
		bytes += f.Bytes()
	}

	return bytes
}

func (d decision) chunks() (count int64) {
	for _, f := range d.fields {
		count += int64(len(f.Sizes))
	}

	return count
}

// decide is the one place where a site's coding is decided. It codes the fields by the method that the user chose.
// Where the mesh is a good part of the cost, it tries a cheaper mesh, and then none.
func (s site) decide(ctx context.Context) (best decision, err error) {
	if best.method, err = s.chosenMethod(); err != nil {
		return best, err
	}

	steps := []func(context.Context, decision) (decision, error){
		s.code, s.tryWithoutDirections, s.tryWithoutMesh, s.keepPairs,
	}

	for i := 0; i < len(steps) && err == nil; i++ {
		best, err = steps[i](ctx, best)
	}

	return best, err
}

func (s site) chosenMethod() (m method.Method, err error) {
	if known, isKnown := s.methods[s.fields[0]]; isKnown {
		return known, nil
	}

	m, err = s.Chooser.For(s.survey, s.fields)
	m.KeepsLayers = s.Extent == Glance
	s.methods[s.fields[0]] = m
	return m, err
}

// code codes the fields by the method of a decision.
func (s site) code(ctx context.Context, d decision) (_ decision, err error) {
	d.fields, err = s.codeAll(ctx, s.fields, d.method, nil)
	return d, err
}

// meshPays is how many times its copy a mesh's fields must take for it to be worth that without a trial.
const meshPays = 8

func (s site) tryWithoutDirections(ctx context.Context, best decision) (decision, error) {
	directed := best.method.Mesh
	if directed == nil || directed.Record.Recipe.Directions == nil || meshPays*s.copyBytes(directed) <= best.payload() {
		return best, nil
	}

	scalar := best
	var err error
	if scalar.method.Mesh, err = s.Chooser.Prepare(s.survey, s.fields[0].Site, false); err != nil {
		return best, err
	}

	scalar, err = s.code(ctx, scalar)
	if err != nil || scalar.payload()+s.copyBytes(scalar.method.Mesh) >= best.payload()+s.copyBytes(directed) {
		return best, err
	}

	return scalar, nil
}

func (s site) tryWithoutMesh(ctx context.Context, best decision) (decision, error) {
	cost, isInDoubt := s.costOfMesh(best)
	if !isInDoubt || !best.method.MayDropMesh() {
		return best, nil
	}

	free, err := s.code(ctx, decision{method: best.method.WithoutMesh()})
	if err != nil || free.payload() >= best.payload()+cost {
		return best, err
	}

	for _, f := range free.fields {
		f.Description.Hash = best.method.Mesh.Record.Hash // people may still want to know their mesh
	}

	return free, nil
}

// costOfMesh returns how many bytes a mesh must save, and whether it might not.
func (s site) costOfMesh(d decision) (cost int64, isInDoubt bool) {
	// A mesh that is on trial may be another one of the same size, so it must clearly help.
	const clearly = 19
	if s.Extent == Glance {
		return d.payload()/clearly + 1, true
	}

	// Fields that take next to nothing, such as constant flags, need no mesh even where it has no copy.
	const fewBytes = 64
	cost = s.copyBytes(d.method.Mesh)
	if d.payload() <= fewBytes*d.chunks() {
		cost = max(cost, d.payload()/4)
	}

	return cost, meshPays*cost > d.payload()
}

// copyBytes returns the size of the copy of a mesh that the file is sure to hold, or zero. The mesh may be nil.
func (s site) copyBytes(mesh *method.Mesh) int64 {
	if mesh == nil || s.Extent == Glance {
		return 0
	}

	if holding := mesh.Record.Holding; holding == archive.Embedded || holding == archive.InFile && s.CopiesOwnMeshes {
		return int64(len(mesh.Copy()))
	}

	return 0
}

// keepPairs codes those fields again that must stay in order with each other.
func (s site) keepPairs(ctx context.Context, best decision) (decision, error) {
	var coded []facts.Coded
	for _, f := range best.fields {
		coded = append(coded, facts.Coded{Part: f.Parts[0].Facts, Bound: f.Parts[0].Bound})
	}

	paired, err := s.finder.Pair(ctx, coded, s.Work)
	if err != nil {
		return best, err
	}

	var fields []*survey.Field
	known := map[*survey.Field]*facts.Part{}
	for _, i := range paired.Again {
		fields, known[s.fields[i]] = append(fields, s.fields[i]), paired.Parts[i]
	}

	again, err := s.codeAll(ctx, fields, best.method, known)
	if err != nil {
		return best, err
	}

	best.fields, best.warnings = slices.Clone(best.fields), paired.Warnings
	for k, i := range paired.Again {
		again[k].Description.Hash = best.fields[i].Description.Hash
		best.fields[i] = again[k]
	}

	for i, f := range best.fields {
		f.Parts[0].Facts, f.Kept[0].Facts = paired.Parts[i], paired.Parts[i].Facts
	}

	return best, nil
}
