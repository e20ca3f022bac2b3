package convention

import (
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/support/calendar"
)

// plain describes the axes that have no name, in a file of no known kind. Where that has a list of times,
// a dataset follows it if both can grow and are equally long. One that only may follow it is an obstacle.
type plain struct{}

func (p plain) Describe(d *describing) {
	if d.isKnown {
		return
	}

	lists := p.listsOfTimes(d)
	for _, list := range lists {
		p.findCounters(d, d.Axes[list.Path].Clock, d.File.At(list.Parent()))
	}

	var doubtful []*tree.Object
	for _, o := range d.Variables {
		if lists == nil || !p.mayHaveSteps(d, o) {
			continue
		}

		list := p.nearest(lists, o)
		clock := d.Axes[list.Path].Clock
		isAsLong, canGrow := o.Space.Dims[0] == clock.Length, o.Space.MaxDims[0] == tree.Unlimited
		switch {
		case isAsLong && canGrow && isWithin(o, list.Parent()):
			d.follow(o, 0, clock)
		case canGrow || slices.Contains(o.Space.Dims, clock.Length) && o.Space.Len() > 1:
			doubtful = append(doubtful, o)
		}
	}

	for _, o := range doubtful {
		if !p.liesAcrossSteps(d, o) {
			d.Obstacles[o.Path] = leaveOut("nothing says whether %s has steps, as dimension scales would", o.Variable())
		}
	}
}

var counterName = anyOf(`(?i)(n_?|num_?|number_of_)(times|(time_?)?steps)`)

func (plain) findCounters(d *describing, clock *Clock, group *tree.Object) {
	for _, a := range group.Attributes {
		if counterName.MatchString(a.Name) && states(group, a.Name, clock.Length) {
			d.count(clock, group, a.Name)
		}
	}
}

// listsOfTimes returns the dimensions of time, and makes a clock of each list that is named as one.
func (p plain) listsOfTimes(d *describing) (lists []*tree.Object) {
	for _, o := range d.File.Root.Datasets() {
		isNamed := timeVariable.MatchString(o.Name()) || o.Name() == "t"
		if isNamed && len(o.Space.Dims) == 1 && p.mayHaveSteps(d, o) {
			d.follow(o, 0, p.clockFor(d, lists, o))
			d.Times[o.Path] = Times{calendar.Scale{Units: o.Text("units"), Calendar: o.Text("calendar")}, true}
		}

		if clock := d.Axes[o.Path].Clock; clock != nil && clock.Path == o.Path {
			lists = append(lists, o)
		}
	}

	return lists
}

// clockFor lets two lists in one group share a clock, as numbers and dates may.
func (plain) clockFor(d *describing, lists []*tree.Object, o *tree.Object) *Clock {
	for _, list := range lists {
		if clock := d.Axes[list.Path].Clock; list.Parent() == o.Parent() && clock.Length == o.Space.Dims[0] {
			return clock
		}
	}

	return &Clock{Path: o.Path}
}

func (plain) mayHaveSteps(d *describing, o *tree.Object) bool {
	if len(o.Space.Dims) == 0 || o.Axes()[0] != "" || d.Axes[o.Path].Clock != nil || d.isMeshArray(o) {
		return false
	}

	b, isBound := d.Bind(o)
	return !isBound || b.Axis > 0
}

// nearest returns the list in the innermost group around a dataset, or else the first.
func (plain) nearest(lists []*tree.Object, o *tree.Object) *tree.Object {
	best := lists[0]
	for _, list := range lists {
		isNearer := !isWithin(o, best.Parent()) || len(list.Parent()) > len(best.Parent())
		if isWithin(o, list.Parent()) && isNearer {
			best = list
		}
	}

	return best
}

// liesAcrossSteps reports whether the first axis of a dataset is as long as one step of some series,
// and no other may be time.
func (plain) liesAcrossSteps(d *describing, o *tree.Object) (isSo bool) {
	for path, steps := range d.Axes {
		for axis, length := range o.Space.Dims {
			growsOnlyFirst := o.Space.MaxDims[0] == tree.Unlimited && o.Space.MaxDims[axis] != tree.Unlimited
			if length == steps.Length && !growsOnlyFirst {
				return false
			}
		}

		isSo = isSo || slices.Contains(d.File.At(path).Space.Dims[1:], o.Space.Dims[0])
	}

	return isSo
}

func isWithin(o *tree.Object, group string) bool {
	return strings.HasPrefix(o.Path, tree.Join(group, ""))
}
