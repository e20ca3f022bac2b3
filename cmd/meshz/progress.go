package main

import (
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"meshz/internal/support/words"
)

// progress shows files, bytes and time left: as a bar on a terminal, and otherwise as a line a minute for a job's log.
type progress struct {
	files, bytes         int64
	filesDone, bytesDone atomic.Int64
	started              time.Time
}

// show starts showing the progress, and returns the function that ends it.
func (p *progress) show(c *console) (stop func()) {
	p.started = time.Now()
	interval := time.Minute
	if c.terminal {
		interval = 100 * time.Millisecond
	}
	ticker := time.NewTicker(interval)
	done := make(chan struct{})
	draw := func() {
		const narrowest, usual, textWidth, widestBar = 20, 80, 60, 30
		columns, _, err := term.GetSize(int(os.Stderr.Fd()))
		if err != nil || columns < narrowest {
			columns = usual
		}
		line := p.line(time.Since(p.started), min(columns-textWidth, widestBar))
		c.setStatus(line[:min(len(line), columns-1)])
	}
	if c.terminal {
		draw()
	}
	go func() {
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
				if c.terminal {
					draw()
				} else {
					c.problem("%s", p.line(time.Since(p.started), 0))
				}
			}
		}
	}()
	return func() {
		done <- struct{}{}
		ticker.Stop()
		if c.terminal {
			c.setStatus("")
		}
	}
}

func (p *progress) line(elapsed time.Duration, bar int) string {
	bytes := p.bytesDone.Load()
	done := min(max(float64(bytes)/float64(max(p.bytes, 1)), 0), 1)
	line := fmt.Sprintf("%3.0f%%  %d/%s  %s of %s",
		100*done, p.filesDone.Load(), words.Count(p.files, "file"), size(bytes), size(p.bytes))
	if bar > 0 {
		line = fmt.Sprintf("[%-*s] %s", bar, strings.Repeat("=", int(done*float64(bar))), line)
	}
	if done > 0 {
		line += fmt.Sprintf("  %v left", time.Duration(float64(elapsed)*(1-done)/done).Round(time.Second))
	}
	return line
}
