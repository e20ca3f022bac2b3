package words

import (
	"strings"
	"testing"
)

func TestOnlyALikeNameIsSuggested(t *testing.T) {
	names := []string{"xtime_endMonthly", "timeMonthly_avg_activeTracers_temperature", "ssh", "salinity"}
	for word, want := range map[string]string{
		"shh":               "ssh",
		"Salinty":           "salinity",
		"temperature":       "_temperature",
		"*_temperatuer":     "_temperature",
		"*_avg_windStress*": "none",
		"velocity":          "none",
	} {
		if got := Suggest(word, names, "none"); !strings.Contains(got, want) {
			t.Errorf("for %s: %s", word, got)
		}
	}
}
