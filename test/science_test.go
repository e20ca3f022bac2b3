package test

import (
	"slices"
	"strings"
	"testing"
)

func TestVerifyChecksAndShowsWhatIsKept(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--levels", "20")
	measure := func(flags string) (shift, turned, worstLevel float64) {
		f.meshz("compress -f --rel 1e-2 -o c.nc a.nc " + flags)
		v := f.variable(f.result("verify a.nc c.nc"), "temperature")
		return *v.MeanShift / *v.Bound, *v.SignChanges, slices.Max(v.LevelErrors)
	}
	shift, turned, worstLevel := measure("")
	phrases := map[string]string{"--conserve": "mean of level", "--monotone": "order", "--per-level": "level's"}
	for flag, phrase := range phrases {
		f.expect(1, says(phrase), words("verify --rel 1e-2 a.nc c.nc "+flag)...)
	}
	if kept, _, _ := measure("--conserve"); kept > 1e-3 || shift < 1e-2 {
		t.Errorf("means move by %g of the bound, and by %g when conserved", shift, kept)
	}
	if _, kept, _ := measure("--monotone"); kept > 0 || turned == 0 {
		t.Errorf("%g of the differences turn, and %g when monotone", turned, kept)
	}
	if _, _, kept := measure("--per-level"); kept > worstLevel/2 {
		t.Errorf("the worst level's error is %g of its spread, and %g with its own bound", worstLevel, kept)
	}
	f.expect(2, says("monotone cannot"), words("compress --rel 0.1 --monotone --conserve -o d.nc a.nc")...)

	// What the file records is checked with no flag: here against an original whose mean is another.
	f.meshz("compress -f --abs 0.5 --conserve -o c.nc a.nc")
	f.meshz("restore -o r.nc --no-provenance c.nc")
	f.run("ncap2", "-h", "-s", "ssh=ssh*0.99+0.001", "r.nc", "other.nc")
	f.expect(1, says("ssh"), words("verify other.nc c.nc")...)
}

func TestWeightsComeFromTheMeshFileOrAreEqual(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.split("a.nc", "history.nc", "mesh.nc")
	f.copy("history.nc", "alone/history.nc")
	f.expect(0, says("equal weights"), words("compress --rel 1e-2 --conserve -o free.nc alone/history.nc")...)
	if r := f.result("compress --rel 1e-2 --conserve --mesh mesh.nc -o c.nc history.nc"); r.Warnings != nil {
		t.Error(r.Warnings)
	}
	f.expect(0, says("not checked", "--mesh"), words("verify history.nc c.nc")...)
	f.expect(1, says("cannot be checked", "--mesh"), words("verify --conserve history.nc c.nc")...)
	r := f.result("verify --mesh mesh.nc history.nc c.nc")
	if !slices.Contains(f.variable(r, "ssh").Keeps, "conserve") {
		t.Errorf("%+v", r)
	}
}

func TestSuggestConservesAndProposesLevels(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.run(python, "-c", "import netCDF4; netCDF4.Dataset('a.nc', 'a')['temperature'][..., 3:] /= 100")
	config := f.meshz("suggest a.nc")
	if !strings.Contains(config, "conserve: true") ||
		!strings.Contains(config, "temperature: {rel: 0.001, per: level}") {
		t.Fatal(config)
	}
	f.write("b.yaml", []byte(config))
	if v := f.variable(f.roundTrip("a.nc", "--config b.yaml"), "temperature"); len(v.LevelBounds) != 6 {
		t.Errorf("%+v", v)
	}
}

func TestVerifyChecksTheMeansThatItIsAskedFor(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.run("ncap2", "-O", "-h", "-s", "mass=exp(9*latCell)", "a.nc", "a.nc")
	f.meshz("compress --rel 1e-2 --conserve -o c.nc a.nc")
	f.meshz("verify --rel 1e-2 --conserve a.nc c.nc")
	f.write("b.yaml", []byte("variables: {ssh: {rel: 1e-2, weights: mass}, shh: {abs: 1}}"))
	f.expect(1, says("mean of level", `"shh" matches no variable`), words("verify --config b.yaml a.nc c.nc")...)

	f.meshz("compress --rel 1e-2 -o plain.nc a.nc")
	f.expect(1, says("mean of level"), words("verify --psnr 20 --conserve a.nc plain.nc")...)
	f.expect(1, says("no bound for each level"), words("verify --per-level a.nc plain.nc")...)
}
