package config

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"meshz/internal/decide/bound"
)

const clean = `default: {rel: 0.001}
variables:
  température: {abs: 0.01, fill: -999}
  "*elocity*": lossless
`

func describe(c *Config) string {
	return fmt.Sprint(c.Choose("other"), c.Choose("température").Goal.Fills, c.Choose("température"),
		c.Choose("normalVelocity"))
}

func inUTF16(text string, bigEndian bool) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		data = append(data, byte(unit), byte(unit>>8))
	}
	return string(data)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want, err := Parse("b.yaml", []byte(clean))
	if err != nil {
		t.Fatal(err)
	}
	with := func(old, replacement string) string { return strings.ReplaceAll(clean, old, replacement) }
	for _, text := range []string{
		"\ufeff" + clean, inUTF16("\ufeff"+clean, false), inUTF16("\ufeff"+clean, true), inUTF16(clean, false),
		inUTF16(clean, true),
		with("\n", "\r\n"), with("\n", "\r"), "---\n" + clean + "---\n", "# caf\xe9\n" + clean,
		with(": ", ":\u00a0"), with("-999", "\u2212999"),
		with(`"*elocity*"`, "\u201c*elocity*\u201d"), with("0.001", "1E-3"), with("0.001", "1d-3"),
		with("0.001", `"0.001"`), with("0.001", "0.1%"),
		with("0.001", "+.001"), with("abs", "ABS"), with("lossless", "Lossless"), with("-999", "[-999, .nan]"),
		with("lossless", "{abs: 0}"),
		"{\n\t\"default\": {\"rel\": 1e-3},\n" +
			"\t\"variables\": {\"temp\\u00e9rature\": {\"abs\": 0.01, \"fill\": -999}, \"*elocity*\": \"lossless\"}\n}",
	} {
		if got, err := Parse("b.yaml", []byte(text)); err != nil || describe(got) != describe(want) {
			t.Errorf("%q is read otherwise, with error %v", text, err)
		}
	}
}

func TestMistakesNameTheLineAndTheRemedy(t *testing.T) {
	bomb := "variables:\n  a: &a {abs: 1, fill: [" + strings.Repeat("1,", 5000) + "1]}\n"
	for i := range 5000 {
		bomb += fmt.Sprintf("  v%d: *a\n", i)
	}
	for text, phrases := range map[string][]string{
		"defualt: lossless":                          {":1:", `"default"`},
		"default:\n  rle: 1e-3":                      {":2:", `"rel"`},
		"variables:\n  a: lossless\n  /a: {abs: 1}":  {":3:", "repeated", "line 2"},
		"default: {abs: 1, ABS: 2}":                  {":1:", "repeated"},
		"\ndefault: {abs: -1}":                       {":2:", "negative"},
		"default: {abs: .nan}":                       {":1:", "finite"},
		"default: {rel: 0,001}":                      {":1:", "decimal point"},
		"default:\n  rel: 0,001":                     {":2:", "decimal point", "0.001"},
		"default: {abs: 1%}":                         {":1:", "percentage"},
		"default: {pwrel: 2}":                        {":1:", "below 1"},
		"default: 1e-3":                              {":1:", "{rel: 1e-3}"},
		"default: {rel:1e-3}":                        {":1:", "space"},
		"variables:\n  a:":                           {":2:", "lossless"},
		"variables:\n  *elocity*: lossless":          {"quotes"},
		"variables:\n\ta: lossless":                  {":2:", "tabs"},
		"variables:\n  caf\xe9: lossless":            {"line 2", "UTF-8"},
		"meshes:\n  m: {coordinates: a, cell: tria}": {":2:", `"triangle"`},
		"meshes:\n  m: {variables: a}":               {":2:", "coordinates"},
		"":                                           {"empty"},
		"default: lossless\n---\ndefault: lossless":  {"more than one"},
		strings.Repeat("[", 100000):                  {"nested"},
		strings.Repeat("#", maxBytes+1):              {"larger than"},
		bomb:                                         {"anchors"},
	} {
		_, err := Parse("b.yaml", []byte(text))
		for _, phrase := range append(phrases, "b.yaml") {
			if err == nil || !strings.Contains(err.Error(), phrase) {
				t.Errorf("%.60q: %v, want %q in it", text, err, phrase)
			}
		}
	}
}

func TestAnExactNameWinsAndThenTheFirstPattern(t *testing.T) {
	c, err := Parse(
		"b.yaml",
		[]byte(
			`{default: {rel: 1}, variables: {"/g/*": {abs: 1}, "*/v?": {abs: 2}, `+
				`/g/v1: {abs: 3}, v2: {abs: 4}, w: {fill: 7}}}`,
		),
	)
	if err != nil {
		t.Fatal(err)
	}
	for names, want := range map[string]string{
		"g/v1 v1": "abs 3", "g/v2 v2": "abs 4", "g/v3 v3": "abs 1", "h/v3 v3": "abs 2", "h/v33 v33": "rel 1",
		"w": "rel 1",
	} {
		if got := c.Choose(strings.Fields(names)...).Goal.String(); got != want {
			t.Errorf("%s gets %s, want %s", names, got, want)
		}
	}
}

func TestTheExampleForE3SM(t *testing.T) {
	c, err := Load("../../../examples/e3sm-ocean-monthly.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for name, lossy := range map[string]bool{
		"activeTracers_temperature": true, "ssh": true, "tThreshMLD": true, "layerThickness": false,
		"unheardOf": false,
	} {
		if c.Choose("timeMonthly_avg_"+name).Goal.Lossy() != lossy {
			t.Errorf("%s has the wrong rule", name)
		}
	}
}

func FuzzParse(f *testing.F) {
	example, _ := os.ReadFile("../../../examples/e3sm-ocean-monthly.yaml")
	f.Add(example)
	f.Add(
		[]byte(
			clean + "meshes: {m: &m {coordinates: [x, y], connectivity: c, cell: wedge, " +
				"start_index: 1, cell_variables: '[a-'}, n: *m}",
		),
	)
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := Parse("b.yaml", data)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "b.yaml") {
				t.Fatalf("the error does not name the file: %v", err)
			}
			return
		}
		for _, rule := range append(c.Rules, Rule{Goal: c.Default}) {
			for _, kind := range bound.Kinds {
				if value := *kind.In(&rule.Goal); !(value >= 0) || math.IsInf(value, 0) {
					t.Fatalf("a %s of %v was accepted", kind.Name, value)
				}
			}
		}
	})
}
