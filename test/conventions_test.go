package test

import (
	"path"
	"strings"
	"testing"

	"meshz/internal/command/session"
)

func TestConventions(t *testing.T) {
	const declared = `default: {rel: 1e-3}
meshes:
  tank:
    coordinates: /model/where
    connectivity: model/links
    cell: hexahedron
    variables: ["/out/node_*"]
    cell_variables: [out/cell_field]
`
	for name, c := range map[string]struct {
		fixture string
		fields  int
		noCells string // the fields that can have no continuous metrics
	}{
		"UGRID":  {"ugrid a.h5", 5, "edge_field river_field"},
		"CF":     {"cf a.h5", 2, "point_field"},
		"FVCOM":  {"stripped a.h5 x y nv", 2, ""},
		"ADCIRC": {"stripped a.h5 x y element", 2, ""},
		"WW3":    {"stripped a.h5 x y tri", 2, ""},
		"SCHISM": {"stripped a.h5 SCHISM_hgrid_node_x SCHISM_hgrid_node_y SCHISM_hgrid_face_nodes", 2, ""},
		"Exodus": {"exodus a.h5", 3, ""},
		"XDMF":   {"xdmf a.h5", 2, ""},
		"VTKHDF": {"vtkhdf a.h5", 2, ""},
		"CGNS":   {"cgns a.h5", 4, ""},
		"config": {"bare a.h5", 2, ""},

		"Omega":      {"models.py omega a.h5", 1, ""},
		"TUFLOW FV":  {"models.py tuflow a.h5", 2, "3D_field"},
		"HEC-RAS":    {"models.py hecras a.h5", 2, "face_field"},
		"XMDF":       {"models.py xmdf a.h5", 2, ""},
		"MED":        {"models.py med a.h5", 2, ""},
		"OpenGeoSys": {"models.py opengeosys a.h5 utf-8", 2, ""},
		"UTF-16":     {"models.py opengeosys a.h5 utf-16", 2, ""},
		"SeisSol":    {"models.py seissol a.h5", 1, ""},

		"Exodus in a group": {"exodus_in_group a.h5", 3, ""},
		"UGRID from zero":   {"ugrid_without_node_zero a.h5", 1, ""},
		"VTKHDF strips":     {"vtk_cells a.h5 strips", 1, ""},
		"VTKHDF prisms":     {"vtk_cells a.h5 prisms", 1, ""},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			if !strings.Contains(c.fixture, ".py") {
				c.fixture = "conventions.py " + c.fixture
			}

			f.run(strings.Fields(c.fixture)...)
			f.write("b.yaml", []byte(declared))
			fields := 0
			flags := "--config b.yaml"
			if name == "SeisSol" {
				flags += " --predictor kriging" // so small a file does not pay for a copy of its mesh
			}

			for _, v := range f.roundTrip("a.h5", flags).Variables {
				isSummary := strings.HasSuffix(v.Name, "/Times") || strings.HasSuffix(v.Name, "/Maxs")
				if v.Lossy != (strings.Contains(v.Name, "field") && !isSummary) || !v.Lossy && v.Reason == "" {
					t.Errorf("only fields should be lossy, and the rest should say why not: %+v", v)
				}
				// On the wrong mesh these fields are noise, with a ratio near 7.
				location, _, _ := strings.Cut(v.Location, " ")
				if v.Lossy && (v.Ratio < 18 || v.Predictor != "kriging" || !locates(v, location)) {
					t.Errorf("it is not on its mesh: %+v", v)
				}
			}
			for _, v := range f.result("verify --config b.yaml a.h5 c.nc").Variables {
				if v.Lossy {
					fields++
					if (v.CMSE == nil) != strings.Contains(c.noCells, path.Base(v.Name)) {
						t.Errorf("%s has a CMSE of %v", v.Name, v.CMSE)
					}
				}
			}
			if fields != c.fields {
				t.Errorf("%d fields, want %d", fields, c.fields)
			}
		})
	}
}

// locates reports whether a field's name, which says where it is, agrees with a location.
func locates(v session.Variable, location string) bool {
	return strings.Contains(v.Name, location+"_field") ||
		location == "node" && (strings.HasPrefix(v.Name, "river") || strings.Contains(v.Name, "vals_nod"))
}

func TestTraversalNeedsNodalValuesOnSimplices(t *testing.T) {
	f := newFolder(t)
	f.run("conventions.py", "ugrid", "a.nc")
	f.expect(
		1,
		says("a.nc", "simplices", "face_field", "--predictor kriging"),
		words("compress --rel 1e-3 --predictor traversal -o c.nc a.nc")...)
	f.run("conventions.py", "cgns", "a.cgns")
	for file, name := range map[string]string{"a.nc": "node_field", "a.cgns": "/Base/*/vertex_field"} {
		f.write("b.yaml", []byte(`variables: {"`+name+`": {rel: 1e-3}}`))
		f.roundTrip(file, "--config b.yaml --predictor traversal")
		f.expect(0, says("traversal"), "meshz", "info", "c.nc")
	}
}

func TestExodusNamesAndParts(t *testing.T) {
	f := newFolder(t)
	f.run("conventions.py", "exodus", "a.e")
	f.write("b.yaml", []byte("default: {rel: 1e-3}\nvariables: {large_field: lossless, element_field: {abs: 0.5}}"))
	r := f.roundTrip("a.e", "--config b.yaml")
	if *f.variable(r, "small_field").Bound > 1e-8 || f.variable(r, "large_field").Lossy ||
		*f.variable(r, "element_field").Bound != 0.5 {
		t.Errorf("%+v", r)
	}
	f.run("cc", "-o", "exodus", root+"/test/readers/exodus.c", "-lexoIIv2c")
	f.sameOutput("a.e", "r.nc", "./exodus")
}

func TestRestoredFilesOpenInTheirOwnTools(t *testing.T) {
	f := newFolder(t)
	f.run("conventions.py", "xdmf", "a.h5")
	f.expect(0, says("a.h5: compressed"), words("compress --rel 1e-3 --in-place a.xdmf")...)
	f.meshz("restore --in-place a.xdmf")
	f.run("conventions.py", "open_xdmf", "a.xdmf")

	f.run("conventions.py", "cgns", "a.cgns")
	f.roundTrip("a.cgns", "--rel 1e-3")
	f.sameOutput("a.cgns", "r.nc", "sh", "-c", `cgnscheck "$0" | tail -n +3`)
	f.expect(0, says("checking complete"), "cgnscheck", "r.nc")
}
