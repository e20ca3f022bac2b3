package splice

import (
	"slices"

	"meshz/internal/archive"
	"meshz/internal/file/tree"
)

// What a variable says of itself must be true of all its parts.

// describe mends the attributes that speak of a variable's values.
func (p *Plan) describe() {
	for _, input := range p.inputs {
		p.Warnings = append(p.Warnings, input.Altered().Warnings()...)
	}

	for _, v := range p.variables {
		if v.isUnchanged() {
			continue
		}

		v.Remove("actual_range")
		v.Attributes = slices.DeleteFunc(v.Attributes, archive.IsChecksum)
		if v.isAltered() {
			archive.Altered{v.Object}.Disown(v.Object)
		} else if total := v.total(); total != nil {
			v.Set(tree.FloatAttribute(archive.BoundAttribute, total...))
			v.Attributes = slices.DeleteFunc(v.Attributes, archive.NeedsExactValues)
		}
	}
}

// isAltered reports whether another tool has changed any part, so that no bound is known.
func (v *variable) isAltered() bool {
	return slices.ContainsFunc(v.parts, func(p part) bool {
		return archive.IsAltered(p.source) || p.file.Altered().Has(v.Path)
	})
}

// total returns the greatest errors since the very first compression, or nil for none.
func (v *variable) total() (bounds []float64) {
	for _, p := range v.parts {
		bounds = greatest(bounds, p.source.Floats(archive.BoundAttribute))
	}

	return bounds
}

// greatest takes lists that are empty, or have a number for all, or one for each.
func greatest(a, b []float64) []float64 {
	if len(a) == 0 || len(b) == 0 {
		return slices.Concat(a, b)
	}

	both := make([]float64, max(len(a), len(b)))
	for i := range both {
		both[i] = max(archive.OfPart(a, i), archive.OfPart(b, i))
	}

	return both
}

// entry returns what the manifest says of a lossy variable, but for its chunks. The model is one of its parts.
func (p *Plan) entry(v *variable, model part) archive.Variable {
	entry := *model.file.Entry(model.source)
	entry.Dims, entry.Original, entry.Streams = v.Space.Dims, nil, nil
	entry.Kept, entry.Markers = slices.Clone(entry.Kept), slices.Clone(entry.Markers)
	for _, own := range v.parts {
		other := own.file.Entry(own.source)
		entry.IsCut = entry.IsCut || !own.isWhole() || other != nil && other.IsCut
		if other != nil && own.file != model.file {
			merge(&entry, other)
		}
	}

	if !v.isUnchanged() {
		entry.Sum = v.sum()
	}

	kept := p.root.Index()
	for i := range entry.Kept {
		v.narrowFacts(&entry.Kept[i], kept)
	}

	return entry
}

// sum returns that of a variable's words, or zero where only decoding would tell.
func (v *variable) sum() (sum uint64) {
	for _, p := range v.parts {
		entry := p.file.Entry(p.source)
		if entry == nil || entry.Sum == 0 || !p.isWhole() {
			return 0
		}

		sum += entry.Sum
	}

	return sum
}

// merge leaves what is true of two files' variables.
func merge(entry, other *archive.Variable) {
	pointwise := greatest(entry.Pointwise, other.Pointwise)
	for i := range pointwise {
		if isAbsolute(entry, i) || isAbsolute(other, i) {
			pointwise[i] = 0
		}
	}

	entry.Bounds, entry.Pointwise = greatest(entry.Bounds, other.Bounds), pointwise
	entry.Fills = shared(entry.Fills, other.Fills)
	for i := range entry.Markers {
		entry.Markers[i] = shared(entry.Markers[i], other.MarkersOf(i))
	}

	for i := range entry.Kept {
		entry.Kept[i] = keptByBoth(entry.Kept[i], other.KeptOf(i))
	}
}

func isAbsolute(v *archive.Variable, part int) bool {
	return archive.OfPart(v.Pointwise, part) == 0 && archive.OfPart(v.Bounds, part) > 0
}

func shared[T comparable](a, b []T) []T {
	return slices.DeleteFunc(slices.Clone(a), func(item T) bool { return !slices.Contains(b, item) })
}

// keptByBoth leaves out what compares the values of different files, such as their order.
func keptByBoth(a, b archive.Kept) (both archive.Kept) {
	if a.Conserve && b.Conserve && a.Weights == b.Weights && a.Areas == b.Areas {
		both.Conserve, both.Weights, both.Areas = true, a.Weights, a.Areas
	}

	if a.Levels != nil && len(a.Levels) == len(b.Levels) {
		both.PerLevel, both.Levels = a.PerLevel && b.PerLevel, greatest(a.Levels, b.Levels)
	}

	ours, theirs := a.Facts, b.Facts
	both.Facts = archive.Facts{
		Caps:    shared(ours.Caps, theirs.Caps),
		AtMost:  shared(ours.AtMost, theirs.AtMost),
		AtLeast: shared(ours.AtLeast, theirs.AtLeast),
	}
	if ours.Base != nil && theirs.Base != nil && *ours.Base == *theirs.Base {
		both.Facts.Base = ours.Base
	}

	if ours.Sum != nil && theirs.Sum != nil && ours.Sum.Axis == theirs.Sum.Axis {
		both.Facts.Sum = &archive.Sum{Axis: ours.Sum.Axis, Within: max(ours.Sum.Within, theirs.Sum.Within)}
	}

	return both
}

// narrowFacts drops those that are about variables or steps which the new file lacks.
func (v *variable) narrowFacts(kept *archive.Kept, present map[string]*tree.Object) {
	facts := &kept.Facts
	isAbsent := func(path string) bool { return present[path] == nil }
	facts.AtMost = slices.DeleteFunc(slices.Clone(facts.AtMost), isAbsent)
	facts.AtLeast = slices.DeleteFunc(slices.Clone(facts.AtLeast), isAbsent)
	if facts.Base != nil && isAbsent(facts.Base.Path) {
		facts.Base = nil
	}

	if v.isUnchanged() {
		return
	}

	facts.Extremes, facts.Runaways = false, nil
	if facts.Sum != nil && facts.Sum.Axis == v.axis {
		facts.Sum = nil
	}

	if len(v.parts) > 1 {
		facts.OneWay = nil
	}
}
