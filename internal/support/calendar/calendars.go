package calendar

import (
	"cmp"
	"strings"
)

// dayCount numbers the days of a calendar. It reports false for a date that the calendar lacks.
type dayCount func(Date) (day int64, exists bool)

// calendars has CF's, by their usual names.
var calendars = map[string]dayCount{
	"standard":            standard,
	"proleptic_gregorian": withLeapYears(gregorianLeapYears),
	"julian":              julian,
	"noleap":              withLeapYears(func(int64) int64 { return 0 }),
	"all_leap":            withLeapYears(func(year int64) int64 { return year }),
	"360_day":             func(d Date) (int64, bool) { return 360*d.Year + 30*d.Month + d.Day, d.Day <= 30 },
}

var aliases = map[string]string{
	"":                 "standard",
	"gregorian":        "standard",
	"365_day":          "noleap",
	"no_leap":          "noleap",
	"gregorian_noleap": "noleap",
	"366_day":          "all_leap",
}

func usualName(calendar string) string {
	calendar = strings.ToLower(strings.TrimSpace(calendar))
	return cmp.Or(aliases[calendar], calendar)
}

// withLeapYears makes a calendar from the number of leap years up to and including each year.
func withLeapYears(upTo func(year int64) int64) dayCount {
	return func(d Date) (int64, bool) {
		february := 28 + upTo(d.Year) - upTo(d.Year-1)
		lengths := []int64{31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}
		day := 365*d.Year + upTo(d.Year-1) + d.Day
		for _, length := range lengths[:d.Month-1] {
			day += length
		}

		return day, d.Day <= lengths[d.Month-1]
	}
}

func gregorianLeapYears(year int64) int64 {
	return roundedDown(year, 4) - roundedDown(year, 100) + roundedDown(year, 400)
}

func roundedDown(year, period int64) int64 {
	if year < 0 {
		year -= period - 1
	}

	return year / period
}

// julian has no date before the year 1, since programs disagree on whether there is a year 0.
func julian(d Date) (int64, bool) {
	day, exists := withLeapYears(func(year int64) int64 { return year / 4 })(d)
	return day, exists && d.Year >= 1
}

// standard is Julian up to 4 October 1582, which is followed by the Gregorian 15 October.
func standard(d Date) (int64, bool) {
	const lastJulian, firstGregorian, julianLead = 1582_10_04, 1582_10_15, 2
	digits := d.Year*10000 + d.Month*100 + d.Day
	if digits >= firstGregorian {
		return withLeapYears(gregorianLeapYears)(d)
	}

	day, exists := julian(d)
	return day - julianLead, exists && digits <= lastJulian
}
