package test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// The fields of test/python/viewed.py have these, and markup for their units.
const (
	viewedSteps, viewedLevels = 4, 3
	viewedFill                = -999
	markup                    = "<img src=x onerror=alert(1)>"
)

var hovered = regexp.MustCompile(`^\w+ (\d+): (no data|\S+) .*?at x (\S+), y (\S+)\)$`)

// viewed is a field of a restored file.
type viewed struct {
	name string
	all  map[string][]float64
}

func (v viewed) value(step, point, level int) float64 {
	return v.all[v.name][(step*len(v.all[v.name+"_x"])+point)*viewedLevels+level]
}

// covers reports whether a place belongs to a point: it is in its triangle, or no other point is much nearer.
func (v viewed) covers(point int, x, y float64) bool {
	const pixel = 0.004
	if v.name == "on_faces" {
		var sides [3]float64
		for k := range sides {
			a, b := int(v.all["faces"][3*point+k]), int(v.all["faces"][3*point+(k+1)%3])
			dx, dy := v.all["x"][b]-v.all["x"][a], v.all["y"][b]-v.all["y"][a]
			sides[k] = (dx*(y-v.all["y"][a]) - dy*(x-v.all["x"][a])) / math.Hypot(dx, dy)
		}

		return min(sides[0], sides[1], sides[2]) > -pixel
	}

	distance := func(i int) float64 { return math.Hypot(v.all[v.name+"_x"][i]-x, v.all[v.name+"_y"][i]-y) }
	slack := map[string]float64{"on_cells": pixel, "on_edges": 0.03, "on_nodes": 0.05}[v.name]
	for other := range v.all[v.name+"_x"] {
		if distance(other) < distance(point)-slack {
			return false
		}
	}

	return true
}

// agreesWith hovers over a field, and returns the number of points that it has met.
func (b *browser) agreesWith(v viewed, step, level int) int {
	b.Helper()
	met := map[int]bool{}
	for i := range 16 {
		text := b.hover(0.39+0.07*float64(i%4), 0.25+0.16*float64(i/4))
		match := hovered.FindStringSubmatch(text)
		if match == nil {
			continue
		}

		point, _ := strconv.Atoi(match[1])
		shown, _ := strconv.ParseFloat(strings.Replace(match[2], "no data", fmt.Sprint(viewedFill), 1), 32)
		x, _ := strconv.ParseFloat(match[3], 64)
		y, _ := strconv.ParseFloat(match[4], 64)
		if want := v.value(step, point, level); shown != want || !v.covers(point, x, y) {
			b.Errorf("%s shows %q, where restoring gives %g", v.name, text, want)
		}

		met[point] = true
	}

	return len(met)
}

func (b *browser) showsField(v viewed) {
	b.Helper()
	b.choose(v.name)
	for _, layer := range [][2]int{{0, 0}, {3, 2}} {
		b.slide("step", layer[0])
		b.slide("level", layer[1])
		if met := b.agreesWith(v, layer[0], layer[1]); met < 12 {
			b.Errorf("%s shows only %d points; the page says %q", v.name, met, b.text("message"))
		}
	}

	b.photograph(v.name)
}

func (b *browser) plotsASeries(v viewed) {
	b.Helper()
	b.slide("level", 1)
	point, _ := strconv.Atoi(hovered.FindStringSubmatch(b.hover(0.5, 0.5))[1])
	b.do(chromedp.MouseClickXY(b.onMap(0.5, 0.5)))
	dots := evaluate[[]string](b, `[...document.querySelectorAll("#series title")].map((dot) => dot.textContent)`)
	for step := range viewedSteps {
		var shown float32
		if _, err := fmt.Sscanf(dots[step], "step "+strconv.Itoa(step)+": %g", &shown); err != nil ||
			float64(shown) != v.value(step, point, 1) {
			b.Errorf("the series of point %d is %q", point, dots)
		}
	}
}

func (f *folder) compressForViewing(name, flags string) map[string][]float64 {
	f.write("bounds.yaml", []byte(`variables: {"on_*s": {rel: 1e-3}}`))
	f.meshz("compress --config bounds.yaml --predictor kriging -f -o c.nc "+flags, name)
	f.meshz("restore -f -o r.nc c.nc")
	return readAll(f.path("r.nc"))
}

func TestTheViewer(t *testing.T) {
	f := newFolder(t)
	f.run("viewed.py", ".")
	f.write("viewer.html", []byte(f.meshz("view --page")))
	b := f.browser()

	cells := viewed{"on_cells", f.compressForViewing("mpas.nc", "")}
	b.do(chromedp.Navigate(f.serve("c.nc")))
	b.showsField(cells)
	b.plotsASeries(cells)
	if time := b.text("step-text"); !strings.Contains(time, "90 days since 2001-01-01") {
		t.Errorf("the step is %q", time)
	}

	isText := evaluate[bool](b, `document.images.length === 0`) && strings.Contains(b.text("title"), markup)
	if list := b.text("fields"); !isText || !strings.Contains(list, markup+" · within 0.01") {
		t.Errorf("the fields are %q", list)
	}

	b.do(chromedp.Click("#zoom-in"), chromedp.Click("#zoom-in"), chromedp.Click("#zoom-in"), chromedp.Click("#zoom-in"))
	if met := b.agreesWith(cells, 3, 1); met < 1 || met > 9 {
		t.Errorf("zoomed in, it shows %d cells", met)
	}

	b.photograph("zoomed")
	triangles := f.compressForViewing("ugrid.nc", "--compact")
	b.do(chromedp.Navigate("file://" + f.path("viewer.html")))
	b.drop("c.nc")
	for _, name := range []string{"on_faces", "on_edges", "on_nodes"} {
		b.showsField(viewed{name, triangles})
	}

	b.showsWhatIsSoundOfADamagedFile(triangles)
	b.asksForALinkedMesh()
	b.fetchesOnlyWhatItNeeds()
}

func (b *browser) showsWhatIsSoundOfADamagedFile(restored map[string][]float64) {
	const locate = "import h5py; print(h5py.File('c.nc')['on_edges'].id.get_chunk_info(0).byte_offset, end='')"
	at, err := strconv.Atoi(b.run(python, "-c", locate))
	b.must(err)
	data := b.read("c.nc")
	data[at+40] ^= 1
	b.write("damaged.nc", data)
	b.drop("damaged.nc")
	b.choose("on_edges")
	if said := b.text("message"); !strings.Contains(said, "damaged.nc: on_edges") || b.hover(0.5, 0.5) != "" {
		b.Errorf("of a damaged field it says %q, and shows %q", said, b.text("hover"))
	}

	b.photograph("damaged")
	b.showsField(viewed{"on_faces", restored})
	b.write("short.nc", data[:len(data)/2])
	b.drop("short.nc")
	if said := b.text("message"); !strings.Contains(said, "truncated") {
		b.Errorf("of a truncated file it says %q", said)
	}
}

func (b *browser) asksForALinkedMesh() {
	b.run("ncks", "-v", "on_cells.*", "mpas.nc", "history.nc")
	cells := viewed{"on_cells", b.compressForViewing("history.nc", "--mesh mpas.nc --link-mesh")}
	b.drop("c.nc")
	if said := b.text("problem"); !strings.Contains(said, "mpas.nc") || !strings.Contains(said, "Choose the mesh") {
		b.Errorf("without its mesh it says %q", said)
	}

	b.photograph("no mesh")
	b.drop("ugrid.nc")
	if said := b.text("message"); !strings.Contains(said, "ugrid.nc is not its mesh") {
		b.Errorf("of another mesh it says %q", said)
	}

	b.drop("mpas.nc")
	b.showsField(cells)
	b.drop("mpas.nc", "c.nc")
	if name := b.text("name"); name != "c.nc" {
		b.Errorf("of a mesh and a file it opens %s", name)
	}

	meshFree := viewed{"on_cells", b.compressForViewing("history.nc", "--predictor auto")}
	b.do(chromedp.Navigate(b.serve("--mesh mpas.nc c.nc")))
	b.showsField(meshFree)
}

// countedWriter adds up what a server sends.
type countedWriter struct {
	http.ResponseWriter
	sent *atomic.Int64
}

func (w countedWriter) Write(data []byte) (int, error) {
	w.sent.Add(int64(len(data)))
	return w.ResponseWriter.Write(data)
}

func (b *browser) fetchesOnlyWhatItNeeds() {
	b.sample("ocean.nc", "--cells", "3000", "--levels", "60", "--steps", "6")
	b.meshz("compress --rel 1e-6 -f -o c.nc ocean.nc")
	data, sent := b.read("c.nc"), new(atomic.Int64)
	otherSite := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		http.ServeContent(countedWriter{w, sent}, r, "", time.Time{}, bytes.NewReader(data))
	}))
	defer otherSite.Close()

	b.do(chromedp.Navigate("file://" + b.path("viewer.html") + "?url=" + otherSite.URL + "/c.nc"))
	b.photograph("ocean")
	if shown := b.hover(0.5, 0.5) + b.hover(0.1, 0.5); shown == "" || sent.Load() > int64(len(data))/4 {
		b.Errorf("it shows %q, has fetched %d of %d bytes, and says %q",
			shown, sent.Load(), len(data), b.text("message"))
	}
}

func TestViewServesNothingElse(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.sample("other.nc")
	address := f.serve("a.nc")
	parts := regexp.MustCompile(`^(http://127\.0\.0\.1:\d+)/(\w{26})/\?url=`).FindStringSubmatch(address)
	if parts == nil || strings.Contains(f.serve("a.nc"), parts[2]) {
		t.Fatalf("the address is %s", address)
	}

	for path, want := range map[string][]byte{
		"/TOKEN/url/a.nc": f.read("a.nc"), "/TOKEN/": []byte(f.meshz("view --page")),
		"/": nil, "/url/a.nc": nil, "//url/a.nc": nil, "/wrong/url/a.nc": nil, "/TOKEN": nil,
		"/TOKEN/url/other.nc": nil, "/TOKEN/url/../other.nc": nil, "/TOKEN/url/": nil,
	} {
		reply, err := http.Get(parts[1] + strings.Replace(path, "TOKEN", parts[2], 1))
		f.must(err)
		got, err := io.ReadAll(reply.Body)
		f.must(errors.Join(err, reply.Body.Close()))
		if want == nil && reply.StatusCode != http.StatusNotFound || want != nil && !bytes.Equal(got, want) {
			t.Errorf("%s gives %s, with %d bytes", path, reply.Status, len(got))
		}
	}

	f.expect(1, says("absent.nc"), words("view absent.nc")...)
	f.expect(2, says("one file"), "meshz", "view")
}
