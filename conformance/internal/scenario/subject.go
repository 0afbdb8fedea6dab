package scenario

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
)

// subject is an answer or a notice that later sentences may examine.
type subject struct {
	// outcomes are as in "REJECTED MALFORMED" or "404 NOT_FOUND". The answer to a package has one for each part.
	outcomes []string
	// explanation is the house's text for a refusal.
	explanation string
	// fields is decoded JSON, and text is all that the party was sent.
	fields any
	text   string
}

var errNoSubject = errors.New("there is no answer or notice to examine")

func init() {
	say(`(?:The answer|It) is <outcome>`, examining(func(r *run, words []string) error {
		r.judge(words[0], words[1])
		return nil
	})).judges = true
	say(`It has (.+)`, examining((*run).checkFields))
	say(`It (says|does not say) <text>`, examining(func(r *run, words []string) error {
		if strings.Contains(r.subject.text, words[1]) != (words[0] == "says") {
			r.differs(fmt.Sprintf("it %s %q", words[0], words[1]), r.subject.text)
		}
		return nil
	}))
}

func examining(act func(*run, []string) error) func(*run, []string) error {
	return func(r *run, words []string) error {
		if r.subject == nil {
			return errNoSubject
		}
		return act(r, words)
	}
}

func decode(data []byte) (fields any, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	err = decoder.Decode(&fields)
	return fields, err
}

func noticeSubject(n notice, carried []byte) *subject {
	s := &subject{outcomes: []string{outcomeOf(n.Notice)}, text: string(n.json) + "\n" + string(carried)}
	s.fields, _ = decode(n.json) // It has been decoded once already.
	s.explanation, _ = s.field("reason.text")
	return s
}

// replySubject gives a CSV answer one field, rows.
func replySubject(reply rig.Reply) (s *subject, err error) {
	s = &subject{text: string(reply.Body)}
	switch kind := reply.Header.Get("Content-Type"); {
	case strings.Contains(kind, "json"):
		s.fields, err = decode(reply.Body)
	case strings.Contains(kind, "csv"):
		s.fields, err = rowsOf(s.text)
	}
	code, _ := s.field("error.code")
	s.explanation, _ = s.field("error.message")
	s.outcomes = []string{strings.TrimSpace(strconv.Itoa(reply.Status) + " " + code)}
	return s, err
}

func rowsOf(text string) (any, error) {
	table, err := readCSV(text)
	if err != nil {
		return nil, err
	}
	data, err := json.Marshal(map[string][]map[string]string{"rows": keyed(table)})
	if err != nil {
		return nil, err
	}
	return decode(data)
}

// judge compares the subject's outcomes with the expected one. An HTTP error
// may be named by its status, its code or both.
func (r *run) judge(expected, clearOf string) {
	for _, actual := range slices.Compact(r.subject.outcomes) {
		status, code, _ := strings.Cut(actual, " ")
		_, notHTTP := strconv.Atoi(status)
		if actual != expected && (notHTTP != nil || expected != status && expected != code) {
			r.correct(expected, actual, strings.TrimSuffix(": "+r.subject.explanation, ": "))
		} else if clearOf != "" && strings.HasSuffix(actual, " "+clearOf) {
			r.differs("anything but "+clearOf, actual)
		}
	}
}

func (s *subject) field(path string) (string, error) {
	value, err := walk(s.fields, path)
	if err != nil {
		return "", err
	}
	return show(value), nil
}

var (
	absence    = compile(`no (.+)`)
	comparison = compile(`(.+?) (=|!=|<|<=|>|>=|containing|matching) (.+?)(?: within <number>)?`)
)

func (r *run) checkFields(words []string) error {
	for _, phrase := range phrases(words[0]) {
		if match := comparison.FindStringSubmatch(phrase); match != nil {
			if err := r.compareField(match[1], match[2], match[3], match[4]); err != nil {
				return err
			}
		} else if match := absence.FindStringSubmatch(phrase); match == nil {
			return fmt.Errorf(`%q is not a check such as "status = NOVATED" or "no reason"`, phrase)
		} else if actual, err := r.subject.field(match[1]); err == nil {
			r.differs(phrase, actual)
		} else if !errors.Is(err, errAbsent) {
			return err
		}
	}
	return nil
}

func (r *run) compareField(path, relation, expected, tolerance string) error {
	stated := path + " " + relation + " " + expected
	actual, err := r.subject.field(path)
	if err != nil {
		r.differs(stated, err.Error())
		return nil // A missing field is a wrong outcome, and the run goes on.
	}
	margin := decimal.Zero
	if tolerance != "" {
		margin = number(tolerance)
	}
	switch holds, err := relate(actual, relation, strings.Trim(expected, `"`), margin); {
	case holds || err != nil:
		return err
	case relation == "=":
		r.correct(stated, path+" = "+quoteIfNeeded(actual), "")
	default:
		r.differs(stated, path+" = "+actual)
	}
	return nil
}

func quoteIfNeeded(value string) string {
	if value == "" || strings.Contains(value, ", ") {
		return `"` + value + `"`
	}
	return value
}
