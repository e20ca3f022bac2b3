package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// chart has a line for each method, over a logarithmic x axis.
type chart struct {
	*plot.Plot
	lines map[string]plotter.XYs
	// names has every line that it may have, so that each has the same style in all charts.
	names []string
}

func newChart(x, y string, logarithmicY bool) *chart {
	c := &chart{Plot: plot.New(), lines: map[string]plotter.XYs{}}
	for _, m := range methods() {
		c.names = append(c.names, m.name)
	}
	c.X.Label.Text = x
	c.Y.Label.Text = y
	c.X.Scale = plot.LogScale{}
	c.X.Tick.Marker = plot.LogTicks{Prec: -1}
	if logarithmicY {
		c.Y.Scale = c.X.Scale
		c.Y.Tick.Marker = c.X.Tick.Marker
	}
	return c
}

func (c *chart) add(line string, x, y float64) {
	if x > 0 && y > 0 && !math.IsInf(x+y, 0) {
		c.lines[line] = append(c.lines[line], plotter.XY{X: x, Y: y})
	}
}

// saveCharts draws charts side by side, with one legend.
func saveCharts(name string, charts ...*chart) {
	const side, legendWidth = 280, 80
	charts = slices.DeleteFunc(charts, func(c *chart) bool { return len(c.lines) == 0 })
	image := vgimg.New(vg.Length(side*len(charts)+legendWidth), side-40)
	legend := plot.NewLegend()
	canvas := draw.New(image)
	for i, c := range charts {
		for style, label := range c.names {
			if c.lines[label] == nil {
				continue
			}
			line, points, err := plotter.NewLinePoints(c.lines[label])
			check(err)
			line.Color = plotutil.DarkColors[style]
			points.Color = plotutil.DarkColors[style]
			points.Shape = plotutil.Shape(style)
			c.Add(line, points)
			if i == 0 {
				legend.Add(label, line, points)
			}
		}
		c.Draw(draw.Crop(canvas, vg.Length(side*i+4), vg.Length(side*(i+1)-8)-canvas.Size().X, 4, -6))
	}
	legend.Top, legend.YOffs = true, -8
	legend.Draw(canvas)
	saveImage(name, image)
}

func saveImage(name string, image *vgimg.Canvas) {
	file := must(os.Create(filepath.Join(*out, name)))
	must(vgimg.PngCanvas{Canvas: image}.WriteTo(file))
	check(file.Close())
}
