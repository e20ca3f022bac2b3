package suggest

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"meshz/internal/support/words"
)

var plainKey = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{5,}$`) // too long to be one of YAML's own words

func (s *Suggestion) yaml() string {
	var out strings.Builder
	fmt.Fprintf(&out, "# Bounds suggested by meshz for %s, aiming at %s.\n", words.Escape(s.File), s.Aim)
	out.WriteString("# They come from a sample, and know nothing of your science: read them, and edit what needs it.\n")
	fmt.Fprintf(&out, "# Estimated payload: %d bytes. Estimated file: %d bytes, a ratio of %.3g.\n",
		s.PayloadBytes, s.FileBytes, s.Ratio)
	allConserve := !slices.ContainsFunc(s.Variables, func(v Variable) bool { return v.Reason == "" && !v.conserves })
	if allConserve {
		out.WriteString("\n# The area-weighted mean of each level in each step stays as it is.\nconserve: true\n")
	} else {
		out.WriteString("\n# With conserve, the area-weighted mean of each level in each step stays as it is.\n")
		out.WriteString("# It is left out where it would cost a fact, such as that dry ground stays dry.\n")
	}
	out.WriteString("\n# Variables not listed, such as integers and text, stay exact.\n")
	out.WriteString("default: lossless\n\nvariables:\n")
	for _, v := range s.Variables {
		key := v.Name
		rule := "lossless"
		notes := []string{v.alias, v.Units}
		if !plainKey.MatchString(key) {
			key = strconv.QuoteToASCII(key)
		}
		switch {
		case v.Reason != "":
			notes = append(notes, "exact: "+v.Reason)
		case v.Abs == 0:
			rule = fmt.Sprintf("{rel: %g}", forConstants)
			notes = append(notes, "constant in the sample", fmt.Sprintf("%d bytes", v.Bytes))
		default:
			rule = fmt.Sprintf("{abs: %g}", v.Abs)
			if v.Rel > 0 {
				rule = fmt.Sprintf("{rel: %g, per: level}", v.Rel)
				notes = append(notes, "its levels differ greatly in range")
			}
			if v.Min != nil {
				notes = append(notes, fmt.Sprintf("range %.4g to %.4g", *v.Min, *v.Max))
			}
			notes = append(notes, fmt.Sprintf("ratio %.1f", v.Ratio), fmt.Sprintf("%d bytes", v.Bytes))
		}
		if v.conserves && !allConserve {
			rule = strings.Replace(rule, "}", ", conserve: true}", 1)
		}

		if v.Markers != nil {
			notes = append(notes, "taken for fill: "+words.Numbers(v.Markers))
		}
		if v.Warning != "" {
			fmt.Fprintf(&out, "  # Warning: %s.\n", words.Escape(v.Warning))
		}
		notes = slices.DeleteFunc(notes, func(note string) bool { return note == "" })
		fmt.Fprintf(&out, "  %-48s # %s\n", key+": "+rule, words.Escape(strings.Join(notes, "; ")))
	}
	return out.String()
}
