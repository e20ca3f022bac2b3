package convert

import (
	"context"
	"os"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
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
			if err := c.write(ctx, out); err != nil {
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
		if strings.HasPrefix(f.Type.Named, tree.UnlinkedPrefix) && s.Layout == archive.Opaque && f.Lossy() {
			f.Protected, f.Fixed, f.Parts[0].Goal = "its type exists only through it, so it cannot be opaque", true, config.Goal{}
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
	meshes []archive.HeldMesh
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
	return s.Predictor == Auto && 8*m.mesh.embeddedBytes() > payload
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
		if totalBytes(free) < totalBytes(packed)+m.mesh.embeddedBytes() {
			for _, p := range free {
				p.Description.Hash = m.mesh.Hash
			}
			packed, m.mesh = free, nil
		}
	}
	for i, f := range fields {
		c.packed[f.Path] = packed[i]
	}
	if m.mesh == nil || slices.ContainsFunc(c.meshes, func(other archive.HeldMesh) bool { return other.Hash == m.mesh.Hash }) {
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

func (c *compression) write(ctx context.Context, out *output) error {
	variables := map[string]*archive.Packed{}
	for path, p := range c.packed {
		variables[path] = &p.Packed
	}
	source := c.surveyed.File
	file, err := archive.Create(out.file.Name(), source.File, c.Layout, variables)
	if err != nil {
		return err
	}
	defer file.Close()
	copier := &copier{from: source, to: file.File, Work: c.work}
	for _, o := range source.Root.Datasets() {
		if variables[o.Path] == nil {
			copier.add(o, file.At(o.Path), nil)
		}
	}
	if err := copier.run(ctx); err != nil {
		return err
	}
	return file.Finish(c.meshes, out.inPlace())
}

// finish opens the new file to describe it. In place, it first checks every value against the original.
func (c *compression) finish(ctx context.Context, out *output) (*Result, error) {
	written, err := archive.Open(out.file.Name(), archive.Options{Plans: &c.plans, Threads: c.Threads})
	if err != nil {
		return nil, errReadBack(err)
	}
	defer written.Close()
	if before := c.surveyed.File.Size; written.Size >= before {
		if c.OnlyIfSmaller {
			return skipped(out.job, "it would grow from %d to %d bytes", before, written.Size), nil
		}
		c.surveyed.Warn("it has grown from %d to %d bytes; --only-if-smaller skips such files", before, written.Size)
	}
	if out.inPlace() {
		if err := checkCompressed(ctx, c.surveyed, written, c.work); err != nil {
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
