package fpml_test

import (
	"errors"
	"testing"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
)

// FuzzRead also holds that whatever is read can be written, and reads back on the same amounts.
func FuzzRead(f *testing.F) {
	for _, product := range spec.Products() {
		f.Add([]byte(requestFor(f, product)))
	}
	for _, body := range []spec.Body{presentation(packageOf(2, termsOf(spec.NDF))...), spec.Cancellation{ClearingID: "C1"}, spec.ConsentAnswer{ClearingID: "C1"}} {
		f.Add([]byte(compact(f, body)))
	}
	f.Fuzz(func(t *testing.T, document []byte) {
		checkAnswered(t, document)
		parts, _ := fpml.ReadTrades(document)
		for _, part := range parts {
			if part.Fault != nil || !hasReadableRates(part.Terms) {
				continue
			}
			again := readPart(t, write(t, presentation(submission("T-1", part.Terms))))
			if again.Fault != nil || !again.Terms.BaseAmount.Equal(part.Terms.BaseAmount) || !again.Terms.QuoteAmount.Equal(part.Terms.QuoteAmount) {
				t.Fatalf("%+v read back as %+v and %v", part.Terms, again.Terms, again.Fault)
			}
		}
	})
}

// hasReadableRates is false where the amounts are so far apart that a rate has too many digits.
func hasReadableRates(t spec.Terms) bool {
	const apart = spec.MaxWholeDigits - 1
	for _, leg := range []*spec.Leg{&t.Leg, t.Far} {
		if leg != nil && (leg.BaseAmount.GreaterThan(leg.QuoteAmount.Shift(apart)) || leg.QuoteAmount.GreaterThan(leg.BaseAmount.Shift(apart))) {
			return false
		}
	}
	return true
}

func FuzzReadAnswer(f *testing.F) {
	for _, c := range answerCases(submission("T-1", termsOf(spec.NDF)), submission("T-2", termsOf(spec.NDF)), holiday) {
		f.Add(answer(f, c.notices...))
	}
	f.Fuzz(func(t *testing.T, document []byte) {
		if notices, err := fpml.ReadAnswer(document); (err == nil) == (len(notices) == 0) {
			t.Fatalf("got %d notices and %v", len(notices), err)
		}
	})
}

func FuzzUsersText(f *testing.F) {
	for _, text := range awkwardTexts {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, document := range documentsWithText(t, text) {
			_, err := fpml.ReadAnswer(document)
			if _, rejection := errors.AsType[*spec.Reason](err); err != nil && !rejection {
				t.Fatalf("%v in %s", err, document)
			}
		}
	})
}

func BenchmarkReadRequest(b *testing.B) {
	document := []byte(write(b, presentation(submission("T-1", termsOf(spec.NDF)))))
	b.SetBytes(int64(len(document)))
	b.ReportAllocs()
	for b.Loop() {
		if _, reason := fpml.ReadRequest(document, matcher); reason != nil {
			b.Fatal(reason)
		}
	}
}

func BenchmarkWriteAnswer(b *testing.B) {
	notice := noticeOf(submission("T-1", termsOf(spec.NDF)), spec.Novated, nil)
	b.ReportAllocs()
	for b.Loop() {
		answer(b, notice)
	}
}
