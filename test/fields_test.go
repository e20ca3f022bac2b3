package test

import (
	"math"
	"slices"
	"testing"

	"meshz/internal/file/draft"
	"meshz/internal/file/store"
)

const linePoints, lineSteps = 2000, 4

// alongALine returns a file with a mesh, and values from 1 to 3 for a field on it.
func alongALine() (*draft.File, []float32) {
	file := new(draft.File)
	file.Records("Time", lineSteps)
	file.Dimension("nCells", linePoints)
	angles := make([]float64, linePoints)
	values := make([]float32, lineSteps*linePoints)
	for i := range values {
		angles[i%linePoints] = float64(i%linePoints) / linePoints
		values[i] = float32(2 + math.Sin(float64(i)/50))
	}
	draft.Add(file, "lonCell", "nCells", angles)
	draft.Add(file, "latCell", "nCells", angles)
	return file, values
}

func TestMarkersInSomeStepsStayExactAndOutOfTheRange(t *testing.T) {
	f := newFolder(t)
	file, values := alongALine()
	for i := range 20 {
		values[linePoints+7*i] = -9999
		values[3*linePoints+11*i] = 7777
	}
	draft.Add(file, "level", "Time nCells", values)
	f.must(file.Write(f.path("a.nc"), store.CDF2))
	for _, bound := range []string{"--rel 0.01", "--abs 0.02"} {
		v := f.variable(f.roundTrip("a.nc", bound), "level")
		if !slices.Equal(v.Markers, []float64{-9999, 7777}) || *v.Bound > 0.0201 {
			t.Errorf("with %s: markers %v, bound %v", bound, v.Markers, *v.Bound)
		}
		f.sameOutput("a.nc", "r.nc", "sh", "-c", `echo; ncdump -v level "$0" | grep -oE -e ' (-9999|7777),'`)
	}
}

func TestNoValueCrossesAValidLimit(t *testing.T) {
	f := newFolder(t)
	file, values := alongALine()
	draft.Add(file, "level", "Time nCells", values).With("valid_min", float32(1.5)).With("valid_max", float32(2.5))
	f.must(file.Write(f.path("a.nc"), store.CDF2))
	f.roundTrip("a.nc", "--abs 0.1")
	const printMask = "import netCDF4, sys; print(); print(netCDF4.Dataset(sys.argv[1])['level'][:].mask.tolist())"
	f.sameOutput("a.nc", "r.nc", python, "-c", printMask)
}

func TestCompressSaysWhatItDoubts(t *testing.T) {
	f := newFolder(t)
	file, values := alongALine()
	const claim = "_QuantizeBitGroomNumberOfSignificantDigits"
	draft.Add(file, "groomed", "Time nCells", values).With(claim, 3)
	draft.Add(file, "puzzle", "nCells", values[:linePoints])
	spiked := slices.Clone(values)
	for i := range 30 { // too many for runaways, and with no gap before them
		spiked[100*i] = 3 + float32(i*i)/10
	}
	draft.Add(file, "spiked", "Time nCells", spiked)
	f.must(file.Write(f.path("a.nc"), store.CDF2))
	phrases := says("groomed has been quantized", "spiked: a few outliers", "puzzle", "8000 bytes of floats stay exact")
	f.expect(0, phrases, words("compress --rel 1e-3 -o c.nc a.nc")...)
	f.meshz("restore -o r.nc c.nc")
	f.expect(1, nil, "grep", "-q", claim, "r.nc")

	f.write("b.yaml", []byte("variables: {puzzle: {rel: 1e-3}}"))
	if !f.variable(f.result("compress --config b.yaml -o d.nc a.nc"), "puzzle").Lossy {
		t.Error("its name did not make it lossy")
	}

	f.write("b.yaml", []byte(`variables: {"puz*": {rel: 1e-3}}`))
	f.expect(0, says(`"puz*" matches only`, "in_doubt: true"), words("compress -f --config b.yaml -o d.nc a.nc")...)
	f.write("b.yaml", []byte(`variables: {"*": {rel: 1e-3, in_doubt: true}}`))
	r := f.result("compress -f --config b.yaml -o d.nc a.nc")
	if !f.variable(r, "puzzle").Lossy || f.variable(r, "latCell").Lossy {
		t.Errorf("%+v", r)
	}
}
