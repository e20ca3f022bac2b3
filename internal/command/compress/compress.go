// Package compress writes a compressed file, or estimates what that would give.
package compress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/coding/tuning"
	"meshz/internal/command/session"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
	"meshz/internal/transfer"
)

// Options says how to compress. The zero value has the defaults.
type Options struct {
	// Predictor is one of PredictorNames.
	Predictor string
	Layout    archive.Layout
	// LinkMesh stores the path and hash of the session's mesh file, not a copy.
	LinkMesh      bool
	LossyRestarts bool
	LossyPacked   bool
	OnlyIfSmaller bool
	// Compact codes the exact variables too.
	Compact bool
	// Effort is one of config.Efforts. Where it is empty, the config decides.
	Effort string
}

// Compressor compresses the files of a session. It is safe for concurrent use.
type Compressor struct {
	*session.Session
	options   Options
	predictor predictor
	effort    tuning.Effort
	linkable  survey.Linkable // in the mesh file
}

// New checks the options.
func New(s *session.Session, options Options) (*Compressor, error) {
	if options.Layout == "" {
		options.Layout = archive.Filter
	}
	if options.Layout != archive.Filter && options.Layout != archive.Opaque {
		return nil, fmt.Errorf("there is no layout %q; choose filter or opaque", options.Layout)
	}
	options.Compact = options.Compact || s.Config.Compact
	if options.Compact && options.Layout == archive.Opaque {
		return nil, errors.New("compact variables need the filter layout; choose one of the two")
	}
	if options.LinkMesh && s.Mesh == "" {
		return nil, problem.With(problem.GiveMesh, errors.New("there is no mesh to link to"))
	}
	effort := slices.Index(config.Efforts, cmp.Or(options.Effort, s.Config.Effort, config.Efforts[0]))
	if effort < 0 {
		return nil, fmt.Errorf("there is no effort %q; choose one of %s",
			options.Effort, strings.Join(config.Efforts, ", "))
	}
	chosen, err := predictorNamed(options.Predictor)
	if chosen.needsSimplices && s.Config.KeepsMore() {
		err = problem.With(problem.UseKriging,
			errors.New("traversal cannot keep means, order or a bound for each level"))
	}
	c := &Compressor{Session: s, options: options, predictor: chosen, effort: tuning.Effort(effort)}
	c.linkable = c.linkableInMeshFile()
	return c, err
}

// Run compresses one file.
func (c *Compressor) Run(ctx context.Context, job session.Job) (*session.Result, error) {
	return c.Convert(job, session.Conversion{
		Done: alreadyCompressed,
		Write: func(input *archive.File, out *session.Output) (*session.Result, error) {
			return c.compress(ctx, input, out)
		},
	})
}

func alreadyCompressed(input *archive.File) string {
	switch {
	case !input.Compressed:
		return ""
	case input.Manifest.Version == 0:
		return "it is another tool's copy of a compressed file; restore it first"
	}
	return "it is already compressed"
}

// compression is the state of compressing one file.
type compression struct {
	packer
	out    *session.Output
	packed map[string]*packedField // by path
	meshes []archive.HeldMesh
}

func (c *Compressor) compress(ctx context.Context, input *archive.File, out *session.Output) (*session.Result, error) {
	surveyed, err := c.survey(input)
	if err != nil {
		return nil, err
	}
	defer surveyed.Close()
	out.ChangesLinkable = surveyed.ChangesLinkable
	file := &compression{out: out, packed: map[string]*packedField{}}
	file.packer = packer{c, surveyed, &spool{create: out.Scratch}, out.Work}
	defer file.spool.close()
	for _, fields := range c.bySite(surveyed) {
		if err := file.packSite(ctx, fields); err != nil {
			return nil, err
		}
	}
	if err := file.write(ctx); err != nil {
		return nil, err
	}
	file.spool.close()
	return file.finish(ctx)
}

func (c *compression) contents(ctx context.Context) (all archive.Contents, err error) {
	all.Packed = map[string]*archive.Packed{}
	for path, p := range c.packed {
		all.Packed[path] = &p.Packed
	}
	if !c.options.Compact {
		return all, nil
	}
	var meshes []*preparedMesh
	all.Compact, meshes, err = c.compact(ctx)
	for i := 0; i < len(meshes) && err == nil; i++ {
		err = c.hold(meshes[i])
	}
	if c.linkable != nil && err == nil {
		all.Links, err = archive.LinksTo(c.Mesh, c.out.Target)
	}
	return all, err
}

func (c *compression) write(ctx context.Context) error {
	contents, err := c.contents(ctx)
	if err != nil {
		return err
	}
	source := c.surveyed.File
	file, err := archive.Create(c.out.Path(), source, c.options.Layout, contents)
	if err != nil {
		return err
	}
	defer file.Close()
	exact := &transfer.Transfer{From: source, To: file.File, Work: c.work}
	for _, o := range source.Root.Datasets() {
		if contents.Packed[o.Path] == nil && contents.Compact[o.Path] == nil {
			exact.Add(o, file.At(o.Path), nil)
		}
	}
	if err := exact.Run(ctx); err != nil {
		return err
	}
	return file.Finish(c.meshes, c.out.InPlace())
}

// finish opens the new file to describe it. In place, it first checks it against the original.
func (c *compression) finish(ctx context.Context) (*session.Result, error) {
	written, err := c.OpenWritten(c.out)
	if err != nil {
		return nil, session.FailedCheck(err)
	}
	defer written.Close()
	if before := c.surveyed.File.Size; written.Size >= before {
		if c.options.OnlyIfSmaller {
			return session.Skip(c.out.Job, "it would grow from %d to %d bytes", before, written.Size), nil
		}
		c.surveyed.Advise(problem.SkipLarger, "it has grown from %d to %d bytes", before, written.Size)
	}
	if c.out.InPlace() {
		if err := check.Compressed(ctx, c.surveyed, written, c.work); err != nil {
			return nil, session.FailedCheck(err)
		}
	}
	return c.describe(written), nil
}

func (c *compression) describe(written *archive.File) *session.Result {
	result := &session.Result{Status: session.Compressed, MeshBytes: written.MeshBytes()}
	var unweighted []string
	for _, f := range c.surveyed.Fields {
		for part := range f.Parts {
			v := session.Decided(c.surveyed, f, part)
			if p := c.packed[f.Path]; p != nil && f.Lossy() {
				v.Bound = &archive.TotalBounds(p.Bounds, earlierBounds(c.surveyed, f))[part]
				v.Pwrel = p.Pointwise[part]
				v.Predictor = p.Predictor
				v.Markers = p.parts[part].markers
				v.Stored(p.parts[part].bytes)
				v.Kept(p.KeptOf(part))
				warnOfOutliers(c.surveyed, v, p.parts[part].stretch)
				if p.parts[part].isUnweighted {
					unweighted = append(unweighted, v.Name)
				}
			} else {
				v.Stored(written.At(f.Path).Stored / int64(len(f.Parts)))
			}
			result.Variables = append(result.Variables, v)
		}
	}
	c.warnOfEqualWeights(unweighted)
	result.Warnings = append(c.Advice.Messages(c.surveyed.Warnings), c.surveyed.File.Altered().Warnings()...)
	result.Breakdown = session.BreakdownOf(written)
	result.InDoubt, result.DoubtBytes = c.surveyed.InDoubt()
	return result
}

func (c *compression) warnOfEqualWeights(names []string) {
	const warning = "no areas and no cells were found for %s, so means are conserved with equal weights"
	switch {
	case names == nil:
	case len(c.surveyed.Sites) == 0:
		c.surveyed.Advise(problem.GiveMesh, warning, words.Some(names))
	default:
		c.surveyed.Warn(warning, words.Some(names))
	}
}

func warnOfOutliers(surveyed *survey.Survey, v session.Variable, stretch float64) {
	if stretch > 0 {
		surveyed.Warn("%s: %s", v.Name, survey.StretchWarning(stretch, *v.Bound))
	}
}
