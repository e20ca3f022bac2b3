package test

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"meshz/internal/command/suggest"
)

// probe runs in the page. It writes down any errors, whether sorting works, and what the page is made of.
const probe = `<script>
const faults = [];
addEventListener("error", event => faults.push(event.message || event.target.tagName), true);
window.alert = () => faults.push("a name ran as a script");
addEventListener("load", () => {
  const column = () => [...document.querySelectorAll("tbody td:nth-child(6)")].map(cell => Number(cell.textContent));
  const sorted = sign => {
    document.querySelectorAll("th button")[5].click();
    return new Set(column()).size > 3 && column().every((x, i, all) => !i || sign * (x - all[i - 1]) >= 0);
  };
  const facts = [faults.length, sorted(1), sorted(-1), document.scripts.length,
    performance.getEntriesByType("resource").length];
  document.title = "faults, rising, falling, scripts, fetched: " + facts.join(" ") +
    "; figures: " + document.querySelectorAll("svg").length;
});
</script>`

func TestTheReportInABrowser(t *testing.T) {
	f := newFolder(t)
	f.run("hazards.py", "structure", "a.nc")
	f.meshz("compress --rel 1e-3 -o c.nc a.nc")
	f.meshz("report a.nc c.nc -o report.html")
	f.write("probed.html", bytes.Replace(f.read("report.html"), []byte("<head>"), []byte("<head>"+probe), 1))
	browser := strings.Fields(
		"chromium --headless --disable-gpu --no-first-run --disable-background-networking " +
			"--disable-component-update --disable-sync --dump-dom",
	)
	if os.Geteuid() == 0 {
		browser = append(browser, "--no-sandbox") // without which it does not start as root
	}
	f.expect(0, says("fetched: 0 true true 2 0; figures: 17", `&lt;script&gt; 温度`, "&lt;script&gt;alert(1)"),
		append(browser, "--user-data-dir="+f.path("profile"), "file://"+f.path("probed.html"))...)
}

func TestReportFlagsPickTheSlice(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz("compress --rel 1e-3 -o c.nc a.nc")
	f.meshz("report a.nc c.nc -o r.html --variables temp* --level 4 --step 1")
	page := string(f.read("r.html"))
	if strings.Count(page, "<section") != 1 || !strings.Contains(page, "step 1 of 0–1, level 4 of 0–5") ||
		!strings.Contains(page, "area-weighted mean") {
		t.Error("the page does not show the one slice that was asked for")
	}
	f.expect(1, says("no level 6"), words("report a.nc c.nc -f -o r.html --level 6")...)
	f.expect(1, says("exceeds"), words("report a.nc c.nc -f -o r.html --rel 1e-5")...)
	f.expect(1, says("input"), words("report a.nc c.nc -f -o c.nc")...)
}

func TestSuggestReachesItsAim(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--cells", "3000", "--levels", "20")
	follow := func(aim string) suggest.Suggestion {
		s := decodeLines[suggest.Suggestion](f, f.meshz("suggest --json a.nc "+aim))[0]
		f.write("b.yaml", []byte(s.Config))
		return s
	}
	follow("--ratio 6")
	if r := f.result("compress --config b.yaml -o c.nc a.nc"); r.Ratio < 5.5 || r.Ratio > 6.6 {
		t.Errorf("the ratio is %g", r.Ratio)
	}
	if s := follow("--ratio 1000"); !strings.Contains(strings.Join(s.Warnings, ""), "out of reach") {
		t.Error(s.Warnings)
	}
	follow("--cpsnr 60")
	f.meshz("compress -f --config b.yaml -o c.nc a.nc")
	if v := f.variable(f.result("verify a.nc c.nc"), "temperature"); *v.CPSNR < 59.9 || *v.CPSNR > 62 {
		t.Errorf("the CPSNR is %g", *v.CPSNR)
	}
	f.run("ncap2", "-O", "-s", "ssh(0,7)=5000", "a.nc", "a.nc")
	f.expect(0, says(`"ssh": {abs: 0.002}`, "exact: mesh geometry", "# C; range"), words("suggest a.nc")...)
}
