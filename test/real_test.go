package test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshz/internal/command/session"
	"meshz/internal/command/suggest"
)

// eachRow runs a subtest for each row of a table beside the real data.
func eachRow(t *testing.T, table string, test func(f *folder, row []string)) {
	f := newFolder(t)
	for _, line := range strings.Split(strings.TrimSpace(string(f.read(f.shared(table)))), "\n")[1:] {
		row := strings.Split(line, "\t")
		t.Run(row[0], func(t *testing.T) { test(newFolder(t), row) })
	}
}

func (f *folder) meshFlag(name string) []string {
	if !strings.Contains(name, "/") {
		return nil
	}
	return []string{"--mesh", f.shared(name)}
}

func TestEveryRealFile(t *testing.T) {
	long(t)
	eachRow(t, "SOURCES.tsv", func(f *folder, row []string) {
		file := f.shared(row[0])
		mesh := f.meshFlag(row[1])
		container := row[2]
		switch container {
		case "ADF":
			f.expect(1, says("adf2hdf"), words("compress --rel 1e-3 -o c.nc", file)...)
			return
		case "XML":
			f.meshz("compress --rel 1e-3 -o c.nc", append(mesh, file)...)
			f.meshz("verify", file, "c.nc")
			return
		}
		result := f.roundTrip(file, "--rel 1e-3", mesh...)
		for _, v := range result.Variables {
			if v.Lossy && v.Location == "" && row[1] != "none" {
				f.Errorf("%s is on no mesh", v.Name)
			}
		}
		f.thereAndBackCompact(file, mesh...)
		f.meshz("restore -f --no-provenance -o r.nc c.nc")
		if container == "HDF5" {
			f.roundTrip(file, "--abs 0", mesh...)
			f.run("h5diff", file, "r.nc")
		} else {
			f.sameHeader(file, "r.nc")
			f.run("nccopy", "-d1", "-s", file, "deflated.nc")
			if peer := int64(len(f.read("deflated.nc"))); result.BytesAfter > peer+max(peer/50, 8000) {
				f.Errorf("%d bytes, and nccopy makes %d", result.BytesAfter, peer)
			}
		}

		suggestion := decodeLines[suggest.Suggestion](f, f.meshz("suggest --json", append(mesh, file)...))[0]
		f.write("suggested.yaml", []byte(suggestion.Config))
		followed := f.result("compress -f --config suggested.yaml -o c.nc", append(mesh, file)...)
		got := payload(followed)
		if math.Abs(float64(got-suggestion.PayloadBytes)) > 0.2*float64(got) ||
			strings.Contains(strings.Join(followed.Warnings, ""), "matches no") {
			f.Errorf("%d bytes were estimated for %d, with warnings %v",
				suggestion.PayloadBytes, got, followed.Warnings)
		}
	})
}

func payload(result session.Result) (bytes int64) {
	for _, v := range result.Variables {
		if v.Lossy {
			bytes += v.BytesAfter
		}
	}
	return bytes
}

func TestRealMonthlyOutputInPlace(t *testing.T) {
	f := newFolder(t)
	months, _ := filepath.Glob(f.shared("mpas-ocean/mpaso.hist.*"))
	mesh := f.shared("mpas-ocean/QU240_mesh.nc")
	if !exhaustive {
		months = months[:1]
	}
	for _, month := range months {
		f.run("nccopy", "-k", "nc4", month, "nc4.nc")
		for _, original := range []string{month, "nc4.nc"} {
			for _, layout := range layouts {
				f.copy(original, "a.nc")
				f.meshz("compress --in-place --rel 1e-3 a.nc --layout "+layout, "--mesh", mesh)
				f.meshz("verify", original, "a.nc")
				f.meshz("restore --in-place --no-provenance a.nc")
				f.sameHeader(original, "a.nc")
			}
		}
	}
}

func TestFloorsOnRealFields(t *testing.T) {
	long(t)
	eachRow(t, "../reference.tsv", func(f *folder, row []string) {
		if row[3] == "1e-3" {
			f.checkFloors(f.shared(row[0]), row[2], f.meshFlag(row[1])...)
		}
	})
}

func TestRealFilesOpenInTheirOwnTools(t *testing.T) {
	f := newFolder(t)
	f.run("cc", "-o", "exodus", root+"/test/readers/exodus.c", "-lexoIIv2c")
	for _, name := range []string{
		"exodus/disk_out_ref.ex2", "cgns/HeatingCoil.hdf5.cgns", "cgns/tut21.hdf5.cgns", "cgns/sqnz_s.hdf.cgns",
	} {
		f.roundTrip(f.shared(name), "--rel 1e-4")
		if strings.HasPrefix(name, "cgns") {
			f.sameOutput(f.shared(name), "r.nc", "sh", "-c", `cgnscheck "$0" | tail -n +3`)
		} else {
			f.sameOutput(f.shared(name), "r.nc", "./exodus")
		}
	}
}

func TestThePluginOnRealFiles(t *testing.T) {
	for name, c := range map[string][2]string{
		"timeMonthly_avg_ssh": {
			"mpas-ocean/mpaso.hist.am.timeSeriesStatsMonthly.0002-01-01.nc", "mpas-ocean/QU240_mesh.nc",
		},
		"temp": {"fesom/temp.fesom.1948.nc", "fesom/fesom.mesh.diag.nc"},
	} {
		t.Run(name, func(t *testing.T) {
			long(t)
			f := newFolder(t)
			f.readEveryWay(name, f.shared(c[0]), f.shared(c[1]))
		})
	}
	t.Run("six months", func(t *testing.T) {
		f := newFolder(t)
		months, _ := filepath.Glob(f.shared("mpas-ocean/mpaso.hist.*"))
		for _, holding := range []string{"--predictor=kriging", "--link-mesh"} {
			f.meshz(
				"compress -f --rel 1e-3 -o c "+holding,
				slices.Concat(f.meshFlag("mpas-ocean/QU240_mesh.nc"), months)...)
			f.meshz("restore -f -o r c")
			args := []string{"readers.py", "months", "timeMonthly_avg_ssh"}
			for _, month := range months {
				args = append(args, "c/"+filepath.Base(month), "r/"+filepath.Base(month))
			}
			f.withPlugin().run(args...)
		}
	})
}
