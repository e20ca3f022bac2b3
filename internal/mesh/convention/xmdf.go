package convention

import (
	"math"
	"path"
	"slices"
	"strings"
	"time"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/calendar"
)

// xmdf reads XMDF, in which each result is a group with its Values and Times. Its mesh is often in a text file.
type xmdf struct{}

func (x xmdf) Find(s *Search) error {
	var results []*tree.Object
	for _, o := range s.Variables {
		if !isXMDFResult(s.File.At(o.Parent())) {
			continue
		}

		if o.Name() == "Values" {
			s.Results[o.Path] = true
			results = append(results, o)
		} else if o.Name() == "Times" {
			s.keep(o, reasonTime)
		} else {
			s.keep(o, reasonMetadata)
		}
	}

	if results == nil && !slices.Contains(s.texts(s.File.At("/File Type")), "Xmdf") {
		return nil
	}

	for group := range s.File.Root.All() {
		for _, site := range x.sites(s, group) {
			x.bind(s, results, site, group)
		}
	}

	return nil
}

func isXMDFResult(group *tree.Object) bool {
	return strings.HasPrefix(group.Text("Grouptype"), "DATASET")
}

// sites takes the one table of floats among a group's Nodes, and that of integers among its Elements.
func (xmdf) sites(s *Search, group *tree.Object) []*Site {
	tableIn := func(name string, isFloat bool) *tree.Object {
		for _, o := range s.Variables {
			if o.Parent() == group.Path+"/"+name && (o.Type.Class == tree.Float) == isFloat &&
				s.matrix("/", o.Path) != nil {
				return o
			}
		}

		return nil
	}

	if group.Child("Nodes") == nil || tableIn("Nodes", true) == nil {
		return nil
	}

	nodes := tableIn("Nodes", true)
	recipe := geometry.Recipe{Mesh: group.Name(), Location: "node", Size: int(nodes.Space.Dims[0])}
	recipe.Nodes.Axes = geometry.Columns(nodes.Path, int(nodes.Space.Dims[1]))
	shape := geometry.Solid
	if !strings.Contains(group.Path, "3D") { // the third column is then the bed
		shape, recipe.Nodes.Axes = geometry.Polygon, recipe.Nodes.Axes[:min(len(recipe.Nodes.Axes), 2)]
	}

	elements := tableIn("Elements", false)
	if elements == nil {
		return []*Site{s.add("XMDF", recipe)}
	}

	width := int(elements.Space.Dims[1])
	recipe.Cells = []geometry.Block{{Encoding: geometry.Table, Shape: shape, Path: elements.Path, Base: 1,
		Width: width}}
	onNodes := s.add("XMDF", recipe)
	recipe.Location, recipe.Size, recipe.OnCells = "element", int(elements.Space.Dims[0]), true
	return []*Site{onNodes, s.add("XMDF", recipe)}
}

// bind gives a site the results of its length: those within its own group, and any that have no other.
func (xmdf) bind(s *Search, results []*tree.Object, site *Site, group *tree.Object) {
	for _, o := range results {
		_, isBound := s.bound[o.Path]
		fits := len(o.Space.Dims) > 1 && o.Space.Dims[1] == int64(site.Size)
		if fits && (!isBound || strings.HasPrefix(o.Path, group.Path+"/") && s.bound[o.Path].Site.Mesh != site.Mesh) {
			s.bound[o.Path] = Binding{site, 1, 1}
		}
	}
}

// xmdfSummaries matches the folders whose results have one step that stands for the whole run.
var xmdfSummaries = anyOf(`Maximums`, `Minimums`, `Fixed`, `Final`, `Times`)

// Describe gives each result a clock of its own, unless it has one step where others have more, as a bed does.
func (x xmdf) Describe(d *describing) {
	steps, most := map[*tree.Object]int64{}, int64(0)
	for group := range d.File.Root.All() {
		if !isXMDFResult(group) || group.Child("Values") == nil {
			continue
		}

		d.isKnown = true
		d.bundle(group.Datasets())
		d.Meanings[group.Path] = []string{"DatasetUnits"}
		if times := group.Child("Times"); times != nil && len(times.Space.Dims) == 1 {
			steps[group], most = times.Space.Dims[0], max(most, times.Space.Dims[0])
		}
	}

	for group, count := range steps {
		if count != 1 || most == 1 && !xmdfSummaries.MatchString(path.Base(group.Parent())) {
			x.followTimes(d, group, &Clock{Path: group.Path, Length: count})
		} else {
			d.Meanings[group.Path] = append(d.Meanings[group.Path], "TimeUnits")
		}
	}

	if len(steps) > 0 {
		d.markRest(d.Variables)
	}
}

func (x xmdf) followTimes(d *describing, group *tree.Object, clock *Clock) {
	d.Times[group.Child("Times").Path] = Times{x.scale(group), true}
	d.count(clock, group, "NumTimes") // which TUFLOW leaves at 1
	isSound := true
	for _, o := range group.Children {
		if len(o.Space.Dims) > 0 {
			isSound = isSound && o.Space.Dims[0] == clock.Length
			d.follow(o, 0, clock)
		}
	}

	if !isSound {
		d.Obstacles[group.Child("Values").Path] = leaveOut("the parts of %s differ in their steps", group.Variable())
	}
}

// scale reads the origin, which is a Julian day.
func (xmdf) scale(group *tree.Object) calendar.Scale {
	const dayOf1970, millisecondsInDay = 2440587.5, 86400e3
	day := group.Floats("Reftime")
	if len(day) == 0 {
		return calendar.Scale{Units: group.Text("TimeUnits")}
	}

	origin := time.UnixMilli(int64(math.Round((day[0] - dayOf1970) * millisecondsInDay)))
	return calendar.Since(group.Text("TimeUnits"), origin)
}
