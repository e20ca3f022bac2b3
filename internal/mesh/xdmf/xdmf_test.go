package xdmf

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

const series = `<?xml version="1.0" encoding="ISO-8859-1"?>
<Xdmf xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>
<DataItem Name="shared" Format="HDF">b.h5:/q</DataItem>
<Grid GridType="Collection">
 <Grid><xi:include xpointer="xpointer(//Grid[@Name='mesh']/*[self::Topology or self::Geometry])"/>
  <Attribute Name="p"><DataItem ItemType="HyperSlab"><DataItem Format="XML">0 1 1</DataItem><DataItem Format="HDF">
   a.h5:p
  </DataItem></DataItem></Attribute>
  <Attribute Name="q" Center="Cell">
    <DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="shared"]</DataItem></Attribute>
 </Grid>
</Grid>
<Grid Name="mesh">
 <Geometry Type="X_Y"><DataItem Format="HDF">m.h5:/x</DataItem><DataItem Format="HDF">m.h5:/y</DataItem></Geometry>
 <Topology Type="Triangle" NumberOfElements="7" BaseOffset="1"><DataItem Format="HDF">m.h5:/t</DataItem></Topology>
</Grid></Domain></Xdmf>`

func TestIncludesReferencesAndHyperslabs(t *testing.T) {
	d, err := Parse([]byte(series), "run")
	if err != nil {
		t.Fatal(err)
	}
	const want = "{x_y triangle [{run/m.h5 /x 0} {run/m.h5 /y 0}] {run/m.h5 /t 0} [7] 1 " +
		"[{{run/a.h5 /p 0} p node} {{run/b.h5 /q 0} q cell}]}"
	got := fmt.Sprint(d.Grids[0])
	if got != want || !slices.Equal(d.Files(), []string{"run/a.h5", "run/b.h5", "run/m.h5"}) {
		t.Errorf("got %s in %v", got, d.Files())
	}
}

func TestEntitiesAndReferencesByPlace(t *testing.T) {
	const text = `<!DOCTYPE Xdmf [<!ENTITY Stem "m"><!ENTITY File "&Stem;.h5">]>
<Xdmf><Domain>
<DataItem Format="HDF">&File;:/unused</DataItem><DataItem Format="HDF">&File;:/xyz</DataItem>
<Grid><Geometry><DataItem Reference="/Xdmf/Domain/DataItem[2]"/></Geometry>
 <Attribute Name="p"><DataItem Format="HDF">&File;:/p</DataItem></Attribute></Grid>
</Domain></Xdmf>`
	d, err := Parse([]byte(text), ".")
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(d.Grids[0].Geometry); got != "[{m.h5 /xyz 0}]" {
		t.Errorf("the geometry is %s", got)
	}
}

func TestASelectionIsNoPartOfAName(t *testing.T) {
	const text = `<Xdmf><Domain><Grid><Geometry>
<DataItem Format="HDF">m.h5:/xyz|0 0 0:1 1 1:1 190 3:97 190 3</DataItem></Geometry></Grid></Domain></Xdmf>`
	d, err := Parse([]byte(text), ".")
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(d.Grids[0].Geometry); got != "[{m.h5 /xyz 570}]" {
		t.Errorf("the geometry is %s", got)
	}
}

func TestBadDocumentsAreRefused(t *testing.T) {
	for _, text := range []string{"", "<html/>", series[:300], "<Xdmf>" + strings.Repeat("<Grid>", 100)} {
		if _, err := Parse([]byte(text), "."); err == nil {
			t.Errorf("%.40q was accepted", text)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(series))
	f.Add(
		[]byte(
			`<Xdmf><Grid Name="g"><Geometry Name="a" Reference="Geometry[@Name='a']">` +
				`<DataItem Name="d"><DataItem Reference="DataItem[@Name='d']"/></DataItem></Geometry></Grid></Xdmf>`,
		),
	)
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := Parse(data, "run")
		for i := 0; err == nil && i < len(d.Grids); i++ {
			if slices.ContainsFunc(
				d.Grids[i].Attributes,
				func(a Attribute) bool { return a.File == "" || a.Path[0] != '/' },
			) ||
				len(d.Grids[i].Geometry) > 3 {
				t.Fatalf("malformed: %+v", d.Grids[i])
			}
		}
	})
}
