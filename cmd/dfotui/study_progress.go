package main

import (
	"fmt"
	"math"
	"os"
	"strings"
	"time"

	"github.com/charmbracelet/x/term"

	"dfotui/internal/text"
)

// A progressBar redraws one line of standard error. Where that is not a terminal, it is silent,
// or writes a line at each tenth of a long wait.
type progressBar struct {
	total     int
	noun      string
	began     time.Time
	drawnAt   time.Time
	tenths    int
	onScreen  bool
	needsWipe bool
}

func newProgressBar(total int, noun string) *progressBar {
	return &progressBar{total: total, noun: noun, began: time.Now(), onScreen: term.IsTerminal(os.Stderr.Fd()) && os.Getenv("TERM") != "dumb"}
}

func (b *progressBar) show(done int, share float64) {
	const cells, redraw, longWait = 24, 100 * time.Millisecond, 5 * time.Second
	filled, waited := int(share*cells), time.Since(b.began)
	line := fmt.Sprintf("[%s%s] %3.0f%%  %s of %s  %s", strings.Repeat("#", filled), strings.Repeat(".", cells-filled),
		math.Floor(100*share), text.Count(done), text.Plural(b.total, b.noun), text.Seconds(waited.Seconds()))
	switch tenths := int(10 * share); {
	case b.onScreen && time.Since(b.drawnAt) >= redraw:
		b.drawnAt, b.needsWipe = time.Now(), true
		fmt.Fprint(os.Stderr, "\r", line, "\x1b[K")
	case !b.onScreen && tenths > b.tenths && waited >= longWait:
		b.tenths = tenths
		fmt.Fprintln(os.Stderr, line)
	}
}

// wipe makes way for other output.
func (b *progressBar) wipe() {
	if b.needsWipe {
		b.needsWipe = false
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}
