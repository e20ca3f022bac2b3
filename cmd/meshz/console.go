package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"sync"

	"golang.org/x/term"

	"meshz/internal/support/words"
)

// stopping is held while printing, and for good once a signal has come, whose clean-up makes other work fail.
var stopping sync.Mutex

// console sends results to standard output, and everything else to standard error.
type console struct {
	ctx      context.Context
	json     bool
	terminal bool
	// messagesAreData is set for the Python package, which reads each as a line of JSON.
	messagesAreData bool
	// status is the progress line, which stays below all else.
	status  string
	failure error // of writing a result
}

func newConsole(ctx context.Context) *console {
	c := &console{ctx: ctx, terminal: term.IsTerminal(int(os.Stderr.Fd()))}
	c.messagesAreData = os.Getenv("MESHZ_MESSAGES") == "json"
	return c
}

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

// tell prints a message of some kind, which people know by a label.
func (c *console) tell(kind, label, text string) {
	line := "meshz: " + label + words.Escape(text)
	if c.messagesAreData {
		data, _ := json.Marshal(map[string]string{"kind": kind, "text": words.Escape(text)}) // it is only text
		line = string(data)
	}
	c.print(os.Stderr, line+"\n")
}

func (c *console) problem(format string, args ...any) {
	c.tell("problem", "", fmt.Sprintf(format, args...))
}

func (c *console) warning(text string) { c.tell("warning", "warning: ", text) }

// misuse reports a mistake on the command line, and where the help for it is.
func (c *console) misuse(mistake error, helpCommand string) {
	c.tell("usage", "", mistake.Error())
	c.print(os.Stderr, "Run `"+helpCommand+" --help` for usage.\n")
}

func (c *console) warn(file string, warnings []string) {
	for _, warning := range warnings {
		c.warning(file + ": " + warning)
	}
}

// result prints a value as JSON if that was asked for, and otherwise the text.
func (c *console) result(value any, text string) {
	if c.json {
		data, err := json.Marshal(value)
		text = words.EscapeJSON(data) + "\n"
		if err != nil {
			c.failure = err
		}
	}
	c.print(os.Stdout, text)
}
