package scenario

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// sentence is something that a scenario can say.
type sentence struct {
	pattern *regexp.Regexp
	// act gets the text of each placeholder and group, in order. Its error ends
	// the run; an outcome that is merely wrong goes to run.differs.
	act func(r *run, words []string) error
	// prepares marks a sentence that does not need the house to be running.
	prepares bool
	// judges marks a sentence that says what the last answer must be.
	judges bool
}

var sentences []*sentence

var placeholders = strings.NewReplacer(
	"<party>", `([A-Z0-9]+)`,
	"<parties>", `([A-Z0-9]+(?:(?:, | and )[A-Z0-9]+)*)`,
	"<label>", `([A-Z][A-Za-z0-9_]*)`,
	"<labels>", `([A-Z][A-Za-z0-9_]*(?:(?:, | and )[A-Z][A-Za-z0-9_]*)*)`,
	"<currency>", `([A-Z]{3})`,
	"<number>", `(-?\d+(?:,\d{3})*(?:\.\d+)?)`,
	"<date>", `(\d{4}-\d\d-\d\d)`,
	"<time>", `(\d{4}-\d\d-\d\d \d\d:\d\d(?::[\d.]+)? (?:London|New York|Tokyo|UTC))`,
	"<outcome>", `([A-Z0-9_]+(?: [A-Z_]+)*)(?:, just clear of ([A-Z_]+))?`,
	"<word>", `(\S+)`,
	"<text>", `"(.*)"`,
)

func compile(pattern string) *regexp.Regexp {
	return regexp.MustCompile("^" + placeholders.Replace(pattern) + "$")
}

// say adds a sentence. The pattern is a regular expression with placeholders.
func say(pattern string, act func(r *run, words []string) error) *sentence {
	s := &sentence{pattern: compile(pattern), act: act}
	sentences = append(sentences, s)
	return s
}

// understand refuses a text that two sentences match, so that a new sentence
// can never change the meaning of an old scenario in silence.
func understand(text string) (found *sentence, words []string, err error) {
	for _, s := range sentences {
		match := s.pattern.FindStringSubmatch(text)
		if match == nil {
			continue
		}
		if found != nil {
			return nil, nil, fmt.Errorf("the sentence matches both %s and %s", found.pattern, s.pattern)
		}
		found, words = s, match[1:]
	}
	if found == nil {
		return nil, nil, errors.New("there is no such sentence; docs/scenarios.md lists them")
	}
	return found, words, nil
}

// names splits "AAA, BBB and CCC".
func names(list string) []string { return strings.Split(strings.ReplaceAll(list, " and ", ", "), ", ") }

// phrases splits at each comma and space that is not inside quotes.
func phrases(text string) (found []string) {
	quoted, start := false, 0
	for i, c := range text {
		if c == '"' {
			quoted = !quoted
		} else if !quoted && strings.HasPrefix(text[i:], ", ") {
			found, start = append(found, text[start:i]), i+len(", ")
		}
	}
	return append(found, text[start:])
}
