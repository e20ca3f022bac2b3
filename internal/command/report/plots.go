package report

import (
	"bytes"
	"html/template"
	"image"
	"image/color"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// No text from a file goes into a plot. That is why a plot may go into the page unescaped.

var (
	outsideColour = color.RGBA{0xd9, 0xcb, 0xa8, 0xff}
	maskedColour  = color.RGBA{0x80, 0x80, 0x80, 0xff}
	blue          = color.RGBA{0x2b, 0x62, 0xa8, 0xff}
	orange        = color.RGBA{0xd9, 0x77, 0x06, 0xff}
	red           = color.RGBA{0xb4, 0x04, 0x26, 0xff}
)

const (
	figureWidth = 330
	barHeight   = 44
	shades      = 128
)

// sequential rises evenly in lightness, from dark violet through green to yellow.
func sequential() palette.ColorMap {
	colours, _ := moreland.NewLuminance([]color.Color{ // fails only if lightness does not rise
		color.RGBA{0x40, 0x0a, 0x55, 0xff}, color.RGBA{0x38, 0x55, 0x8c, 0xff}, color.RGBA{0x20, 0x90, 0x8c, 0xff},
		color.RGBA{0x60, 0xc8, 0x60, 0xff}, color.RGBA{0xf8, 0xe6, 0x30, 0xff},
	})
	return colours
}

func diverging() palette.ColorMap { return moreland.SmoothBlueRed() }

// scale is a colour map over a range.
type scale struct {
	colours color.Palette // then the colours for masked and outside
	lo, hi  float64
}

func newScale(colours palette.ColorMap, lo, hi float64) scale {
	if !(lo <= hi) {
		lo, hi = 0, 1
	}
	if pad := max(math.Abs(lo)*1e-6, 1e-300); hi-lo < pad {
		lo, hi = lo-pad, hi+pad
	}
	s := scale{lo: lo, hi: hi}
	colours.SetMin(0)
	colours.SetMax(1)
	for shade := range shades {
		colour, _ := colours.At((float64(shade) + 0.5) / shades) // within the range
		s.colours = append(s.colours, color.RGBAModel.Convert(colour))
	}
	s.colours = append(s.colours, maskedColour, outsideColour)
	return s
}

// scaleFor suits some values, which it sorts. Where a few lie far out, they take the colours of the ends.
// Values of both signs get colours that part at zero.
func scaleFor(values []float64) scale {
	const outliers, farOut, leastOtherSign = 100, 2, 0.1
	if len(values) == 0 {
		return newScale(sequential(), 0, 1)
	}
	slices.Sort(values)
	last := len(values) - 1
	lo, hi := values[0], values[last]
	if low, high := values[last/outliers], values[last-last/outliers]; low < high && hi-lo > farOut*(high-low) {
		lo, hi = low, high
	}
	if reach := max(-lo, hi); min(-lo, hi) > leastOtherSign*reach {
		return newScale(diverging(), -reach, reach)
	}
	return newScale(sequential(), lo, hi)
}

func (s scale) shade(x float64) uint8 {
	if math.IsNaN(x) {
		return shades
	}
	return uint8(min(max((x-s.lo)/(s.hi-s.lo)*shades, 0), shades-1))
}

// ticks puts a few round numbers on an axis, in their shortest form.
type ticks struct{ whole bool }

func (t ticks) Ticks(lo, hi float64) (marks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/5)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/step > 5.5 {
			step *= factor
		}
	}
	if t.whole {
		step = max(step, 1)
	}
	for i, first := 0.0, math.Ceil(lo/step); i < 8 && (first+i)*step <= hi; i++ {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat((first+i)*step, 'g', 10, 64), 64)
		marks = append(marks, plot.Tick{Value: rounded, Label: strconv.FormatFloat(rounded+0, 'g', -1, 64)})
	}
	return marks
}

func newPlot(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
	p.X.Label.Text = xLabel
	p.Y.Label.Text = yLabel
	p.Legend.TextStyle.Font = face
	p.Legend.Padding = 3
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font = face
		axis.Tick.Label.Font = face
		axis.Tick.Marker = ticks{}
		axis.Padding = 0
	}
	return p
}

var preamble = regexp.MustCompile(`(?s)^.*?<svg width="[^"]*" height="[^"]*"`)

// figure draws on a canvas of some height, and returns it as an SVG element that fills its container.
func figure(height vg.Length, paint func(c draw.Canvas)) template.HTML {
	canvas := vgsvg.New(figureWidth, height)
	paint(draw.Crop(draw.New(canvas), 2, -10, 2, -6))
	var svg bytes.Buffer
	_, _ = canvas.WriteTo(&svg) // to memory
	stretched := strings.ReplaceAll(
		svg.String(),
		"<image ",
		`<image preserveAspectRatio="none" `,
	) // or a picture misses its axes
	return template.HTML(preamble.ReplaceAllLiteralString(stretched, `<svg role="img"`))
}

// mapFigure draws one value for each point of a raster, above its colour bar.
func (r *raster) mapFigure(values []float64, s scale) template.HTML {
	picture := image.NewPaletted(image.Rect(0, 0, r.Width, r.Height), s.colours)
	for pixel, value := range r.values {
		picture.Pix[pixel] = shades + 1
		if value >= 0 {
			picture.Pix[pixel] = s.shade(values[value])
		}
	}
	p := newPlot(r.X, r.Y)
	p.Add(plotter.NewImage(picture, r.Lo[0], r.Lo[1], r.Hi[0], r.Hi[1]))

	ramp := image.NewPaletted(image.Rect(0, 0, shades, 1), s.colours)
	for shade := range ramp.Pix {
		ramp.Pix[shade] = uint8(shade)
	}
	bar := newPlot("", "")
	bar.HideY()
	bar.X.Width, bar.X.Tick.Length = 0, 3
	bar.Add(plotter.NewImage(ramp, s.lo, 0, s.hi, 1))

	const axes, inner = 40, figureWidth - 60
	aspect := vg.Length(r.Height) / vg.Length(r.Width)
	height := inner * min(aspect, 0.8)
	spare := inner - inner*min(0.8/aspect, 1)
	return figure(height+axes+barHeight, func(c draw.Canvas) {
		p.Draw(draw.Crop(c, spare/2, -spare/2, barHeight, 0))
		bar.Draw(draw.Crop(c, 40, -10, 0, barHeight-12-c.Size().Y))
	})
}

func line(colour color.Color, dashed bool, points ...plotter.XY) *plotter.Line {
	l := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: 1.3}}
	if dashed {
		l.Dashes = []vg.Length{4, 3}
	}
	return l
}

const chartHeight = 190

// histogramFigure marks the bound on both sides, unless it is NaN.
func (s *statistics) histogramFigure(label string, bound float64) template.HTML {
	bars := &plotter.Histogram{Width: 2 * s.reach / histogramBins, FillColor: blue}
	total := 0.0
	for _, count := range s.histogram {
		total += count
	}
	for i, count := range s.histogram {
		left := -s.reach + float64(i)*bars.Width
		bars.Bins = append(bars.Bins,
			plotter.HistogramBin{Min: left, Max: left + bars.Width, Weight: 100 * count / max(total, 1)})
	}
	bars.LineStyle = draw.LineStyle{Color: blue, Width: 0.3}
	p := newPlot(label, "% of values")
	p.Add(bars)
	p.Y.Max = max(p.Y.Max, 1) * 1.2
	if bound > 0 {
		for _, x := range []float64{-bound, bound} {
			p.Add(line(red, true, plotter.XY{X: x}, plotter.XY{X: x, Y: p.Y.Max / 1.15}))
		}
		p.Legend.Add("bound", line(red, true))
	}
	p.X.Min = -1.15 * s.reach
	p.X.Max = 1.15 * s.reach
	p.Legend.Top = true
	return figure(chartHeight, p.Draw)
}

// profileFigure shows the largest and the RMS error of each level or step.
func profileFigure(label string, spreads []spread, bound float64) template.HTML {
	var largest, rms plotter.XYs
	group := 1 + len(spreads)/1000
	for i := 0; i < len(spreads); i += group {
		var sum spread
		for _, s := range spreads[i:min(i+group, len(spreads))] {
			sum.add(s)
		}
		if sum.count > 0 && !math.IsInf(sum.squares, 0) {
			largest = append(largest, plotter.XY{X: float64(i), Y: sum.largest})
			rms = append(rms, plotter.XY{X: float64(i), Y: sum.rms()})
		}
	}
	p := newPlot(label, "error")
	last := float64(len(spreads)) - 0.5
	for i, points := range []plotter.XYs{largest, rms} {
		colour := []color.Color{orange, blue}[i]
		p.Add(line(colour, false, points...))
		if len(points) <= 64 {
			p.Add(
				&plotter.Scatter{
					XYs:        points,
					GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 1.8, Shape: draw.CircleGlyph{}},
				},
			)
		}
		p.Legend.Add([]string{"largest", "RMS"}[i], line(colour, false))
	}
	if bound > 0 {
		p.Add(line(red, true, plotter.XY{X: -0.5, Y: bound}, plotter.XY{X: last, Y: bound}))
		p.Legend.Add("bound", line(red, true))
	}
	p.X.Min = -0.5
	p.X.Max = last
	p.X.Tick.Marker = ticks{whole: true}
	p.Y.Min = 0
	p.Y.Max = max(1.5*p.Y.Max, 1e-300)
	p.Legend.Top = true
	return figure(chartHeight, p.Draw)
}

// shareFigure shows a share for each level, as a percentage.
func shareFigure(shares []float64) template.HTML {
	points := make(plotter.XYs, len(shares))
	for level, share := range shares {
		points[level] = plotter.XY{X: float64(level), Y: 100 * share}
	}
	p := newPlot("level", "% of standard deviation")
	p.Add(line(blue, false, points...))
	p.X.Tick.Marker = ticks{whole: true}
	p.Y.Min = 0
	p.Y.Max = max(1.1*p.Y.Max, 1e-300)
	return figure(chartHeight, p.Draw)
}
