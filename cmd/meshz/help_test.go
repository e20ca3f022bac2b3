package main

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/pflag"

	"meshz/internal/command/session"
)

func TestTheHelpListsEachFlagOnce(t *testing.T) {
	for _, cmd := range commands() {
		flags := pflag.NewFlagSet(cmd.name, pflag.ContinueOnError)
		cmd.define(flags, new(console))
		_, lists, _ := strings.Cut(cmd.usage(flags), strings.TrimSpace(cmd.help))
		for _, h := range cmd.headings {
			for name := range strings.FieldsSeq(h.flags) {
				times := strings.Count(lists, "  --"+name+" ") + strings.Count(lists, ", --"+name+" ")
				if flags.Lookup(name) == nil || times != 1 {
					t.Errorf("%s does not have --%s once in:%s", cmd.name, name, lists)
				}
			}
		}
	}
}

func TestTheTableOfErrorsFitsATerminal(t *testing.T) {
	long := new(-1.234567e-100)
	v := session.Variable{Name: strings.Repeat("é", 90) + "_temperature", Lossy: true, Bound: long, Ratio: 123456}
	v.Metrics = &session.Metrics{MaxError: long, MSE: long, PSNR: long, MeanShift: long}
	result := &session.Result{Variables: []session.Variable{v}}
	narrow, wide := metricsTable(result, false), metricsTable(result, true)
	for line := range strings.SplitSeq(narrow, "\n") {
		if utf8.RuneCountInString(line) > 100 {
			t.Errorf("too long: %s", line)
		}
	}

	if !strings.Contains(narrow, "_temperature") || !strings.Contains(wide, v.Name) ||
		!strings.Contains(wide, "CNRMSE") {
		t.Errorf("something is lacking in\n%s\nor in\n%s", narrow, wide)
	}
}
