package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"text/tabwriter"
	"unicode"

	"golang.org/x/term"
)

// stopping is held while printing, and for good once a signal has come, whose clean-up makes other work fail.
var stopping sync.Mutex

// console sends results to standard output, and everything else to standard error.
type console struct {
	json     bool
	terminal bool
	// status is the progress line, which stays below all else.
	status  string
	failure error // of writing a result
}

func newConsole() *console { return &console{terminal: term.IsTerminal(int(os.Stderr.Fd()))} }

func (c *console) print(out *os.File, text string) {
	stopping.Lock()
	defer stopping.Unlock()
	if c.status != "" {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
	if _, err := out.WriteString(text); err != nil && out == os.Stdout {
		c.failure = fmt.Errorf("cannot print the results: %w", err)
	}
	fmt.Fprint(os.Stderr, c.status)
}

func (c *console) setStatus(line string) {
	stopping.Lock()
	defer stopping.Unlock()
	c.status = line
	fmt.Fprint(os.Stderr, "\r\x1b[K", line)
}

func (c *console) problem(format string, args ...any) {
	c.print(os.Stderr, "meshz: "+printable(fmt.Sprintf(format, args...), "\n")+"\n")
}

func (c *console) warn(file string, warnings []string) {
	for _, warning := range warnings {
		c.problem("warning: %s: %s", file, warning)
	}
}

// result prints a value as JSON if that was asked for, and otherwise the text.
func (c *console) result(value any, text string) {
	if c.json {
		data, err := json.Marshal(value)
		if text = string(data) + "\n"; err != nil {
			c.failure = err
		}
	}
	c.print(os.Stdout, text)
}

// printable keeps a name from a file from steering the terminal.
func printable(text, allowed string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && !strings.ContainsRune(allowed, r) {
			return '\ufffd'
		}
		return r
	}, text)
}

// table aligns rows of cells.
func table(rows [][]string) string {
	var text strings.Builder
	writer := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i, cell := range row {
			row[i] = printable(cell, "")
		}
		_, _ = fmt.Fprintln(writer, strings.Join(row, "\t"))
	}
	_ = writer.Flush() // to memory
	var trimmed strings.Builder
	for line := range strings.Lines(text.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}

func number(x *float64) string {
	if x == nil {
		return "-"
	}
	return strconv.FormatFloat(*x, 'g', 4, 64)
}

func ratio(x float64) string {
	if x == 0 {
		return "-"
	}
	return strconv.FormatFloat(x, 'f', 2, 64)
}

func count(n int64) string { return strconv.FormatInt(n, 10) }

// size writes a number of bytes in decimal units.
func size(bytes int64) string {
	value, unit := float64(bytes), 0
	for ; value >= 999.5 && unit < 5; unit++ {
		value /= 1000
	}
	return fmt.Sprintf("%.3g %s", value, []string{"B", "kB", "MB", "GB", "TB", "PB"}[unit])
}
