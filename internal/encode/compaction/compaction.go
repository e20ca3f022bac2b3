// Package compaction codes the exact variables of a file, wherever that beats deflate.
package compaction

import (
	"bytes"
	"context"
	"slices"
	"sync"
	"unicode/utf8"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec/compact"
	"meshz/internal/coding/exact"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/method"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/derive"
	"meshz/internal/support/parallel"
)

// Encoder codes those of one file.
type Encoder struct {
	Survey  *survey.Survey
	Chooser *method.Chooser
	Spool   *archive.Spool
	Work    parallel.Work
	// IsCoded reports whether a variable has gone through the codec already, and Meshes has what those need.
	IsCoded func(path string) bool
	Meshes  []*method.Mesh
	// Linkable has the paths of the mesh file's variables that this file may link to.
	Linkable map[string]bool

	candidates map[string]*survey.Field
	arrays     *compact.Arrays
	held       sync.Map // the values that rules have taken, by path
	rules      map[string]*derive.Rule
	// needed has those that a rule or a mesh takes, which are compact even where deflate would do as well.
	needed map[string]bool
}

// Run returns the variables that are worth coding, by path, and the meshes that they need.
func (e *Encoder) Run(ctx context.Context) (map[string]*archive.CodedCompact, []*method.Mesh, error) {
	fields := slices.DeleteFunc(slices.Clone(e.Survey.Fields), func(f *survey.Field) bool {
		needsSingleSteps := e.Chooser.Options.SingleSteps && f.Axes.Time >= 0 // a compact variable has one chunk
		return e.IsCoded(f.Path) || !canBeCompact(f) || needsSingleSteps
	})
	e.candidates = map[string]*survey.Field{}
	for _, f := range fields {
		e.candidates[f.Path] = f
	}
	e.findRules()

	coded := make([]*archive.CodedCompact, len(fields))
	meshes := make([]*method.Mesh, len(fields))
	err := parallel.Try(len(fields), e.Work.Threads, func(i int) (err error) {
		if err := ctx.Err(); err != nil {
			return err
		}
		coded[i], meshes[i], err = e.code(fields[i])
		return err
	})
	all := map[string]*archive.CodedCompact{}
	for i, f := range fields {
		if coded[i] != nil {
			all[f.Path] = coded[i]
		}
	}
	return all, slices.DeleteFunc(meshes, func(m *method.Mesh) bool { return m == nil }), err
}

func canBeCompact(f *survey.Field) bool {
	isArray := f.IsReadable() && len(f.Space.Dims) > 0 && f.Type.Numeric()
	return isArray && f.Bytes() <= compact.MostBytes && utf8.ValidString(f.Path)
}

func (e *Encoder) findRules() {
	isCandidate := func(path string) bool { return e.candidates[path] != nil }
	e.arrays = &compact.Arrays{Values: e.heldValues, Threads: e.Work.Threads}
	e.rules = chooseRules(e.Survey, ruleScope{
		Arrays:   e.arrays,
		IsUsable: isCandidate,
		IsWanted: func(path string) bool { return isCandidate(path) && !e.isLinked(path) },
	})
	e.needed = map[string]bool{}
	need := func(paths []string) {
		for _, path := range paths {
			e.needed[path] = isCandidate(path)
		}
	}
	for _, site := range e.Survey.Sites {
		if positions := site.ForPositions(); site.File == e.Survey.File.File {
			need(positions.Paths())
		}
	}
	for _, m := range e.Meshes {
		if m.Record.Holding == archive.InFile {
			need(m.Record.Recipe.Paths())
		}
	}
	for _, rule := range e.rules {
		need(rule.Paths())
	}
}

// code returns nil for a variable that is better deflated. It returns the mesh too, if it used one.
func (e *Encoder) code(f *survey.Field) (p *archive.CodedCompact, mesh *method.Mesh, err error) {
	const leastBytes, overhead = 1 << 9, 150
	if f.Bytes() < leastBytes && !e.needed[f.Path] {
		return nil, nil, nil
	}
	v, err := e.read(f.Path)
	if err != nil {
		return nil, nil, err
	}
	p = &archive.CodedCompact{Variable: *v.Variable}
	if bytes.Equal(e.linkedValues(f.Path), v.values) {
		return p, nil, nil
	}
	var guide exact.Guide
	if p.Rule = e.rules[f.Path]; p.Rule != nil {
		if guide, err = p.Rule.Guide(e.arrays, v.Count, v.Width); err != nil {
			return nil, nil, err
		}
	}
	coded := exact.Encode(v.Array(v.values), guide)
	const worthKriging = 4 // times smaller than its values, and no more
	if p.Rule == nil && !e.needed[f.Path] && worthKriging*len(coded) > len(v.values) {
		if kriged, how, used := e.krige(f, v); kriged != nil && len(kriged) < len(coded) {
			coded, p.Kriging, mesh = kriged, how, used
		}
	}
	if !e.needed[f.Path] && int64(len(coded)+overhead) > v.deflatedBytes() {
		return nil, nil, nil
	}
	entry, err := e.Spool.Put(compact.Seal(coded))
	p.Bytes = entry.Size
	p.Fetch = func() ([]byte, error) { return e.Spool.Get(entry) }
	e.Work.Advance(f.Bytes())
	return p, mesh, err
}

// krige predicts floats on a mesh from their neighbours. It returns no stream where it cannot.
func (e *Encoder) krige(f *survey.Field, v variable) ([]byte, *compact.Kriged, *method.Mesh) {
	if f.Site == nil || f.Site.File != e.Survey.File.File || f.Type.Class != tree.Float {
		return nil, nil, nil
	}
	mesh, err := e.Chooser.Prepare(e.Survey, f.Site, false)
	unneeded := func(path string) bool { return !e.needed[path] }
	if err != nil || slices.ContainsFunc(mesh.Record.Recipe.Paths(), unneeded) {
		return nil, nil, nil
	}
	kriged := *v.Variable
	inner := int(tree.Product(f.Space.Dims[f.Axes.Point+f.Axes.Span:]))
	kriged.Kriging = &compact.Kriged{Mesh: mesh.Record.Hash, Outer: v.Count / inner / f.Site.Size, Inner: inner}
	return kriged.EncodeKriged(v.values, f.Missing(0), mesh.Plan, e.Work.Threads), kriged.Kriging, mesh
}
