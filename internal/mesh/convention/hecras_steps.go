package convention

import (
	"cmp"
	"math/big"
	"slices"
	"strings"
	"time"

	"meshz/internal/file/tree"
	"meshz/internal/support/calendar"
	"meshz/internal/support/words"
)

// HEC-RAS lets the first axis of nearly every dataset grow. Only those in a series of an output block are time.

const hecRASPlan = "/Plan Data/Plan Information"

var hecRASSeries = words.NewPattern(`^/Results/(.* Time Series|.*/Output Blocks/[^/]*)`)

func (h hecRAS) Describe(d *describing) {
	series := h.series(d)
	if len(series) == 0 && d.File.At("/Geometry/"+hecRASAreas) == nil {
		return
	}

	d.isKnown = true
	d.Meanings["/"] = append(d.Meanings["/"], "Units System", "Projection")
	for _, path := range []string{"/Geometry", "/Results/Unsteady/Geometry Info", hecRASPlan} {
		if group := d.File.At(path); group != nil {
			d.Markers = append(d.Markers, path)
			d.markRest(group.Datasets())
		}
	}

	var base *Clock
	var clocks []*Clock
	for group, members := range series {
		clocks = append(clocks, h.clock(d, group, members))
		if strings.HasSuffix(group, "/Base Output/Unsteady Time Series") {
			base = clocks[len(clocks)-1]
		}
	}

	for _, clock := range clocks {
		clock.IsAside = base != nil && clock.Length != base.Length
	}
}

// series returns, for each group that has times, the datasets that may follow them.
func (hecRAS) series(d *describing) map[string][]*tree.Object {
	hasSeries := map[string]bool{}
	for _, o := range d.Variables {
		hasSeries[o.Parent()] = hasSeries[o.Parent()] || hasTimeRows(o)
	}

	series := map[string][]*tree.Object{}
	for _, o := range d.Variables {
		group := hecRASSeries().FindString(o.Parent())
		if group == "" && hasSeries[o.Parent()] {
			group = o.Parent()
		}

		isSummary := strings.Contains(o.Path, "/Summary Output/")
		if group != "" && !isSummary && len(o.Space.Dims) > 0 && d.Axes[o.Path].Clock == nil {
			series[group] = append(series[group], o)
		}
	}

	return series
}

func hasTimeRows(o *tree.Object) bool { return o.Text("Rows") == "Times" }

func isHECRASTime(o *tree.Object) bool {
	return o.Name() == "Time" || strings.HasPrefix(o.Name(), "Time Date Stamp")
}

func (h hecRAS) clock(d *describing, group string, members []*tree.Object) *Clock {
	clock := &Clock{Path: group, Length: -1}
	for _, o := range members {
		if hasTimeRows(o) || isHECRASTime(o) {
			clock.Length = max(clock.Length, o.Space.Dims[0])
		}
	}

	for _, o := range members {
		isSaid := hasTimeRows(o) || isHECRASTime(o)
		switch isAsLong := o.Space.Dims[0] == clock.Length; {
		case isAsLong && (isSaid || o.Type.Numeric()):
			d.follow(o, 0, clock)
			d.Summaries[o.Path] = []string{"Maximum Value of Data Set", "Minimum Value of Data Set"}
			d.Meanings[o.Path] = []string{"Columns", "Flow", "Stage"}
		case isAsLong || isSaid || o.Type.Class == tree.Float && len(o.Space.Dims) > 1:
			d.Obstacles[o.Path] = leaveOut("the rows of %s are not known to be the steps of its block", o.Variable())
			continue
		}

		if isHECRASTime(o) {
			d.Times[o.Path] = Times{h.scale(d, o), true}
		}

		if !d.count(clock, o, "Number of actual Time Steps") {
			d.obstruct(members, "%s has room for more steps than were run", o.Variable())
		}
	}

	return clock
}

// scale counts numbers from the start of the simulation. Where the plan does not state that, a date shows it.
func (h hecRAS) scale(d *describing, times *tree.Object) calendar.Scale {
	if !times.Type.Numeric() {
		return calendar.Scale{}
	}

	scale := calendar.Scale{Units: cmp.Or(times.Text("Time"), "days"), Calendar: "proleptic_gregorian"}
	if start := d.File.At(hecRASPlan).Text("Simulation Start Time"); start != "" {
		scale.Units += " since " + start
		return scale
	}

	stamps := d.File.At(times.Parent()).Child("Time Date Stamp")
	if stamps == nil || len(stamps.Space.Dims) != 1 || stamps.Space.Len() == 0 || times.Space.Len() == 0 {
		return scale
	}

	return h.countedBack(d, scale, times, stamps)
}

// countedBack gives a scale the origin that makes the first time the first date, to the second.
func (hecRAS) countedBack(d *describing, scale calendar.Scale, times, stamps *tree.Object) calendar.Scale {
	date, errDate := d.File.ReadSerial(stamps, tree.Whole([]int64{1}))
	number, errNumber := d.File.ReadSerial(times, tree.Whole(slices.Repeat([]int64{1}, len(times.Space.Dims))))
	if errDate != nil || errNumber != nil || times.Type.Exactly(number) == nil {
		return scale
	}

	fromFirst := calendar.Scale{Units: scale.Units + " since " + tree.Trim(date), Calendar: scale.Calendar}
	toUnix, err := fromFirst.To(calendar.Since("seconds", time.Unix(0, 0)))
	if err != nil {
		return scale
	}

	seconds, _ := toUnix.Apply(new(big.Rat).Neg(times.Type.Exactly(number))).Float64()
	return calendar.Since(scale.Units, time.UnixMilli(int64(1000*seconds)).Round(time.Second))
}
