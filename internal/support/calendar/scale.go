// Package calendar reads dates, and converts times from one unit and origin to another with no rounding.
package calendar

import (
	"fmt"
	"math/big"
	"strings"
	"time"

	"meshz/internal/support/words"
)

// Scale says what the numbers of a time variable stand for, in CF's words. Its units may lack an origin.
type Scale struct{ Units, Calendar string }

// Since returns the scale of some unit that counts from a moment.
func Since(unit string, origin time.Time) Scale {
	return Scale{unit + " since " + origin.UTC().Format("2006-01-02 15:04:05.999999"), "proleptic_gregorian"}
}

// Is reports whether two scales are written alike, but for the name by which they call their calendar.
func (s Scale) Is(other Scale) bool {
	return s.Units == other.Units && usualName(s.Calendar) == usualName(other.Calendar)
}

var sinceWord = words.NewPattern(`(?i)\s+since\s+`)

// HasOrigin reports whether the units say what they count from.
func (s Scale) HasOrigin() bool { return sinceWord.MatchString(s.Units) }

// unitLengths has the seconds in each unit. Months and years are left out, since programs disagree on them.
var unitLengths = []struct {
	names   words.Pattern
	seconds *big.Rat
}{
	{words.NewPattern(`^(nanoseconds?|ns)$`), big.NewRat(1, 1e9)},
	{words.NewPattern(`^(microseconds?|us)$`), big.NewRat(1, 1e6)},
	{words.NewPattern(`^(milliseconds?|msecs?|ms)$`), big.NewRat(1, 1e3)},
	{words.NewPattern(`^(seconds?|secs?|s)$`), big.NewRat(1, 1)},
	{words.NewPattern(`^(minutes?|mins?)$`), big.NewRat(60, 1)},
	{words.NewPattern(`^(hours?|hrs?|h)$`), big.NewRat(3600, 1)},
	{words.NewPattern(`^(days?|d)$`), big.NewRat(secondsInDay, 1)},
	{words.NewPattern(`^weeks?$`), big.NewRat(7*secondsInDay, 1)},
}

// Unit returns the seconds in the scale's unit, or nil if that has no fixed length.
func (s Scale) Unit() *big.Rat {
	name := strings.ToLower(strings.TrimSpace(sinceWord().Split(s.Units, 2)[0]))
	for _, unit := range unitLengths {
		if unit.names.MatchString(name) {
			return unit.seconds
		}
	}

	return nil
}

// origin returns the seconds from the start of the calendar, or zero where there is no origin.
func (s Scale) origin() (*big.Rat, error) {
	if !s.HasOrigin() {
		return new(big.Rat), nil
	}

	count := calendars[usualName(s.Calendar)]
	if count == nil {
		return nil, fmt.Errorf("the calendar %q is not known", s.Calendar)
	}

	text := sinceWord().Split(s.Units, 2)[1]
	if date, ok := ParseDate(text); ok {
		if day, exists := count(date); exists {
			return date.secondsAt(day), nil
		}
	}

	return nil, fmt.Errorf("%q is no certain date in the %s calendar", text, usualName(s.Calendar))
}

// Conversion multiplies a time by a factor, and adds an offset.
type Conversion struct{ Factor, Offset *big.Rat }

// To returns the conversion of this scale's times to another's.
func (s Scale) To(other Scale) (c Conversion, err error) {
	switch {
	case usualName(s.Calendar) != usualName(other.Calendar):
		return c, fmt.Errorf("its calendar is %s, and not %s", usualName(s.Calendar), usualName(other.Calendar))
	case s.HasOrigin() != other.HasOrigin():
		return c, fmt.Errorf("only one of %q and %q has an origin", s.Units, other.Units)
	case s.Unit() == nil || other.Unit() == nil:
		return c, fmt.Errorf("%q and %q are not both units of a fixed length", s.Units, other.Units)
	}

	from, err := s.origin()
	if err != nil {
		return c, err
	}

	to, err := other.origin()
	if err != nil {
		return c, err
	}

	c.Factor = new(big.Rat).Quo(s.Unit(), other.Unit())
	c.Offset = from.Quo(from.Sub(from, to), other.Unit())
	return c, nil
}

// Apply converts one time.
func (c Conversion) Apply(value *big.Rat) *big.Rat {
	converted := new(big.Rat).Mul(value, c.Factor)
	return converted.Add(converted, c.Offset)
}
