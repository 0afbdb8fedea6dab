package certify

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// ink is an ANSI style.
type ink string

const (
	bold   ink = "1"
	faint  ink = "2"
	red    ink = "31"
	green  ink = "32"
	yellow ink = "33"
)

const progressTitle = "Progress (Ctrl-C ends the run and reports)"

// Screen is where the firm's engineer follows the run.
type Screen struct {
	Out    io.Writer
	Colour bool
	// Size measures a terminal, on which the checklist is redrawn in place. If it is nil, each change is a new line.
	Size func() (columns, rows int)

	// drawn is how many lines the next drawing replaces.
	drawn int
	// told is the last line written for each step.
	told map[stepName]string
}

// brief says how to connect and what to do.
func (s *Screen) brief(protocol spec.Protocol, address, secret string) {
	s.heading("Novate certification: " + title(protocol))
	if protocol.IsFIX() {
		s.row("Address", address)
		s.row("BeginString", string(protocol))
		s.row("SenderCompID", string(firm))
		s.row("TargetCompID", string(rig.Code))
		s.row("Password", secret)
		if protocol == spec.FIX50 {
			s.row("ApplVerID", "9, in DefaultApplVerID (1137)")
		}
		s.row("Numbers", "Both sequences start at 1. SendingTime is real time.")
	} else {
		s.row("Address", "http://"+address)
		s.row("Routes", "POST "+postPath+" and GET "+outboxPath+"?after=N")
		s.row("Party", string(firm))
		s.row("Token", secret)
	}
	s.row("Business date", businessDate.String()+", which is every trade's trade date")
	s.row("Parties", "Buyer "+rig.AAA+" and seller "+rig.BBB+". Name no venue.")
	s.heading("What to do, in any order, with a new trade ID for each new trade")
	for _, step := range checklist() {
		s.row(string(step.Name), instruction(step.Name, protocol))
	}
	if s.Size == nil {
		s.heading(progressTitle)
	}
}

func (s *Screen) progress(steps []step, stray string) {
	if s.Size == nil {
		s.tellChanges(append(steps, step{Detail: stray}))
		return
	}
	lines := append([]string{"", s.paint(bold, progressTitle), ""}, s.board(steps, stray)...)
	lines = append(lines, "", fmt.Sprintf("  %d of %d passed", countPassed(steps), len(steps)))
	// Lines that have scrolled away cannot be redrawn.
	if _, rows := s.Size(); rows > 1 && len(lines) >= rows {
		lines = lines[len(lines)-rows+1:]
	}
	s.erase()
	s.write(lines)
	s.drawn = len(lines)
}

func (s *Screen) tellChanges(steps []step) {
	if s.told == nil {
		s.told = map[stepName]string{}
	}
	for _, step := range steps {
		mark := "note"
		if step.Passed {
			mark = "PASS"
		}
		if line := fmt.Sprintf("  %s  %-10s %s", mark, step.Name, step.Detail); step.Detail != "" && line != s.told[step.Name] {
			s.told[step.Name] = line
			fmt.Fprintln(s.Out, line)
		}
	}
}

// erase takes the drawn checklist off a terminal.
func (s *Screen) erase() {
	if s.drawn > 0 {
		fmt.Fprintf(s.Out, "\r\x1b[%dA\x1b[J", s.drawn)
		s.drawn = 0
	}
}

func (s *Screen) report(r report) {
	examined := "your system"
	if r.Self {
		examined = "the reference client"
	}
	s.heading(fmt.Sprintf("Report on %s over %s", examined, r.Protocol))
	s.write(s.board(r.Steps, r.Remark))
	outcome := s.paint(red, "NOT PASSED")
	if r.Passed {
		outcome = s.paint(green, "PASSED")
	}
	fmt.Fprintf(s.Out, "\n%s: %d of %d steps. The run %s at %s, after %s.\n", outcome, countPassed(r.Steps), len(r.Steps),
		map[ending]string{completed: "ended", interrupted: "was interrupted", timedOut: "timed out", broken: "was broken off"}[r.Ending],
		r.Finished.Format(time.RFC3339), r.Finished.Sub(r.Started))
}

func (s *Screen) board(steps []step, stray string) (lines []string) {
	for _, step := range steps {
		mark, style := "[ ]", faint
		if step.Passed {
			mark, style = "[x]", green
		} else if step.Detail != "" {
			style = yellow
		}
		lines = append(lines, s.lay(fmt.Sprintf("%s %s", mark, step.Name), style, step.Detail)...)
	}
	if stray != "" {
		lines = append(lines, s.lay("Also seen", yellow, stray)...)
	}
	return lines
}

func (s *Screen) heading(text string) { fmt.Fprintf(s.Out, "\n%s\n\n", s.paint(bold, text)) }

func (s *Screen) row(label, text string) { s.write(s.lay(label, bold, text)) }

func (s *Screen) write(lines []string) { fmt.Fprintln(s.Out, strings.Join(lines, "\n")) }

// lay sets text beside a label, in lines that fit the screen.
func (s *Screen) lay(label string, style ink, text string) []string {
	const labelWidth, widest, usual, narrowest = 15, 110, 80, 10
	columns := widest
	if s.Size != nil {
		columns, _ = s.Size()
		columns = min(cmp.Or(columns, usual), widest)
	}
	start, indent := "  "+s.paint(style, label)+strings.Repeat(" ", labelWidth-len(label)), "  "+strings.Repeat(" ", labelWidth)
	lines := wrap(text, max(columns-len(indent)-1, narrowest))
	for i, line := range lines {
		lines[i], start = strings.TrimRight(start+line, " "), indent
	}
	return lines
}

// wrap returns at least one line. It breaks between words, so that a secret can be copied whole.
func wrap(text string, width int) []string {
	lines := []string{""}
	for _, word := range strings.Fields(text) {
		switch last := &lines[len(lines)-1]; {
		case *last == "":
			*last = word
		case len(*last)+1+len(word) <= width:
			*last += " " + word
		default:
			lines = append(lines, word)
		}
	}
	return lines
}

func (s *Screen) paint(style ink, text string) string {
	if !s.Colour {
		return text
	}
	return "\x1b[" + string(style) + "m" + text + "\x1b[0m"
}
