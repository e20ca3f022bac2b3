package convert

import (
	"context"
	"errors"
	"os"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/config"
	"meshz/internal/convention"
	"meshz/internal/file/store"
	"meshz/internal/survey"
	"meshz/internal/verify"
)

// Compress compresses one file.
func (s *Session) Compress(ctx context.Context, job Job) (*Result, error) {
	return s.convert(job, conversion{
		done: alreadyCompressed,
		write: func(input *archive.File, out *output) (*Result, error) {
			surveyed, err := s.surveyToCompress(input)
			if err != nil {
				return nil, err
			}
			defer surveyed.Close()
			c := &compression{packed: map[string]*packedField{}, target: out.target}
			c.packer = &packer{s, surveyed, &spool{create: func() (*os.File, error) { return out.claim.Temporary(".spool", 0o600) }}, s.work(job, input, passes(out))}
			defer c.spool.close()
			for _, group := range bySite(surveyed) {
				if err := c.packGroup(ctx, group); err != nil {
					return nil, err
				}
			}
			if err := c.write(ctx, out.file.Name()); err != nil {
				return nil, err
			}
			c.spool.close()
			return c.finish(ctx, out)
		},
	})
}

func alreadyCompressed(input *archive.File) string {
	if input.Compressed {
		return "it is already compressed"
	}
	return ""
}

func passes(out *output) int {
	if out.inPlace() {
		return 2
	}
	return 1
}

// surveyToCompress adds to a survey what only matters for compression.
func (s *Session) surveyToCompress(input *archive.File) (*survey.Survey, error) {
	surveyed, err := s.Survey(input, false)
	if err != nil {
		return nil, err
	}
	var meshless, again []string
	for _, f := range surveyed.Fields {
		if f.IsScale() && s.Layout == archive.Opaque && f.Lossy() {
			f.Protected, f.Fixed, f.Parts[0].Goal = "a dimension cannot be opaque", true, config.Goal{}
		}
		if !f.Lossy() {
			continue
		}
		if s.Predictor == Traversal && (f.Site == nil && len(surveyed.Sites) == 0 || f.Site != nil && !f.Site.HasSimplices()) {
			surveyed.Close()
			return nil, errNoSimplices(f)
		}
		if f.Site == nil && f.Space.Dims[f.Axes.Point] >= 1024 || f.Site == nil && len(surveyed.Sites) == 0 && f.Protected == "" {
			meshless = append(meshless, f.Name)
		}
		if f.Attribute(archive.BoundAttribute) != nil {
			again = append(again, f.Name)
		}
	}
	if meshless != nil {
		surveyed.Warn("no mesh was found for %s, so the mesh-free predictor is used; give the mesh with --mesh for a smaller file", some(meshless))
	}
	if again != nil {
		surveyed.Warn("%s lost precision in an earlier compression; the errors add up, and the recorded bound is the sum", some(again))
	}
	return surveyed, nil
}

// bySite groups the lossy fields by their site, in the order of the file.
func bySite(surveyed *survey.Survey) (groups [][]*survey.Field) {
	index := map[*convention.Site]int{}
	for _, f := range surveyed.Fields {
		if !f.Lossy() {
			continue
		}
		if _, met := index[f.Site]; !met {
			index[f.Site], groups = len(groups), append(groups, nil)
		}
		groups[index[f.Site]] = append(groups[index[f.Site]], f)
	}
	return groups
}

// compression is the state of compressing one file.
type compression struct {
	*packer
	target string
	packed map[string]*packedField
	meshes []*archive.Mesh
}

// methodFor prepares the prediction of fields that share a site.
func (s *Session) methodFor(surveyed *survey.Survey, fields []*survey.Field) (m method, err error) {
	site := fields[0].Site
	m.predictor = MeshFree
	if slices.ContainsFunc(fields, func(f *survey.Field) bool {
		return slices.ContainsFunc(f.Parts, func(p survey.Part) bool { return p.Goal.CPSNR > 0 })
	}) {
		if m.domain = (&survey.Domains{Mesh: s.mesh}).Of(site); m.domain == nil {
			surveyed.Warn("%s has no cells to integrate over, so the cpsnr floor is applied to PSNR", fields[0].Name)
		}
	}
	if site == nil {
		return m, nil
	}
	switch m.mesh, err = s.prepare(surveyed, site); {
	case err != nil && s.Predictor == Auto && site.File == surveyed.File.File:
		surveyed.Warn("%v; the mesh-free predictor is used", err)
		return m, nil
	case err != nil:
		return m, err
	case s.Predictor == Traversal && m.mesh.points.Len() == 0:
		return m, errNoSimplices(fields[0])
	}
	m.predictor = map[bool]Predictor{true: Traversal, false: Kriging}[s.Predictor == Traversal]
	return m, nil
}

// worthRetrying reports whether an embedded mesh is so large beside its fields that they may do better without it.
func (s *Session) worthRetrying(m method, payload int64) bool {
	return s.Predictor == Auto && m.mesh != nil && m.mesh.Holding == archive.Embedded && 8*int64(len(m.mesh.Copy)) > payload
}

func (c *compression) packGroup(ctx context.Context, fields []*survey.Field) error {
	m, err := c.methodFor(c.surveyed, fields)
	if err != nil {
		return err
	}
	packed, err := c.packAll(ctx, fields, m)
	if err != nil {
		return err
	}
	if c.worthRetrying(m, totalBytes(packed)) {
		free, err := c.packAll(ctx, fields, method{predictor: MeshFree, domain: m.domain})
		if err != nil {
			return err
		}
		if totalBytes(free) < totalBytes(packed)+int64(len(m.mesh.Copy)) {
			for _, p := range free {
				p.Description.Hash = m.mesh.Hash
			}
			packed, m.mesh = free, nil
		}
	}
	for i, f := range fields {
		c.packed[f.Path] = packed[i]
	}
	if m.mesh == nil || slices.ContainsFunc(c.meshes, func(other *archive.Mesh) bool { return other.Hash == m.mesh.Hash }) {
		return nil
	}
	entry, err := m.mesh.entry(fields[0].Site, c.target)
	c.meshes = append(c.meshes, entry)
	return err
}

func totalBytes(fields []*packedField) (bytes int64) {
	for _, f := range fields {
		bytes += f.Bytes()
	}
	return bytes
}

func (c *compression) write(ctx context.Context, path string) error {
	variables := map[string]*archive.Packed{}
	for path, p := range c.packed {
		variables[path] = &p.Packed
	}
	out, err := archive.Create(path, c.surveyed.File.File, c.Layout, variables, c.meshes)
	if err != nil {
		return err
	}
	defer out.Close()
	copier := &copier{from: c.surveyed.File, to: out, Work: c.work}
	for _, f := range c.surveyed.Fields {
		if variables[f.Path] == nil {
			copier.add(f.Object, out.At(f.Path), nil)
		}
	}
	if err := copier.run(ctx); err != nil {
		return err
	}
	return out.Close()
}

// finish opens the new file to describe it. In place, it first checks every value against the original.
func (c *compression) finish(ctx context.Context, out *output) (*Result, error) {
	written, err := archive.Open(out.file.Name(), archive.Options{Plans: &c.plans, Threads: c.Threads})
	if err != nil {
		return nil, errReadBack(err)
	}
	defer written.Close()
	if out.inPlace() {
		if err := c.readBack(ctx, written); err != nil {
			return nil, errReadBack(err)
		}
	}
	result := &Result{Status: Compressed, MeshBytes: written.MeshBytes(), Warnings: c.surveyed.Warnings}
	for _, f := range c.surveyed.Fields {
		for part := range f.Parts {
			v := decided(c.surveyed, f, part)
			if p := c.packed[f.Path]; p != nil {
				v.Bound, v.Pwrel, v.Predictor = &archive.TotalBounds(p.Bounds, f.Floats(archive.BoundAttribute))[part], p.Pointwise[part], p.Predictor
				v.stored(p.partBytes[part])
			} else {
				v.stored(written.At(f.Path).Stored / int64(len(f.Parts)))
			}
			result.Variables = append(result.Variables, v)
		}
	}
	return result, nil
}

func (c *compression) readBack(ctx context.Context, written *archive.File) error {
	root, format := written.Restored(true)
	if err := errors.Join(verify.Structure(c.surveyed.File.Root, root), store.CanHold(format.Container, root)); err != nil {
		return err
	}
	for _, m := range written.Manifest.Meshes {
		// The plans are already built, so reading values would not touch the new file's own copy.
		if m.Holding != archive.Linked {
			if _, err := written.LoadMesh(m); err != nil {
				return err
			}
		}
	}
	comparison := &verify.Comparison{Original: c.surveyed, File: written, Work: c.work, Recorded: true}
	outcomes, err := comparison.Run(ctx)
	for _, outcome := range outcomes {
		if outcome.Problem != "" {
			return errors.New(outcome.Field.Name + ": " + outcome.Problem)
		}
	}
	return err
}
