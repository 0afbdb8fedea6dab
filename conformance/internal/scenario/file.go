// Package scenario runs rule scenarios, written as plain text, against the real
// binary. A file is a list of sentences; docs/scenarios.md describes them all.
//
// run.go is the driver. Each other file teaches it the sentences of one
// subject, so a new subject is a new file with an init function that calls say.
package scenario

import (
	"fmt"
	"os"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// File is one scenario.
type File struct {
	Path string
	// Protocols are those over which it runs, once each.
	Protocols []spec.Protocol
	Steps     []Step
	lines     []string
}

// Step is one sentence, and the lines after it that start with a bar.
type Step struct {
	// Line counts from 1.
	Line       int
	Text, Body string
}

var singleRuns = map[string]spec.Protocol{
	"Run once":                  spec.FpML,
	"Run once over FIX 4.4":     spec.FIX44,
	"Run once over FIX 5.0 SP2": spec.FIX50,
}

// Read parses a scenario.
func Read(path string) (*File, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	f := &File{Path: path, Protocols: []spec.Protocol{spec.FIX44, spec.FIX50, spec.FpML}, lines: strings.Split(string(text), "\n")}
	for i, line := range f.lines {
		line = strings.TrimSpace(line)
		body, isBody := strings.CutPrefix(line, "|")
		switch {
		case line == "" || line[0] == '#':
		case singleRuns[line] != "":
			f.Protocols = []spec.Protocol{singleRuns[line]}
		case isBody && len(f.Steps) == 0:
			return nil, fmt.Errorf("%s:%d: a line that starts with | must follow a sentence", path, i+1)
		case isBody:
			f.Steps[len(f.Steps)-1].Body += strings.TrimPrefix(body, " ") + "\n"
		default:
			f.Steps = append(f.Steps, Step{Line: i + 1, Text: line})
		}
	}
	if len(f.Steps) == 0 {
		return nil, fmt.Errorf("%s has no steps", path)
	}
	return f, nil
}

// rewrite puts what happened in place of what a line expects. It fails if the
// line does not spell that out, as when it uses a remembered value.
func (f *File) rewrite(line int, expected, actual string) bool {
	text := f.lines[line-1]
	at := strings.LastIndex(text, expected)
	if at < 0 {
		return false
	}
	f.lines[line-1] = text[:at] + actual + text[at+len(expected):]
	return os.WriteFile(f.Path, []byte(strings.Join(f.lines, "\n")), 0o644) == nil
}
