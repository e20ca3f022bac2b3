package words

import "testing"

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		`océan "1" \ 海.nc`:   `océan "1" \ 海.nc`,
		"a\x1b[2J\nb\x7f":    `a\x1b[2J\nb\x7f`,
		"\u009b\u202e\u2028": `\u009b\u202e\u2028`,
		"caf\xe9\x9b":        `caf\xe9\x9b`,
	} {
		if got := Escape(text); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if got := EscapeJSON([]byte("\"é\u009b\x7f\"")); got != `"é\u009b\u007f"` {
		t.Error(got)
	}
}
