package main

import (
	"cmp"
	"image/color"
	"log"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"meshz/internal/archive"
	"meshz/internal/file/tree"
)

// ground is the states of a cell, by how its water level compares with its bed.
var ground = []struct {
	name   string
	colour color.Color
}{
	{"under the bed", color.RGBA{R: 200, G: 30, B: 40, A: 255}},
	{"dry", color.RGBA{R: 225, G: 212, B: 178, A: 255}},
	{"wet", color.RGBA{R: 30, G: 90, B: 190, A: 255}},
}

// showFlood maps the last step of a flood, given as LEVEL,BED,X,Y,FILE: as it is, with only a bound, and with facts.
func showFlood(given string) {
	const side, legendWidth, titleHeight = 250, 90, 22
	names := strings.SplitN(given, ",", 5)
	if len(names) < 5 {
		log.Fatalf("--flood takes LEVEL,BED,X,Y,FILE, not %s", given)
	}

	original := names[4]
	titles := []string{"original", "bound alone", "with facts"}
	files := []string{original, withConfig(original, "facts: false"), withConfig(original, "facts: true")}
	_, all := statesOf(original, names[:4])
	left, right, bottom, top := plotter.XYRange(slices.Concat(all[:]...))
	image := vgimg.New(vg.Length(side*len(files)+legendWidth), vg.Length(titleHeight+side*(top-bottom)/(right-left)))
	canvas, legend := draw.New(image), plot.NewLegend()
	rows := table{{"file", ground[0].name, ground[1].name, ground[2].name}}
	for i, file := range files {
		p := plot.New()
		p.Title.Text = titles[i]
		p.HideAxes()
		counts, places := statesOf(file, names[:4])
		for _, state := range []int{1, 0, 2} {
			dots := must(plotter.NewScatter(places[state]))
			dots.GlyphStyle = draw.GlyphStyle{Color: ground[state].colour, Radius: 2.2, Shape: draw.BoxGlyph{}}
			if p.Add(dots); i == 0 {
				legend.Add(ground[state].name, dots)
			}
		}

		p.Draw(draw.Crop(canvas, vg.Length(side*i+4), vg.Length(side*(i+1)-8)-canvas.Size().X, 4, -6))
		rows.add(titles[i], counts[0], counts[1], counts[2])
	}

	legend.Top, legend.YOffs = true, -24
	legend.Draw(canvas)
	saveImage("flood.png", image)
	rows.print("Values of " + names[0] + " over all steps, at a bound of 1e-3")
}

func withConfig(file, line string) string {
	config, compressed := temporary("flood.yaml"), temporary(line+".nc")
	check(os.WriteFile(config, []byte("default: {rel: 1e-3}\n"+line), 0o644))
	execute(*program, "compress", "--force", "--config", config, "-o", compressed, file)
	return compressed
}

// statesOf counts the values in each state, and gives the places of those in the last step.
func statesOf(path string, names []string) (counts [3]int, places [3]plotter.XYs) {
	file := must(archive.Open(path, archive.Options{}))
	defer file.Close()
	read := func(name string) []float64 {
		o := file.Find(name)
		if o == nil {
			log.Fatalf("%s has no variable %s", path, name)
		}

		values := make([]float64, o.Space.Len())
		tree.Numbers(o.Type, must(file.ReadAny(o, tree.Whole(o.Space.Dims))), values)
		return values
	}

	levels, bed, x, y := read(names[0]), read(names[1]), read(names[2]), read(names[3])
	for i, level := range levels {
		cell := i % len(bed)
		state := 1 + cmp.Compare(level, bed[cell])
		counts[state]++
		if i >= len(levels)-len(bed) {
			places[state] = append(places[state], plotter.XY{X: x[cell], Y: y[cell]})
		}
	}

	return counts, places
}
