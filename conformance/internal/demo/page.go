package demo

import (
	"fmt"
	"io"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// The page's measures, in characters.
const (
	margin     = "   "
	labelWidth = 14
	pageWidth  = 100
)

// ink is an ANSI style.
type ink string

const (
	bold   ink = "1"
	red    ink = "31"
	green  ink = "32"
	yellow ink = "33"
)

// page lays the story out. Narration is in sentences; rows hold what was sent and heard.
type page struct {
	out    io.Writer
	colour bool
}

func (p page) heading(title string) { fmt.Fprintf(p.out, "\n%s\n", p.paint(bold, title)) }

func (p page) say(format string, args ...any) {
	fmt.Fprintf(p.out, "\n%s%s\n", margin, wrap(fmt.Sprintf(format, args...), len(margin)))
}

func (p page) row(label, format string, args ...any) {
	fmt.Fprint(p.out, layRow(label, fmt.Sprintf(format, args...)))
}

// status is a row that starts with a status. It is painted last, as ink has no width.
func (p page) status(label string, status spec.Status, detail string) {
	colour := yellow
	switch status {
	case spec.Novated:
		colour = green
	case spec.Rejected, spec.CancelRejected:
		colour = red
	}
	word := string(status)
	fmt.Fprint(p.out, strings.Replace(layRow(label, word+" "+detail), word, p.paint(colour, word), 1))
}

func (p page) paint(style ink, text string) string {
	if !p.colour {
		return text
	}
	return "\x1b[" + string(style) + "m" + text + "\x1b[0m"
}

func layRow(label, text string) string {
	start := fmt.Sprintf("%s  %-*s ", margin, labelWidth, label)
	return start + wrap(text, len(start)) + "\n"
}

// wrap breaks text that starts at a column, and starts each later line there too.
func wrap(text string, column int) string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && column+len(lines[last])+1+len(word) <= pageWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n"+strings.Repeat(" ", column))
}
