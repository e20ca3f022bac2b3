package convention

import (
	"fmt"
	"slices"

	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/calendar"
)

// describer says what a file of one convention means. It does nothing to any other file.
type describer interface {
	Describe(d *describing)
}

// describers starts with CF, which is the general case, and ends with what needs the others to have had their say.
var describers = []describer{
	cf{}, ugrid{}, exodus{}, mpas{}, fvcom, adcirc, wavewatch, icon, tuflowFV{}, anuga{},
	cgns{}, vtkhdf{}, xdmfGrids{}, med{}, xmdf{}, fenics{}, hecRAS{},
	plain{},
}

// Description is what cutting and joining must know of a file. Its maps are keyed by path.
type Description struct {
	// Axes has the axis of time of each dataset that is known to have one.
	Axes map[string]TimeAxis
	// Times has the variables that hold times.
	Times map[string]Times
	// Obstacles says why no steps can be cut or joined while a dataset or a link is in the file.
	Obstacles map[string]error

	// Needs lists the objects without which a dataset means nothing.
	Needs map[string][]string
	// OnMesh has the datasets whose mesh is among those.
	OnMesh map[string]bool
	// Markers lists those that make the file one of its kind.
	Markers []string
	// Inseparable says why each of some results is needed by others.
	Inseparable map[string]string

	// Meanings names the attributes of an object that say what numbers stand for, beyond the usual ones.
	Meanings map[string][]string
	// Summaries names those that speak of all steps together, beyond the usual ones.
	Summaries map[string][]string
}

// Clock is a series of steps that some datasets share.
type Clock struct {
	// Path is that of its dimension, or of its group.
	Path   string
	Length int64
	// Counters lists the attributes that state its length.
	Counters []Counter
	// IsAside is set where it has a pace of its own, beside that of the file's results.
	IsAside bool
}

// Counter is an attribute of an object.
type Counter struct{ Path, Attribute string }

// TimeAxis is the axis of a dataset that follows a clock.
type TimeAxis struct {
	*Clock
	Axis int
	// Rows is how many places along it make a step.
	Rows    int64
	Offsets Offsets
}

// Offsets describes a table that says where each step starts in another dataset. It is zero for any other.
type Offsets struct {
	IsTable bool
	// Rise is the distance from each step to the next.
	Rise int64
	// HasEnd is set where one more entry says where the last step ends.
	HasEnd bool
}

// Times is a variable that holds times, as numbers or as text.
type Times struct {
	calendar.Scale
	// Rises is set where it has the time of each step, and not a bound, a part of a date, or that of some event.
	Rises bool
}

// describing is a file being described.
type describing struct {
	*Description
	*Search
	// isKnown is set by a convention that knows all the steps of its file.
	isKnown bool
	// bundled has the datasets that belong to one result.
	bundled map[string]bool
}

// Describe has every convention say what a file means, given what they have found in it.
func Describe(file *store.File, found *Findings) *Description {
	d := &describing{Search: &Search{Findings: found, File: file, Variables: variablesOf(file)}}
	d.bundled = map[string]bool{}
	d.Description = &Description{
		Axes:        map[string]TimeAxis{},
		Times:       map[string]Times{},
		Obstacles:   map[string]error{},
		Needs:       map[string][]string{},
		OnMesh:      map[string]bool{},
		Inseparable: map[string]string{},
		Meanings:    map[string][]string{},
		Summaries:   map[string][]string{},
	}
	for _, c := range describers {
		c.Describe(d)
	}

	d.needMeshes()
	d.needTimes()
	d.followVirtual()
	d.followExternalLinks()
	return d.Description
}

// follow gives an axis of a dataset a clock. The clock is as long as its longest dataset, as in netCDF.
func (d *describing) follow(o *tree.Object, axis int, clock *Clock) {
	if known, hasOne := d.Axes[o.Path]; hasOne && known.Axis != axis {
		d.Obstacles[o.Path] = leaveOut("%s has two axes of time", o.Variable())
	}

	d.Axes[o.Path] = TimeAxis{Clock: clock, Axis: axis, Rows: 1}
	clock.Length = max(clock.Length, o.Space.Dims[axis])
}

// count notes an attribute that states the length of a clock, if an object has it. It reports whether that is right.
func (d *describing) count(clock *Clock, o *tree.Object, attribute string) (isRight bool) {
	a := o.Attribute(attribute)
	if a != nil && a.Type.Numeric() && len(a.Data) == a.Type.Size {
		clock.Counters = append(clock.Counters, Counter{o.Path, attribute})
	}

	return a == nil || states(o, attribute, clock.Length)
}

func states(o *tree.Object, attribute string, length int64) bool {
	return slices.Equal(o.Floats(attribute), []float64{float64(length)})
}

// obstruct keeps the steps of some datasets from being cut or joined by meshz.
func (d *describing) obstruct(datasets []*tree.Object, format string, args ...any) {
	err := fmt.Errorf(format+"; %s", append(args, UseAnotherTool)...)
	for _, o := range datasets {
		d.Obstacles[o.Path] = err
	}
}

// UseAnotherTool is the remedy for steps that meshz does not understand.
const UseAnotherTool = "restore all of it, and cut or join that with a tool that knows its format"
