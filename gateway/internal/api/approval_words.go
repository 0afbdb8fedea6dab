package api

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/audit"
	"github.com/novate-fx/novate/spec"
)

const mostTerms, longestTerm = 200, 600

// wording is a request's values, written for its approver.
type wording struct {
	terms   []approval.Term
	omitted int
}

// termsOf words a request from the bytes that are approved, which its route has found well formed.
func termsOf(ctx context.Context, route Route, content approval.Content) ([]approval.Term, error) {
	r, err := requestOf(ctx, route, content)
	if err != nil {
		return nil, err
	}
	var w wording
	for _, field := range fieldsOf(route.Request) {
		if name, text := parameter(r, r.URL.Query(), field.Tag); text != "" && field.Tag.Get("header") == "" {
			w.add(name, text)
		}
	}
	if reason, _ := reasonHeaderOf(r); reason != "" {
		w.add("reason given", reason)
	}
	switch body, has := route.Request.FieldByName("Body"); {
	case !has || len(content.Body) == 0:
	case body.Type == reflect.TypeFor[Document]():
		w.addDocument(content.Body)
	default:
		var loose any
		decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(content.Body, []byte("\uFEFF"))))
		decoder.UseNumber()
		err = decoder.Decode(&loose)
		w.addJSON("", loose, body.Type)
	}
	if w.omitted > 0 {
		w.terms = append(w.terms, approval.Term{Name: "not shown", Value: fmt.Sprintf("%d more; download the body to read them", w.omitted)})
	}
	return w.terms, err
}

func (w *wording) add(name, value string) {
	if len(w.terms) == mostTerms {
		w.omitted++
		return
	}
	w.terms = append(w.terms, approval.Term{Name: visible(name), Value: visible(value)})
}

var secretHash = regexp.MustCompile(`[0-9a-fA-F]{64}`)

func (w *wording) addDocument(document []byte) {
	const mostLines = 40
	w.add("file", withCommas(strconv.Itoa(len(document)))+" bytes")
	if !utf8.Valid(document) {
		return
	}
	number := 0
	for line := range bytes.Lines(document) {
		if number++; number > mostLines {
			w.omitted++
		} else if text := strings.TrimSpace(string(line)); text != "" {
			w.add(fmt.Sprint("line ", number), secretHash.ReplaceAllString(strings.ReplaceAll(text, "\x01", "|"), "(hidden)"))
		}
	}
}

// addJSON walks a value beside its type, which tells an amount from a reference, and gives the order of the fields.
func (w *wording) addJSON(path string, value any, of reflect.Type) {
	for of.Kind() == reflect.Pointer {
		of = of.Elem()
	}
	switch value := value.(type) {
	case map[string]any:
		fields := jsonFields(of)
		for _, name := range slices.SortedFunc(maps.Keys(value), func(a, b string) int {
			return cmp.Or(slices.Compare(fields[a].Index, fields[b].Index), strings.Compare(a, b))
		}) {
			w.addJSON(strings.TrimPrefix(path+"."+name, "."), value[name], cmp.Or(fields[name].Type, elementOf(of)))
		}
	case []any:
		if len(value) == 0 {
			w.add(path, "(none)")
		}
		for i, item := range value {
			w.addJSON(fmt.Sprintf("%s[%d]", path, i+1), item, elementOf(of))
		}
	case nil:
		w.add(path, "(none)")
	default:
		text := fmt.Sprint(value)
		if amount, err := spec.ParseDecimal(text); err == nil && (of == reflect.TypeFor[decimal.Decimal]() || of == reflect.TypeFor[decimal.NullDecimal]()) {
			text = inFull(amount)
		}
		w.add(path, cmp.Or(text, "(empty)"))
	}
}

// elementOf returns the type itself if it reads its own JSON.
func elementOf(of reflect.Type) reflect.Type {
	if of.Kind() == reflect.Map || of.Kind() == reflect.Slice {
		return of.Elem()
	}
	return of
}

// inFull writes an amount so that two zeros too many cannot be overlooked.
func inFull(amount decimal.Decimal) string {
	text := withCommas(amount.String())
	for i, name := range []string{"trillion", "billion", "million"} {
		if count := amount.Shift(int32(3*i - 12)); count.Abs().GreaterThanOrEqual(decimal.NewFromInt(1)) {
			short := count.Round(2)
			if !short.Equal(count) {
				return fmt.Sprintf("%s (about %s %s)", text, withCommas(short.String()), name)
			}
			return fmt.Sprintf("%s (%s %s)", text, withCommas(short.String()), name)
		}
	}
	return text
}

func withCommas(number string) string {
	end := strings.IndexByte(number+".", '.')
	for at := end - 3; at > 0 && number[at-1] != '-'; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}

var (
	// Four digits are read at a glance, and may be a year.
	longNumber = regexp.MustCompile(`^-?[1-9]\d{4,}(\.\d+)?$`)
	nameField  = regexp.MustCompile(`(?i)(id|reference|name|lei|uti|record|reason)$`)
)

// readable groups the digits of each amount in a list of changes.
func readable(diff audit.Diff) audit.Diff {
	for i := range diff.Changes {
		change := &diff.Changes[i]
		for _, value := range []*string{&change.From, &change.To} {
			if longNumber.MatchString(*value) && !nameField.MatchString(change.Field) {
				*value = withCommas(*value)
			}
		}
	}
	return diff
}

// visible keeps a maker's text from starting a line, or turning what follows it about.
func visible(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return utf8.RuneError
	}, clip(text, longestTerm))
}

func clip(text string, most int) string {
	if utf8.RuneCountInString(text) <= most {
		return text
	}
	return fmt.Sprintf("%.*s…", most-1, text)
}

// linesOf words a request for its whole desk and, if it says more of users than they may all read, for their administrators.
func linesOf(route Route, terms []approval.Term) (line, whole string) {
	line = inOneLine(route.Summary, terms)
	if !strings.HasPrefix(route.Path, "/v1/users") && !strings.Contains(route.Path, "/provider") {
		return line, ""
	}
	naming := []string{"party", "code", "id", "user", "name"}
	return inOneLine(route.Summary, slices.DeleteFunc(slices.Clone(terms), func(t approval.Term) bool { return !slices.Contains(naming, t.Name) })), line
}

// inOneLine leaves out a file's lines.
func inOneLine(summary string, terms []approval.Term) string {
	const longestLine, longestValue = 400, 80
	var parts []string
	for _, term := range terms {
		if parts = append(parts, term.Name+" "+clip(term.Value, longestValue)); term.Name == "file" {
			break
		}
	}
	return clip(strings.TrimSuffix(summary+": "+strings.Join(parts, "; "), ": "), longestLine)
}
