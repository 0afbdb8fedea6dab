package fpml_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	house   = spec.House{Code: "NOVATE", LEI: "NOVATE00000000000042"}
	matcher = spec.Party{Code: "MATCHER", LEI: "MATCHER0000000000017"}
	origin  = spec.Origin{Party: "MATCHER", Protocol: spec.FpML, MessageID: "MSG-1", Correlation: "TALK-1"}
	now     = time.Date(2026, 6, 15, 9, 0, 0, 0, time.UTC)
)

func leg(base, quote, date string) spec.Leg {
	return spec.Leg{BaseAmount: spectest.Decimal(base), QuoteAmount: spectest.Decimal(quote), SettlementDate: spectest.Date(date)}
}

func termsOf(product spec.Product) spec.Terms {
	t := spec.Terms{Product: product, TradeDate: spec.DateOf(now), Pair: spec.Pair{Base: spec.EUR, Quote: spec.USD}, Leg: leg("1000000", "1140000", "2026-07-17")}
	if !product.IsDeliverable() {
		t.Pair, t.Leg = spec.Pair{Base: spec.USD, Quote: "INR"}, leg("1000000", "96000000", "2026-07-17")
		t.SettlementCurrency, t.RateOption = spec.USD, "INR.FBIL/INR01"
	}
	if !product.IsDeliverable() || product.IsOption() {
		t.ValuationDate = spectest.Date("2026-07-15")
	}
	if product.IsOption() {
		t.Option = &spec.OptionTerms{Right: spec.Call, Premium: spec.MoneyOf(spec.USD, 12500), PremiumDate: spectest.Date("2026-06-17")}
	}
	if product == spec.Option {
		t.Option.Cut = spec.NewYorkCut
	}
	if product == spec.Swap {
		far := leg("1000000", "1145000", "2026-10-19")
		t.Far = &far
	}
	return t
}

func submission(id string, terms spec.Terms) spec.Submission {
	return spec.Submission{TradeID: id, Deal: spec.Deal{
		Terms: terms, Buyer: spec.Named{IDs: []string{"AAAAGB2LXXX"}}, Seller: spec.Named{IDs: []string{"BBBBUS33XXX"}},
	}}
}

// clientTrade has everything that a submission can have, short of a package.
func clientTrade(id string, terms spec.Terms) spec.Submission {
	s := submission(id, terms)
	s.Buyer = spec.Named{IDs: []string{"FUNDKYKYXXX", "FUND0000000000000055"}, ClearingFirm: []string{"AAAAGB2LXXX"}}
	s.Venue, s.PriorUTI, s.Repository = []string{"VENUE"}, "VENUE000000000000099U1", "REPO"
	return s
}

func packageOf(size int, terms spec.Terms) []spec.Submission {
	parts := make([]spec.Submission, size)
	for i := range parts {
		parts[i] = clientTrade(fmt.Sprint("T-", i+1), terms)
		parts[i].Package = &spec.Package{ID: "PACK-1", Size: size}
	}
	return parts
}

// noticeOf returns what the source hears of a trade.
func noticeOf(s spec.Submission, status spec.Status, reason *spec.Reason) spec.Notice {
	trade := &spec.Trade{
		ID: spec.ClearingID("C-" + s.TradeID), Source: matcher.Code, Submission: s, Status: status, RegisteredAt: now, CutOff: now.Add(10 * time.Minute),
		Buying:  spec.Clearing{Party: "FUND", Booking: spec.Booking{Account: spec.AccountID{Member: "AAA", Name: "FUNDACCOUNT"}}, UTI: house.LEI + "BUY1"},
		Selling: spec.Clearing{Party: "BBB", Booking: spec.Booking{Account: spec.AccountID{Member: "BBB", Name: "H"}}, UTI: house.LEI + "SELL1"},
	}
	return spec.Notice{
		Party: matcher.Code, Number: 7, At: now, Kind: spec.StatusNotice, Status: status, Reason: reason,
		ClearingID: trade.ID, TradeID: s.TradeID, Answers: &origin, Trade: trade,
	}
}

func toMember(n spec.Notice, member spec.PartyCode, side spec.Side) spec.Notice {
	n.Party, n.Side, n.Answers, n.Trade = member, side, nil, n.Trade.SeenBy(member)
	return n
}

func presentation(submissions ...spec.Submission) spec.Presentation {
	var p spec.Presentation
	for _, s := range submissions {
		p.Parts = append(p.Parts, spec.Part{Submission: s})
	}
	return p
}

// fataler is what testing.T and rapid.T have in common.
type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func write(t fataler, body spec.Body) string {
	t.Helper()
	document, err := fpml.WriteRequest(spec.Request{Origin: origin, Body: body}, house, now)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return string(document)
}

func answer(t fataler, notices ...spec.Notice) []byte {
	t.Helper()
	document, err := fpml.WriteAnswer(notices, house)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return document
}

func readBody[Body spec.Body](t fataler, document string) Body {
	t.Helper()
	request, reason := fpml.ReadRequest([]byte(document), matcher)
	body, ok := request.Body.(Body)
	if reason != nil || !ok {
		t.Fatalf("got %T and %v", request.Body, reason)
	}
	return body
}

func readPart(t fataler, document string) spec.Part {
	t.Helper()
	parts := readBody[spec.Presentation](t, document).Parts
	if len(parts) != 1 {
		t.Fatalf("got %d parts", len(parts))
	}
	return parts[0]
}

// compact returns a request for one product with no space between its tags, ready for edit.
func compact(t fataler, body spec.Body) string {
	lines := strings.Split(write(t, body), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimSpace(line)
	}
	return strings.Join(lines, "")
}

func requestFor(t fataler, product spec.Product) string {
	return compact(t, presentation(submission("T-1", termsOf(product))))
}

// edit replaces each old text, wherever it stands, with the new one after it.
func edit(tb testing.TB, document string, oldNew ...string) string {
	tb.Helper()
	for i := 0; i < len(oldNew); i += 2 {
		if !strings.Contains(document, oldNew[i]) {
			tb.Fatalf("the document has no %q", oldNew[i])
		}
		document = strings.ReplaceAll(document, oldNew[i], oldNew[i+1])
	}
	return document
}

// element returns the first element of that name, tags and all.
func element(document, name string) string {
	start := strings.Index(document, "<"+name+">")
	return document[start : start+strings.Index(document[start:], "</"+name+">")+len(name)+3]
}

func wantReason(t *testing.T, got *spec.Reason, code spec.Code, words string) {
	t.Helper()
	if got == nil || got.Code != code || !strings.Contains(got.Text, words) {
		t.Fatalf("got %v, want %s with %q", got, code, words)
	}
}
