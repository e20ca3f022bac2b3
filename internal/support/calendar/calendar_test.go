package calendar

import (
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func TestConversions(t *testing.T) {
	for _, c := range []struct{ from, to, calendar, ofOne string }{
		{"days since 1949-01-01", "days since 1948-01-01", "", "367"},
		{"days since 1949-01-01", "days since 1948-1-1 0:0:0", "365_day", "366"},
		{"days since 1950-01-01", "days since 1949-01-01", "all_leap", "367"},
		{"days since 1949-03-01", "days since 1948-02-30", "360_day", "362"},
		{"days since 1901-01-01", "days since 1900-01-01", "julian", "367"},
		{"days since 1582-10-15", "days since 1582-10-04", "gregorian", "2"},
		{"days since 1582-10-15", "days since 1582-10-04", "proleptic_gregorian", "12"},
		{"days since 0001-01-01", "days since 0000-01-01", "proleptic_gregorian", "367"},
		{"hours since 2000-01-01T08:00:00+08:00", "minutes since 2000-01-01 00:00 UTC", "", "60"},
		{"seconds since 2000-01-01 00:00:00.25 -0130", "s since 2000-01-01Z", "", "21605/4"},
		{"days since 01Jan1900 24:00:00", "hours since 1900-JAN-02", "", "24"},
		{"hours since 02-Jan-2000 06:00", "hours since 20000102T0430", "", "5/2"},
		{"Hours", "seconds", "", "3600"},
	} {
		conversion, err := Scale{c.from, c.calendar}.To(Scale{c.to, c.calendar})
		if err != nil {
			t.Errorf("%+v: %v", c, err)
		} else if got := conversion.Apply(big.NewRat(1, 1)).RatString(); got != c.ofOne {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestWhatIsUncertainIsNotConverted(t *testing.T) {
	to := Scale{"days since 2000-01-01", ""}
	for from, cause := range map[Scale]string{
		{"days since 2000-01-01", "noleap"}: "calendar",
		{"months since 2001-01-01", ""}:     "fixed length",
		{"days", ""}:                        "origin",
		{"days since 2001-02-29", ""}:       "no certain date",
		{"days since 1582-10-10", ""}:       "no certain date",
		{"days since 0000-01-01", ""}:       "no certain date",
		{"days since the flood", ""}:        "no certain date",
	} {
		if _, err := from.To(to); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v: %v", from, err)
		}
	}
}

func TestGregorianDatesAgreeWithGo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		seconds := random.Int64N(2e11) - 6e10
		c, err := Since("seconds", time.Unix(seconds, 0)).To(Since("seconds", time.Unix(0, 0)))
		if err != nil || c.Offset.Cmp(big.NewRat(seconds, 1)) != 0 {
			t.Fatalf("%d has become %v: %v", seconds, c.Offset, err)
		}
	}
}

func FuzzScale(f *testing.F) {
	f.Add("days since 2000-01-01 12:00:00.5 +01:00", "standard")
	f.Add("s since 02JAN1900 00:05:00:000", "360_day")
	f.Fuzz(func(t *testing.T, units, calendar string) {
		s := Scale{units, calendar}
		if c, err := s.To(s); err == nil && c.Apply(big.NewRat(7, 1)).RatString() != "7" {
			t.Errorf("%v changes its own times", s)
		}
	})
}
