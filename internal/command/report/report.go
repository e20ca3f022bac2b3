// Package report shows what compression did to a file, as one HTML page that needs no network.
package report

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/command/session"
	"meshz/internal/command/verify"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/problem"
)

// Options picks what to draw. A level or step beyond a variable's last means its last.
type Options struct {
	// Variables holds names and patterns. Without any, every lossy variable is drawn.
	Variables   []string
	Level, Step *int
}

//go:embed page.html
var pageSource string

type page struct {
	Original, File string
	Result         *session.Result
	Rows           []row
	Sections       []*section
}

type row struct {
	session.Variable
	Anchor string
}

type section struct {
	row
	Units, Slice, NoMaps string
	Maps, Charts         []caption
	Weighted             bool
	Mean, Shift          float64
}

type caption struct {
	Title  string
	Figure template.HTML
}

// Write writes the page for a comparison.
func Write(ctx context.Context, out io.Writer, pair *verify.Pair, options Options) error {
	p := page{
		Original: filepath.Base(pair.Original.File.Path),
		File:     filepath.Base(pair.File.Path),
		Result:   pair.Result(),
	}
	drawn, err := options.pick(pair)
	if err != nil {
		return err
	}
	// Maps shrink as variables multiply, so that the page stays one that a browser can open.
	const totalWidth, narrowest, widest = 2000, 360, 900
	width := min(max(int(totalWidth/math.Sqrt(float64(len(drawn)+1))), narrowest), widest)
	d := drawer{pair, options, width, map[*convention.Site]*raster{}}
	var undrawn []row
	for i, v := range p.Result.Variables {
		if !slices.Contains(drawn, i) {
			undrawn = append(undrawn, row{Variable: v})
			continue
		}
		r := row{v, "v" + strconv.Itoa(i)}
		s, err := d.section(ctx, r, pair.Outcomes[i])
		if err != nil {
			return fmt.Errorf("%s: %w", v.Name, err)
		}
		p.Sections = append(p.Sections, s)
		p.Rows = append(p.Rows, r)
	}
	p.Rows = append(p.Rows, undrawn...)
	layout := template.New("page").Funcs(template.FuncMap{"number": number})
	return template.Must(layout.Parse(pageSource)).Execute(out, p)
}

// number formats a float64 or a pointer to one, which may be nil.
func number(value any) string {
	if pointer, ok := value.(*float64); ok && pointer != nil {
		value = *pointer
	}
	if x, ok := value.(float64); ok && !math.IsNaN(x) {
		return strconv.FormatFloat(x, 'g', 4, 64)
	}
	return "–"
}

// pick returns the indices of the outcomes to draw.
func (o Options) pick(pair *verify.Pair) (drawn []int, err error) {
	var rules []config.Rule
	for _, name := range o.Variables {
		rules = append(rules, config.Pattern(name))
	}
	if missing := config.Unmatched(rules, pair.Original.Names()); len(missing) > 0 {
		return nil, fmt.Errorf("it has no variable %q; %s",
			missing[0].Name, survey.SuggestName(missing[0].Name, pair.Original.Names()))
	}
	steps, levels := 0, 0
	for i, outcome := range pair.Outcomes {
		named := len(config.Unmatched(rules, outcome.Field.Parts[outcome.Part].Names)) < len(rules)
		if outcome.Measured && (named || rules == nil && outcome.Lossy()) {
			l := fieldio.NewLayers(outcome.Field, outcome.Part)
			drawn = append(drawn, i)
			steps = max(steps, l.Steps)
			levels = max(levels, l.Levels)
		}
	}
	switch {
	case drawn != nil && o.Step != nil && *o.Step >= steps:
		return nil, fmt.Errorf("there is no step %d; choose one from 0 to %d", *o.Step, steps-1)
	case drawn != nil && o.Level != nil && *o.Level >= levels:
		return nil, fmt.Errorf("there is no level %d; choose one from 0 to %d", *o.Level, levels-1)
	}
	return drawn, nil
}

type drawer struct {
	pair    *verify.Pair
	options Options
	width   int
	rasters map[*convention.Site]*raster
}

var errNoMaps = problem.With(problem.GiveMesh, errors.New("No mesh was found for this variable, so there are no maps"))

func (d *drawer) section(ctx context.Context, r row, outcome check.Outcome) (*section, error) {
	field := outcome.Field
	s := &section{row: r, Units: field.Text("units")}
	reader := &reader{
		Layers:  fieldio.NewLayers(field, outcome.Part),
		missing: outcome.Missing,
		files:   [2]*archive.File{d.pair.Original.File, d.pair.File},
		objects: [2]*tree.Object{field.Object, d.pair.Counterpart(field)},
	}
	var weights []float64
	picture, err := d.raster(field.Site)
	if picture != nil {
		weights = picture.weights
	} else if err != nil {
		s.NoMaps = "There are no maps, since " + err.Error() + "."
	} else {
		s.NoMaps = fmt.Sprintf("%v.", d.pair.Explain(errNoMaps))
	}

	label := "error"
	bound := outcome.Bound
	largest := outcome.MaxError
	if outcome.Pointwise > 0 {
		label = "error as a fraction of the value"
		bound = outcome.Pointwise
		largest = outcome.MaxShare
	}
	stats, err := reader.gather(ctx, weights, reach(bound, largest), outcome.Pointwise > 0, d.options)
	if err != nil {
		return nil, err
	}
	s.Weighted = weights != nil
	s.Mean = stats.mean / stats.weight
	s.Shift = stats.shift / stats.weight
	s.Charts = []caption{{"Error histogram", stats.histogramFigure(label, bound)}}
	if len(stats.byLevels) > 1 {
		s.Charts = append(s.Charts, caption{"Error by level", profileFigure("level", stats.byLevels, outcome.Bound)})
	}
	if len(r.LevelErrors) > 1 {
		s.Charts = append(s.Charts, caption{"RMS error over spread, by level", shareFigure(r.LevelErrors)})
	}
	if len(stats.bySteps) > 1 {
		s.Charts = append(s.Charts, caption{"Error by step", profileFigure("step", stats.bySteps, outcome.Bound)})
	}
	if picture == nil {
		return s, nil
	}
	s.Slice = fmt.Sprintf("step %d of 0–%d, level %d of 0–%d",
		stats.step, reader.Steps-1, stats.level, reader.Levels-1)
	if picture.Note != "" {
		s.Slice += ", " + picture.Note
	}
	return s, reader.visit(reader.Slice(stats.step, stats.level), func(_ int, original, restored []float64) {
		s.Maps = picture.maps(original, restored, reach(outcome.Bound, outcome.MaxError))
	})
}

// reach returns how far an axis of errors must go.
func reach(bound, largest float64) float64 {
	if bound > largest {
		largest = bound
	}
	return min(cmp.Or(largest, 1), 1e300)
}

func (d *drawer) raster(site *convention.Site) (r *raster, err error) {
	r = d.rasters[site]
	if r == nil && site != nil {
		r, err = newRaster(site, d.width, d.pair.Threads)
		d.rasters[site] = r
	}
	return r, err
}

// maps draws a slice. The colours span the values that can be seen.
func (r *raster) maps(original, restored []float64, reach float64) []caption {
	differences := make([]float64, len(original))
	for i, x := range original {
		differences[i] = restored[i] - x
	}
	var seen []float64
	for _, i := range r.values {
		if i >= 0 && !math.IsNaN(original[i]) {
			seen = append(seen, original[i])
		}
	}
	values := scaleFor(seen)
	return []caption{
		{"Original", r.mapFigure(original, values)},
		{"Restored", r.mapFigure(restored, values)},
		{"Error, restored less original", r.mapFigure(differences, newScale(diverging(), -reach, reach))},
	}
}
