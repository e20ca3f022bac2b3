package config

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"meshz/internal/decide/bound"
)

// typography undoes what word processors and web pages do to plain text.
var typography = strings.NewReplacer(
	"\r\n", "\n", "\r", "\n", // line ends
	"\u00a0", " ", "\u202f", " ", // spaces that do not break
	"\u200b", "", "\ufeff", "", "\x1a", "", // what cannot be seen
	"\u201c", `"`, "\u201d", `"`, "\u2018", "'", "\u2019", "'", // curly quotes
	"\u2212", "-",
)

// DecodeText returns the text of a file in UTF-8 or UTF-16, with or without a byte-order mark.
func DecodeText(data []byte) (string, error) {
	decoder := unicode.UTF8.NewDecoder()
	marked := bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff"))
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00")):
		return "", errors.New("it is not UTF-8 or UTF-16 text; save it as UTF-8")
	case marked:
	case len(data) > 1 && data[0] == 0:
		decoder = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case len(data) > 1 && data[1] == 0:
		decoder = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	default:
		// A legacy code page cannot be told from another, so it is only harmless in a comment.
		for i, line := range bytes.Split(data, []byte("\n")) {
			if content, _, _ := bytes.Cut(line, []byte("#")); !utf8.Valid(content) {
				return "", fmt.Errorf("line %d is not UTF-8 or UTF-16 text; save the file as UTF-8", i+1)
			}
		}
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(decoder), data)
	return string(text), err
}

var (
	decimal      = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$`)
	decimalComma = regexp.MustCompile(`^[+-]?\d*,\d`)
)

// parseNumber reads a decimal number as people write it, Fortran's 1d-3 included.
func parseNumber(text string) (float64, error) {
	plain := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), "d", "e")
	if decimalComma.MatchString(plain) {
		return 0, fmt.Errorf("%s has a comma; write a decimal point, as in %s, and no separators",
			text, strings.Replace(text, ",", ".", 1))
	}
	value, err := strconv.ParseFloat(plain, 64)
	if err != nil || !decimal.MatchString(plain) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("%q is not a finite number; write one such as 0.001 or 1e-3", text)
	}
	return value, nil
}

// ParseBound reads the value of a kind of bound. A fraction may be a percentage, and a floor may end in dB.
func ParseBound(kind bound.Kind, text string) (float64, error) {
	const mostDecibels = 400
	text = strings.TrimSpace(text)
	number, percent := strings.CutSuffix(text, "%")
	if kind.IsFloor() {
		number = strings.TrimSuffix(strings.ToLower(number), "db")
	}
	value, err := parseNumber(number)
	if percent {
		value = hundredth(number, value)
	}
	switch {
	case err != nil:
		return 0, err
	case percent && !kind.Fraction:
		return 0, fmt.Errorf("%s cannot be a percentage; use rel or pwrel", kind.Name)
	case value < 0:
		return 0, fmt.Errorf("%s is negative; a bound is a size, such as %s", text, strings.TrimPrefix(text, "-"))
	case kind.IsFloor() && (value == 0 || value > mostDecibels):
		return 0, fmt.Errorf("%s is not a usable %s; give decibels, such as 60", text, kind.Name)
	case value >= kind.Below:
		return 0, fmt.Errorf("a %s of %s would allow any value to vanish; give a fraction below %g, or a percentage",
			kind.Name, text, kind.Below)
	}
	return value, nil
}

// hundredth rounds only once where it can, so that 0.1% is exactly 0.001.
func hundredth(text string, value float64) float64 {
	if shifted, err := strconv.ParseFloat(strings.TrimSpace(text)+"e-2", 64); err == nil {
		return shifted
	}
	return value / 100
}
