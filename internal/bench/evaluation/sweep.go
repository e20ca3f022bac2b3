package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"meshz/internal/bench/corpus"
	"meshz/internal/synthetic"
)

func (t *trial) ratio(f *corpus.Field) float64 {
	if t == nil {
		return math.NaN()
	}
	return float64(len(f.Data)) / float64(t.bytes)
}

// sweep measures every method at every bound. Its means are over the fields that all methods take.
func sweep(fields []*corpus.Field) {
	everything := table{{"field", "method", "bound", "ratio", "bits a value", "PSNR", "CPSNR"}}
	each := table{{"field", "points", "layers"}}
	common := 0
	ratios := newChart("bound, as a fraction of the range", "ratio", true)
	psnr := newChart("bits a value", "PSNR (dB)", false)
	cpsnr := newChart("bits a value", "CPSNR (dB)", false)
	type sums struct{ ratios, bits, psnr, cpsnr []float64 }
	means := make([]sums, len(methods())*len(bounds))
	for _, m := range methods() {
		each[0] = append(each[0], m.name)
	}
	for _, f := range append(fields, corpus.Blobs(synthetic.Plane(100, 0.6, rand.New(rand.NewPCG(1, 1))), 0.5)) {
		row := []any{f, f.Params.Points, f.Params.Outer * f.Params.Inner}
		counts := f.Mesh.Len() > 0 && f.File != "synthetic"
		if counts {
			common++
		}
		for i, m := range methods() {
			for j, rel := range bounds {
				t := m.run(f, rel*f.Extent.Width())
				if rel == 1e-3 {
					row = append(row, t.ratio(f))
				}
				if t == nil {
					continue
				}
				errors := f.Params.Measure(f.Data, t.restored, f.Missing, f.Domain)
				bits := 8 * float64(t.bytes) / float64(f.Params.Len())
				if errors.Max() > rel*f.Extent.Width() {
					log.Printf("%s exceeds its bound of %g on %v", m.name, rel, f)
				}
				everything.add(f, m.name, fmt.Sprint(rel), t.ratio(f), bits, fmt.Sprintf("%.2f", errors.PSNR()),
					fmt.Sprintf("%.2f", errors.CPSNR()))
				if s := &means[i*len(bounds)+j]; counts {
					s.ratios, s.bits = append(s.ratios, t.ratio(f)), append(s.bits, bits)
					s.psnr = append(s.psnr, errors.NRMSE())
					s.cpsnr = append(s.cpsnr, errors.CNRMSE())
				}
			}
		}
		each.add(row...)
	}
	byBound := table{{"method"}}
	for _, rel := range bounds {
		byBound[0] = append(byBound[0], fmt.Sprintf("%.0e", rel))
	}
	for i, m := range methods() {
		row := []any{m.name}
		for j, rel := range bounds {
			s := means[i*len(bounds)+j]
			row = append(row, geometricMean(s.ratios))
			ratios.add(m.name, rel, geometricMean(s.ratios))
			psnr.add(m.name, geometricMean(s.bits), -20*math.Log10(geometricMean(s.psnr)))
			cpsnr.add(m.name, geometricMean(s.bits), -20*math.Log10(geometricMean(s.cpsnr)))
		}
		byBound.add(row...)
	}
	each.print("Ratio of each field at a bound of 1e-3")
	byBound.print(fmt.Sprintf("Ratio against bound: geometric mean over the %d fields with simplices", common))
	everything.save("sweep.tsv")
	saveCharts("rate-distortion.png", ratios, psnr, cpsnr)
}

// overFiles shows how steady the ratio is over a series of files, and over the blobs' rotation.
func overFiles(series [][]*corpus.Field) {
	m := synthetic.Plane(32, 0.6, rand.New(rand.NewPCG(1, 1)))
	rotation := []*corpus.Field{}
	for step := range 8 {
		rotation = append(rotation, corpus.Blobs(m, math.Pi*float64(step)/8))
	}
	var charts []*chart
	for _, fields := range append(series, rotation) {
		c := newChart("file or step", "ratio of "+fields[0].Name, false)
		c.X.Scale = c.Y.Scale
		c.X.Tick.Marker = c.Y.Tick.Marker
		c.Y.Min = 0
		for _, m := range methods() {
			for i, f := range fields {
				c.add(m.name, float64(i+1), m.run(f, 1e-3*f.Extent.Width()).ratio(f))
			}
		}
		charts = append(charts, c)
	}
	saveCharts("series.png", charts[max(len(charts)-3, 0):]...)
}

// scaling times single-layer fields on one core, with the plan built afresh for each direction.
func scaling() {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	compress := newChart("nodes", "µs a node to compress", true)
	restore := newChart("nodes", "µs a node to restore", true)
	rows := table{{"nodes", "method", "compress, times zfp", "restore, times zfp"}}
	for _, n := range []int{32, 100, 316, 1000, 2000} {
		f := corpus.Blobs(synthetic.Plane(n, 0.6, rand.New(rand.NewPCG(1, 1))), 0.5)
		peer := arrayPeers()[0].best(f, 1e-3)
		for _, m := range slices.DeleteFunc(methods(), func(m method) bool { return m.name == "nccopy" }) {
			t := m.run(f, 1e-3)
			compress.add(m.name, float64(n*n), t.compress.Seconds()*1e6/float64(n*n))
			restore.add(m.name, float64(n*n), t.restore.Seconds()*1e6/float64(n*n))
			if n >= 1000 && (m.name == "kriging" || m.name == "traversal") {
				rows.add(n*n, m.name, t.compress.Seconds()/peer.compress.Seconds(),
					t.restore.Seconds()/peer.restore.Seconds())
			}
		}
	}
	rows.print("One layer of Gaussian blobs on one core, plan included")
	saveCharts("scaling.png", compress, restore)
}
