package splice

import (
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/subset"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
)

// claims is what is true of all the shares of a variable so far. It may say no more than that of itself.
type claims struct {
	shares int
	// model is the first share that is lossy, or nil. The new file has its chunking.
	model *model
	// isCompact is set where the first share is.
	isCompact bool
	// total has the greatest errors since the very first compression, or is nil for none.
	total []float64
	// hasEarlierErrors is set where some share was lossy before it was last compressed.
	hasEarlierErrors bool
	// isAltered is set where another tool has changed some share, so that no bound is known.
	isAltered bool
	// hasUnexamined is set where some values are exact or fill, so that nobody has looked for facts in them.
	hasUnexamined bool
	isCut         bool
	isReordered   bool
	// exactFor is the fact for which every share has stayed exact.
	exactFor string
}

// model is what the manifest and the attributes say of a lossy share. Later ones are merged into its entry.
type model struct {
	input       int
	entry       archive.Variable
	description archive.Description
	// keeps is what the description speaks of.
	keeps archive.Keeps
}

func (c *claims) claim(in input, share subset.Share) {
	source, dims := share.Source, share.Source.Space.Dims
	entry, bounds := in.Entry(source), source.Floats(archive.BoundAttribute)
	if fact := in.Manifest.FactThatKeeps(source.Path); c.shares == 0 {
		c.isCompact, c.exactFor = in.IsCompact(source), fact
	} else if fact != c.exactFor {
		c.exactFor = ""
	}

	hasGap := share.Gap(dims).Len() > 0
	c.shares++
	c.total = greatest(c.total, bounds)
	c.hasEarlierErrors = c.hasEarlierErrors || bounds != nil && (entry == nil || !slices.Equal(bounds, entry.Bounds))
	c.isAltered = c.isAltered || archive.IsAltered(source) || in.Altered().Has(source.Path)
	c.hasUnexamined = c.hasUnexamined || entry == nil || hasGap
	c.isCut = c.isCut || hasGap || !slices.Equal(share.Target(dims).Count, dims) || entry != nil && entry.IsCut
	c.isReordered = c.isReordered || c.shares > 1 || share.Stride < 0
	switch {
	case entry == nil:
	case c.model != nil:
		merge(&c.model.entry, entry)
	case slices.Equal(entry.Chunk, in.Blocks(source)):
		c.model = &model{in.number, *entry, archive.Describe(source), entry.KeptOf(0).Keeps}
		c.model.entry.Kept, c.model.entry.Markers = slices.Clone(entry.Kept), slices.Clone(entry.Markers)
		c.model.entry.Original, c.model.entry.Streams = nil, nil
	default: // another tool has given it chunks of its own
		c.hasUnexamined, c.hasEarlierErrors = true, bounds != nil
	}
}

// relabel mends the attributes that speak of a variable's errors.
func (v *variable) relabel() {
	switch {
	case v.isUnchanged():
	case v.isAltered:
		archive.Altered{v.Object}.Disown(v.Object)
	case v.total != nil:
		v.Set(tree.FloatAttribute(archive.BoundAttribute, v.total...))
		v.Attributes = slices.DeleteFunc(v.Attributes, archive.NeedsExactValues)
	}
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

// entry returns what the manifest says of a lossy variable, but for its chunks.
func (p *Plan) entry(v *variable) archive.Variable {
	entry := v.model.entry
	entry.Dims, entry.IsCut = v.Space.Dims, v.isCut
	if !v.isUnchanged() && (v.isCut || v.hasUnexamined) {
		entry.Sum = 0 // only decoding would tell
	}

	for i := range entry.Kept {
		p.dropFactsOfOthers(&entry.Kept[i].Facts)
		if !v.isUnchanged() {
			v.dropFactsOfAllSteps(&entry.Kept[i])
		}
	}

	return entry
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
	entry.Sum += other.Sum
	if entry.Sum == other.Sum || other.Sum == 0 {
		entry.Sum = 0 // one of them is not known
	}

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
	if both.Levels != nil && ours.Slices != nil && theirs.Slices != nil && *ours.Slices == *theirs.Slices {
		both.Facts.Slices = ours.Slices
	}

	if ours.Base != nil && theirs.Base != nil && *ours.Base == *theirs.Base {
		both.Facts.Base = ours.Base
	}

	if ours.Sum != nil && theirs.Sum != nil && ours.Sum.Axis == theirs.Sum.Axis {
		both.Facts.Sum = &archive.Sum{Axis: ours.Sum.Axis, Within: max(ours.Sum.Within, theirs.Sum.Within)}
	}

	return both
}

// dropFactsOfOthers drops those that are about variables which the new file lacks.
func (p *Plan) dropFactsOfOthers(facts *archive.Facts) {
	isAbsent := func(path string) bool { return p.byPath[path] == nil }
	facts.AtMost = slices.DeleteFunc(slices.Clone(facts.AtMost), isAbsent)
	facts.AtLeast = slices.DeleteFunc(slices.Clone(facts.AtLeast), isAbsent)
	if facts.Base != nil && isAbsent(facts.Base.Path) {
		facts.Base = nil
	}
}

// dropFactsOfAllSteps drops what was true only of the steps that were compressed together.
func (v *variable) dropFactsOfAllSteps(kept *archive.Kept) {
	facts := &kept.Facts
	facts.Extremes, facts.Runaways = false, nil
	if facts.Sum != nil && facts.Sum.Axis == v.axis {
		facts.Sum = nil
	}

	if v.isReordered {
		facts.OneWay = nil
	}

	if v.hasUnexamined {
		kept.Monotone, *facts = false, archive.Facts{}
	}

	if !convention.IsTime(v.Object, v.axis) { // so its steps were taken for levels
		kept.PerLevel, kept.Levels, facts.Slices = false, nil, nil
	}
}
