package test

import (
	"strings"
	"testing"
)

const linkedTo = "compress --rel 1e-3 --compact --link-mesh --in-place --mesh "

func (f *folder) sampleWithAreas(name string) {
	f.sample(name)
	f.run("ncap2", "-O", "-h", "-s", "areaCell=cos(latCell)", name, name)
}

func TestWhatIsLinkedToStaysExact(t *testing.T) {
	f := newFolder(t)
	f.sampleWithAreas("mesh.nc")
	f.copy("mesh.nc", "a.nc")
	f.copy("mesh.nc", "original.nc")
	f.meshz(linkedTo + "mesh.nc a.nc")
	f.write("bed.yaml", []byte("variables: {bottomDepth: {rel: 0.1}}"))
	f.expect(1, says("mesh.nc", "a.nc links to"), words("compress --config bed.yaml --in-place mesh.nc")...)
	f.write("area.yaml", []byte("variables: {areaCell: {rel: 0.1}}"))
	f.expect(0, says("areaCell stays exact"), words("compress --config area.yaml --in-place mesh.nc")...)
	f.meshz("verify original.nc a.nc")

	f.copy("original.nc", "far/away/mesh.nc")
	f.copy("original.nc", "b.nc")
	f.meshz(linkedTo + "far/away/mesh.nc b.nc")
	if !f.variable(f.result("compress --config bed.yaml --in-place far/away/mesh.nc"), "bottomDepth").Lossy {
		t.Error("its name did not make the bed lossy")
	}
	f.meshz("verify original.nc b.nc")

	f.sample("other.nc", "--seed", "2")
	f.expect(1, says("mesh.nc", "a.nc links to"), words("compress --rel 1e-3 -f -o mesh.nc other.nc")...)
	f.meshz("compress --abs 1 -f -o mesh.nc original.nc")
	f.meshz("verify original.nc a.nc")
}

func TestNothingLinksToWhatItsBatchMakesLossy(t *testing.T) {
	f := newFolder(t)
	f.sample("original.nc")
	f.copy("original.nc", "mesh.nc")
	f.copy("original.nc", "ocean.rst.nc")
	f.write("bed.yaml", []byte("variables: {bottomDepth: {rel: 0.1}}"))
	f.meshz("compress --config bed.yaml --compact --link-mesh --mesh mesh.nc --in-place -j1 mesh.nc ocean.rst.nc")
	f.meshz("verify original.nc ocean.rst.nc")
}

func TestLinksFormChainsButNoCircles(t *testing.T) {
	f := newFolder(t)
	f.sample("original.nc")
	for _, name := range []string{"a.nc", "b.nc", "c.nc"} {
		f.copy("original.nc", name)
	}
	f.meshz(linkedTo + "b.nc a.nc")
	f.meshz(linkedTo + "c.nc b.nc")
	f.expect(0, says("nothing is linked to a.nc"), words(linkedTo+"a.nc c.nc")...)
	for _, name := range []string{"a.nc", "b.nc", "c.nc"} {
		f.meshz("verify original.nc " + name)
	}
	f.copy("a.nc", "c.nc")
	f.expect(1, says("a.nc", "--mesh"), words("restore -o r.nc a.nc")...)
}

func TestAMeshThatOnlyAConfigKnowsIsCopied(t *testing.T) {
	f := newFolder(t)
	f.sample("whole.nc")
	f.split("whole.nc", "a.nc", "mesh.nc")
	f.run("ncrename", "-v", "lonCell,p", "-v", "latCell,q", "mesh.nc")
	f.write("b.yaml", []byte("{default: {rel: 1e-3}, meshes: {own: {coordinates: [p, q]}}}"))
	const line = "compress --config b.yaml --predictor kriging --link-mesh --mesh mesh.nc --in-place a.nc"
	f.expect(0, says("copied and not linked"), words(line)...)
	f.run("rm", "mesh.nc")
	f.meshz("restore --in-place a.nc")
}

func TestSalvageRecoversAllButAChangedLink(t *testing.T) {
	f := newFolder(t)
	f.sampleWithAreas("mesh.nc")
	f.copy("mesh.nc", "a.nc")
	f.meshz(linkedTo + "mesh.nc a.nc")
	f.meshz("restore -o r.nc a.nc")
	f.run("ncap2", "-O", "-h", "-s", "areaCell=2*areaCell", "mesh.nc", "mesh.nc")
	f.expect(1, says("areaCell", "has changed", "--salvage"), words("restore -o lost.nc a.nc")...)
	o := f.expect(1, says("damaged: areaCell"), words("restore --salvage -o saved.nc a.nc")...)
	if strings.Count(o.stdout, "damaged") != 1 {
		t.Error(o.stdout)
	}
	f.sameOutput("r.nc", "saved.nc", "ncks", "-H", "--trd", "-C", "-x", "-v", "areaCell")
}
