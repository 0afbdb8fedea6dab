package codec

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

const (
	dateLayout      = "20060102"
	timestampLayout = "20060102-15:04:05.000"
	// none fills a field that FIX requires and for which we have nothing.
	none = "NONE"
)

// writer builds a message's body. It leaves out a field with no value.
type writer struct {
	Profile
	body []byte
}

func (w *writer) start(t tag.Tag) []byte { return append(strconv.AppendInt(w.body, int64(t), 10), '=') }

func (w *writer) text(t tag.Tag, value string) {
	if value != "" {
		w.body = append(appendPlain(w.start(t), value), soh)
	}
}

func (w *writer) required(t tag.Tag, value string) { w.text(t, cmp.Or(value, none)) }

func (w *writer) count(t tag.Tag, n int) {
	if n > 0 {
		w.body = append(strconv.AppendInt(w.start(t), int64(n), 10), soh)
	}
}

func (w *writer) decimal(t tag.Tag, value decimal.Decimal) { w.text(t, value.String()) }

func (w *writer) date(t tag.Tag, date spec.Date) {
	if date != 0 {
		w.time(t, date.Time(), dateLayout)
	}
}

func (w *writer) time(t tag.Tag, at time.Time, layout string) {
	w.body = append(at.AppendFormat(w.start(t), layout), soh)
}

func (w *writer) pair(t tag.Tag, pair spec.Pair) {
	w.body = append(appendPlain(append(appendPlain(w.start(t), string(pair.Base)), '/'), string(pair.Quote)), soh)
}

func isPlain(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' })
}

// appendPlain writes printable ASCII only, so that no text can end its field,
// forge another or upset the engine that reads it.
func appendPlain(to []byte, text string) []byte {
	for _, r := range text {
		switch {
		case r < ' ':
			to = append(to, ' ')
		case r > '~':
			to = append(to, '?')
		default:
			to = append(to, byte(r))
		}
	}
	return to
}
