package book

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// rowWriter appends JSON values, each after the punctuation and key that it is
// given. A method whose name starts with "any" leaves an empty value out.
type rowWriter struct{ json []byte }

func (w *rowWriter) raw(text string) { w.json = append(w.json, text...) }

func (w *rowWriter) separate(index int) {
	if index > 0 {
		w.raw(",")
	}
}

// plain marks the bytes that encoding/json writes as they are.
var plain = func() (plain [256]bool) {
	for c := ' '; c <= '~'; c++ {
		plain[c] = !strings.ContainsRune(`"\<>&`, c)
	}
	return plain
}()

func (w *rowWriter) text(key, value string) {
	w.raw(key)
	for i := range len(value) {
		if !plain[value[i]] {
			escaped, _ := json.Marshal(strings.Clone(value)) // A string always encodes. The clone keeps others off the heap.
			w.json = append(w.json, escaped...)
			return
		}
	}
	w.json = append(append(append(w.json, '"'), value...), '"')
}

func (w *rowWriter) anyText(key, value string) {
	if value != "" {
		w.text(key, value)
	}
}

func (w *rowWriter) texts(key string, values []string) {
	if w.raw(key); values == nil {
		w.raw("null")
		return
	}
	w.raw("[")
	for i, value := range values {
		w.separate(i)
		w.text("", value)
	}
	w.raw("]")
}

func (w *rowWriter) anyTexts(key string, values []string) {
	if len(values) > 0 {
		w.texts(key, values)
	}
}

func (w *rowWriter) flag(key string, set bool) {
	if set {
		w.raw(key)
		w.raw("true")
	}
}

func (w *rowWriter) number(key string, value uint64) {
	w.json = strconv.AppendUint(append(w.json, key...), value, 10)
}

func (w *rowWriter) instant(key string, at time.Time) {
	w.raw(key)
	w.json = append(at.AppendFormat(append(w.json, '"'), time.RFC3339Nano), '"')
}

func (w *rowWriter) anyInstant(key string, at time.Time) {
	if !at.IsZero() {
		w.instant(key, at)
	}
}

func (w *rowWriter) date(key string, date spec.Date) {
	w.raw(key)
	w.json = append(date.AppendTo(append(w.json, '"')), '"')
}

func (w *rowWriter) anyDate(key string, date spec.Date) {
	if date != 0 {
		w.date(key, date)
	}
}

func (w *rowWriter) decimal(key string, value decimal.Decimal) {
	const exactDigits = 18
	digits, places := value.NumDigits(), int(-value.Exponent())
	if digits > exactDigits || places < 0 || places >= digits {
		w.text(key, value.String())
		return
	}
	coefficient := value.CoefficientInt64()
	for ; places > 0 && coefficient%10 == 0; places-- {
		coefficient /= 10
	}
	w.raw(key)
	if w.json = strconv.AppendInt(append(w.json, '"'), coefficient, 10); places > 0 {
		w.json = slices.Insert(w.json, len(w.json)-places, '.')
	}
	w.raw(`"`)
}
