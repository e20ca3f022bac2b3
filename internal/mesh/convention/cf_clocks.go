package convention

import (
	"cmp"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/support/calendar"
)

var (
	// timeDimension matches the names that are time whatever else is true. Those in timeName need more evidence.
	timeDimension = anyOf(`(?i)(n_?|num_|number_of_)?time(s|_?steps?|_counter)?\d*`)
	stepDimension = anyOf(`(?i)(n_?|num_)?(step|date|hour|day|month|year)s?`)
	// timeVariable matches the names under which models keep the time of each step, and dateParts the rest of a date.
	timeVariable = anyOf(`(?i)x?times?|xtime_.*|date_?time|time_?(whole|stamps?|str|string|iso)`)
	dateParts    = anyOf(`(?i)dates?|datesec|Itime2?|.*daysSinceStartOfSim.*`)
)

// dimension is a scale, and the axes that run along it.
type dimension struct {
	*tree.Object
	users []user
}

type user struct {
	*tree.Object
	axis int
}

// findClocks makes one of each dimension that is known to be time.
func (c cf) findClocks(d *describing, axes map[string][]string) {
	all := c.dimensionsOffMesh(d, axes)
	clocks := slices.DeleteFunc(slices.Clone(all), func(dim dimension) bool { return !dim.isCalledTime() })
	if len(clocks) == 0 {
		clocks = slices.DeleteFunc(all, func(dim dimension) bool { return !dim.countsSteps() })
	}

	for _, dim := range clocks {
		clock := &Clock{Path: dim.Path}
		for _, u := range dim.users {
			d.follow(u.Object, u.axis, clock)
		}

		for _, u := range dim.users {
			c.noteTimes(d, u.Object)
		}
	}

	for _, o := range d.Variables {
		for _, attribute := range indexReferences {
			isClock := func(dim *tree.Object) bool { return d.Axes[dim.Path].Clock != nil }
			if slices.ContainsFunc(d.namedIn(o, attribute), isClock) {
				d.obstruct(d.Variables, "%s counts places along its axis of time", o.Variable())
			}
		}
	}
}

func (cf) dimensionsOffMesh(d *describing, axes map[string][]string) (all []dimension) {
	datasets := d.File.Root.Datasets()
	users := map[string][]user{}
	for _, o := range datasets {
		for axis, path := range axes[o.Path] {
			users[path] = append(users[path], user{o, axis})
		}
	}

	for _, o := range datasets {
		runsAlongIt := func(site *Site) bool { return slices.Contains(site.Axes, o.Path) }
		if users[o.Path] != nil && len(o.Space.Dims) > 0 && !slices.ContainsFunc(d.Sites, runsAlongIt) {
			all = append(all, dimension{o, users[o.Path]})
		}
	}

	return all
}

// isCalledTime reports whether a dimension's coordinate or its name says so.
func (dim dimension) isCalledTime() bool {
	scale := calendar.Scale{Units: dim.Text("units")}
	if isStandardTime(dim.Object) || scale.HasOrigin() || timeDimension.MatchString(dim.Name()) {
		return true
	}

	// Such a name may also be that of temperatures, of the two ends of a step, or of the letters in a date.
	hasOtherUnits := scale.Units != "" && scale.Unit() == nil
	leads := func(u user) bool { return u.axis == 0 && len(u.Space.Dims) > 1 }
	mayCountSteps := dim.isUnlimited() || slices.ContainsFunc(dim.users, leads)
	return timeName.MatchString(dim.Name()) && !hasOtherUnits && mayCountSteps
}

// countsSteps is for a file in which no dimension is called time.
func (dim dimension) countsSteps() bool {
	hasTimes := func(u user) bool {
		return isSeries(u.Object) && (isStandardTime(u.Object) || timeVariable.MatchString(u.Name()))
	}
	return slices.ContainsFunc(dim.users, hasTimes) || dim.isUnlimited() && stepDimension.MatchString(dim.Name())
}

func (dim dimension) isUnlimited() bool { return dim.Space.MaxDims[0] == tree.Unlimited }

func isStandardTime(o *tree.Object) bool {
	return o.Text("standard_name") == "time" || strings.EqualFold(o.Text("axis"), "T")
}

// isSeries reports whether a dataset has one number or one text at each place along its first axis.
func isSeries(o *tree.Object) bool {
	hasLetters := o.Type.Class == tree.Text && o.Type.Size == 1 && !o.Type.Indirect
	return len(o.Space.Dims) == 1 || hasLetters && len(o.Space.Dims) == 2
}

// noteTimes takes a dataset that follows a clock, and notes it if it holds times.
func (cf) noteTimes(d *describing, o *tree.Object) {
	root := d.File.Root
	times := Times{Scale: calendar.Scale{Units: o.Text("units")}}
	times.Calendar = cmp.Or(o.Text("calendar"), o.Text("calendar_type"),
		root.Text("calendar"), root.Text("config_calendar_type"))
	times.Rises = isSeries(o) && (o.IsScale() || isStandardTime(o) || timeVariable.MatchString(o.Name()))
	isPart := isSeries(o) && dateParts.MatchString(o.Name())
	_, isNoted := d.Times[o.Path]
	if isNoted || !o.IsVariable() || !times.Rises && !isPart && !times.HasOrigin() {
		return
	}

	d.Times[o.Path] = times
	if !times.HasOrigin() {
		d.Meanings[o.Path] = []string{"base_date", "time_origin"}
	}

	for _, bounds := range slices.Concat(d.namedIn(o, "bounds"), d.namedIn(o, "climatology")) {
		if d.Axes[bounds.Path].Clock != nil {
			own := calendar.Scale{Units: cmp.Or(bounds.Text("units"), times.Units), Calendar: times.Calendar}
			d.Times[bounds.Path] = Times{Scale: own}
		}
	}
}
