package calendar

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"meshz/internal/support/words"
)

// Date is a day and a time of day, in no calendar yet.
type Date struct {
	Year, Month, Day int64
	// Seconds count from the start of the day in UTC, and so may reach into another.
	Seconds *big.Rat
}

const secondsInDay = 86400

const timeOfDay = `(?:[ T_]+(\d{1,2})(?::(\d{1,2})(?::(\d{1,2})(?:[.:](\d{0,12}))?)?)?)?` +
	`\s*(?:Z|UTC|GMT)?\s*(?:([+-])(\d{1,2})(?::?(\d\d))?)?$`

var (
	yearFirst = words.NewPattern(`^(-?\d{1,9})[-/](\d{1,2}|[A-Z]{3})[-/](\d{1,2})` + timeOfDay)
	dayFirst  = words.NewPattern(`^(\d{1,2})[- ]?([A-Z]{3})[- ]?(\d{4})` + timeOfDay)
	// onlyDigits matches a date with nothing between its parts, such as 20000131 or 20000131T1200.
	onlyDigits = words.NewPattern(`^(\d{4})(\d\d)(\d\d)(?:[ T_.]?(\d\d)(\d\d)?(\d\d)?)?Z?$`)
)

var monthNames = strings.Fields("JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC")

// ParseDate reads a date such as "2000-01-31 12:00:00 +01:00", "0001-01-31_12:00:00" or "31JAN2000 12:00:00".
func ParseDate(text string) (date Date, ok bool) {
	text = strings.ToUpper(strings.TrimSpace(text))
	if parts := onlyDigits().FindStringSubmatch(text); parts != nil {
		day := strings.Join(parts[1:4], "-")
		text = fmt.Sprintf("%s %d:%d:%d", day, number(parts[4]), number(parts[5]), number(parts[6]))
	}

	match := yearFirst().FindStringSubmatch(text)
	if match == nil {
		match = dayFirst().FindStringSubmatch(text)
		if match == nil {
			return date, false
		}

		match[1], match[3] = match[3], match[1]
	}

	date = Date{Year: number(match[1]), Month: number(match[2]), Day: number(match[3])}
	if i := slices.Index(monthNames, match[2]); i >= 0 {
		date.Month = int64(i) + 1
	}

	hour, minute, second := number(match[4]), number(match[5]), number(match[6])
	zone := 3600*number(match[9]) + 60*number(match[10])
	if match[8] == "-" {
		zone = -zone
	}

	date.Seconds, _ = new(big.Rat).SetString("0." + match[7] + "0")
	date.Seconds.Add(date.Seconds, big.NewRat(3600*hour+60*minute+second-zone, 1))
	isDay := date.Month >= 1 && date.Month <= 12 && date.Day >= 1 && date.Day <= 31
	return date, isDay && hour <= 24 && minute < 60 && second < 60
}

// number returns zero for what was left out.
func number(digits string) int64 {
	n, _ := strconv.ParseInt(digits, 10, 64)
	return n
}

// Rank returns a number that rises with the date in every calendar.
func (d Date) Rank() *big.Rat { return d.secondsAt((d.Year*12+d.Month)*31 + d.Day) }

func (d Date) secondsAt(day int64) *big.Rat {
	return new(big.Rat).Add(big.NewRat(day*secondsInDay, 1), d.Seconds)
}
