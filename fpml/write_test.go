package fpml_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// answerCase is the notices of one document, and the message that must carry them.
type answerCase struct {
	message string
	notices []spec.Notice
}

func answerCases(trade, other spec.Submission, reason *spec.Reason) []answerCase {
	one := func(message string, n spec.Notice) answerCase { return answerCase{message, []spec.Notice{n}} }
	two := func(message string, first, second spec.Status, why *spec.Reason) answerCase {
		notices := []spec.Notice{noticeOf(trade, first, nil), noticeOf(other, second, why)}
		for _, n := range notices {
			n.Trade.Package = &spec.Package{ID: trade.TradeID, Size: 2}
		}
		return answerCase{message, notices}
	}
	bare := func(n spec.Notice) spec.Notice { n.Trade = nil; return n }
	novated, rejected, pending := noticeOf(trade, spec.Novated, nil), noticeOf(trade, spec.Rejected, reason), noticeOf(trade, spec.PendingConsent, nil)
	ask := toMember(pending, "AAA", spec.Buy)
	ask.Kind = spec.ConsentRequest
	noTrade := spec.Notice{Party: matcher.Code, At: now, Kind: spec.StatusNotice, Status: spec.Rejected, Reason: reason, Answers: &origin}
	var repeats []answerCase
	for _, status := range laterStatuses {
		repeats = append(repeats, one("clearingConfirmed", noticeOf(trade, status, nil)))
	}
	return append(repeats, []answerCase{
		one("clearingConfirmed", novated),
		one("clearingConfirmed", bare(novated)),
		one("clearingConfirmed", toMember(novated, "AAA", spec.Buy)),
		one("clearingConfirmed", toMember(novated, "BBB", spec.Sell)),
		one("clearingConfirmed", noticeOf(trade, spec.Cancelled, nil)),
		one("clearingConfirmed", toMember(noticeOf(trade, spec.SetAside, reason), "AAA", spec.Buy)),
		one("clearingRefused", rejected),
		one("clearingRefused", bare(rejected)),
		one("clearingRefused", noTrade),
		one("clearingRefused", noticeOf(spec.Submission{TradeID: trade.TradeID}, spec.Rejected, reason)),
		one("clearingRefused", noticeOf(trade, spec.CancelRejected, reason)),
		one("clearingRefused", noticeOf(trade, spec.Novated, reason)),
		one("clearingRefused", noticeOf(trade, "", reason)),
		one("clearingAcknowledgement", pending),
		one("clearingAcknowledgement", toMember(noticeOf(trade, spec.PendingPackage, nil), "BBB", spec.Sell)),
		one("requestConsent", ask),
		two("clearingConfirmed", spec.Novated, spec.Novated, nil),
		two("clearingConfirmed", spec.Novated, spec.Cancelled, nil),
		two("clearingRefused", spec.Rejected, spec.Rejected, reason),
		two("clearingRefused", spec.Novated, spec.Rejected, reason),
		two("clearingAcknowledgement", spec.PendingPackage, spec.PendingConsent, nil),
	}...)
}

var holiday = spec.NotABusinessDay.Because("the date: <2026-07-15> is a holiday & more")

func TestAnswersReadBack(t *testing.T) {
	for _, c := range answerCases(clientTrade("T-1", termsOf(spec.NDF)), submission("T-2", termsOf(spec.Swap)), holiday) {
		document := answer(t, c.notices...)
		if !bytes.Contains(document, []byte("\n<"+c.message+" ")) || !bytes.Equal(document, answer(t, c.notices...)) {
			t.Errorf("want %s, the same each time; got %s", c.message, document)
		}
		got, err := fpml.ReadAnswer(document)
		if err != nil || len(got) != len(c.notices) {
			t.Fatalf("got %d notices and %v from %s", len(got), err, document)
		}
		for i, want := range c.notices {
			want.Number, want.Trade = 0, nil
			if want.Kind != spec.ConsentRequest {
				want.Side = ""
			}
			if !reflect.DeepEqual(got[i], want) {
				t.Errorf("got %+v, want %+v", got[i], want)
			}
		}
	}
}

func TestLargestPackageIsAnswered(t *testing.T) {
	var notices []spec.Notice
	for _, s := range packageOf(500, termsOf(spec.Swap)) {
		notices = append(notices, noticeOf(s, spec.Novated, nil))
	}
	if got, err := fpml.ReadAnswer(answer(t, notices...)); err != nil || len(got) != 500 || got[499].ClearingID != "C-T-500" {
		t.Fatalf("got %d notices and %v", len(got), err)
	}
}

func TestHouseFacesEachMember(t *testing.T) {
	for _, product := range spec.Products() {
		s := clientTrade("T-1", termsOf(product))
		parts, reason := fpml.ReadTrades(answer(t, noticeOf(s, spec.Novated, nil)))
		if reason != nil || len(parts) != 3 {
			t.Fatalf("got %d trades and %v", len(parts), reason)
		}
		s.TradeID = "C-T-1" // The sender of an answer is the house.
		checkSame(t, parts[0], s)
		for i, want := range []string{"AAA buys from NOVATE as " + house.LEI + "BUY1", "NOVATE buys from BBB as " + house.LEI + "SELL1"} {
			part := parts[i+1]
			if got := fmt.Sprintf("%s buys from %s as %s", part.Buyer.IDs[0], part.Seller.IDs[0], part.PriorUTI); got != want || !part.Terms.Equal(s.Terms) {
				t.Errorf("got %s on %+v, want %s", got, part.Terms, want)
			}
		}
	}
}

func TestMemberSeesItsOwnContractOnly(t *testing.T) {
	novated := noticeOf(clientTrade("T-1", termsOf(spec.NDF)), spec.Novated, nil)
	buyers, sellers := string(answer(t, toMember(novated, "AAA", spec.Buy))), string(answer(t, toMember(novated, "BBB", spec.Sell)))
	for _, private := range []string{"FUNDACCOUNT", "BUY1"} {
		if !strings.Contains(buyers, private) || strings.Contains(sellers, private) {
			t.Errorf("%s must reach the buyer's member and not the seller's", private)
		}
	}
}

func TestRefusalShowsOnlyTheTradeRefused(t *testing.T) {
	rejected := noticeOf(submission("T-1", termsOf(spec.NDF)), spec.Rejected, holiday)
	if parts, reason := fpml.ReadTrades(answer(t, rejected)); len(parts) != 1 {
		t.Errorf("the rejected trade is missing: %v", reason)
	}
	rejected.Trade.Status = spec.Novated
	if parts, _ := fpml.ReadTrades(answer(t, rejected)); len(parts) != 0 {
		t.Error("a trade that stands is shown as refused")
	}
}

func TestRejectionReadsBackAsItsReason(t *testing.T) {
	document, err := fpml.WriteRejection(origin, holiday, house, now)
	if err != nil {
		t.Fatal(err)
	}
	_, err = fpml.ReadAnswer(document)
	if got, ok := errors.AsType[*spec.Reason](err); !ok || *got != *holiday {
		t.Errorf("got %v, want %v", err, holiday)
	}
	if _, err := fpml.ReadAnswer([]byte(requestFor(t, spec.NDF))); err == nil {
		t.Error("a request passed for an answer")
	}
}

func TestWhatCannotBeWrittenIsAnError(t *testing.T) {
	for _, notices := range [][]spec.Notice{nil, {{Kind: spec.ConsentRequest, ClearingID: "C1"}}, {{Status: spec.Novated}}} {
		if _, err := fpml.WriteAnswer(notices, house); err == nil {
			t.Errorf("wrote %+v", notices)
		}
	}
	for _, body := range []spec.Body{nil, presentation(), presentation(spec.Submission{TradeID: "T-1"}), spec.Cancellation{TradeID: "T-1"}, spec.ConsentAnswer{}} {
		if _, err := fpml.WriteRequest(spec.Request{Origin: origin, Body: body}, house, now); err == nil {
			t.Errorf("wrote %+v", body)
		}
	}
}

// withText returns a trade in which everything that a user can write is the text.
func withText(text string) spec.Submission {
	s := clientTrade(text, termsOf(spec.Option))
	s.Buyer = spec.Named{IDs: []string{text, ""}, ClearingFirm: []string{text}}
	s.Seller, s.Venue, s.PriorUTI, s.Repository = s.Buyer, []string{text}, text, text
	s.Terms.Option.Cut, s.Terms.Option.PremiumDate = spec.Cut(text), 0
	return s
}

func documentsWithText(t *testing.T, text string) [][]byte {
	s, ndf := withText(text), submission("T-2", termsOf(spec.NDF))
	ndf.Terms.RateOption = text
	from := spec.Origin{Party: "MATCHER", MessageID: text, Correlation: text}
	reason := spec.Malformed.Because("%s", text)
	rejection, err := fpml.WriteRejection(from, reason, house, now)
	if err != nil {
		t.Fatal(err)
	}
	documents := [][]byte{rejection}
	for _, c := range answerCases(s, ndf, reason) {
		c.notices[0].Answers = &from
		documents = append(documents, answer(t, c.notices...))
	}
	return documents
}

var awkwardTexts = []string{"", " ", "a\x00\x01\r\n\tb\xFF\uFFFE", `</tradeId>]]><x y="'&amp;`, strings.Repeat("東", 300)}

func TestEveryDocumentValidates(t *testing.T) {
	schema := spectest.Shared(t, "fpml/schema/5-13/confirmation/fpml-main-5-13.xsd")
	var documents [][]byte
	for _, product := range spec.Products() {
		odd := termsOf(product)
		odd.Leg, odd.RateOption = leg("999999999999999", "0.01", "2026-07-17"), ""
		if odd.Option != nil {
			odd.Option.Right, odd.Option.PremiumDate = spec.Put, 0
		}
		for _, c := range answerCases(clientTrade("T-1", termsOf(product)), submission("T-2", odd), holiday) {
			documents = append(documents, answer(t, c.notices...))
		}
		parts := packageOf(2, odd)
		for _, body := range []spec.Body{presentation(submission("T-1", termsOf(product))), presentation(parts...), presentation(parts[0])} {
			documents = append(documents, []byte(write(t, body)))
		}
	}
	for _, body := range []spec.Body{spec.Cancellation{ClearingID: "C1"}, spec.ConsentAnswer{ClearingID: "C1"}, spec.ConsentAnswer{ClearingID: "C1", Grant: true}} {
		documents = append(documents, []byte(write(t, body)))
	}
	for _, text := range awkwardTexts {
		documents = append(documents, documentsWithText(t, text)...)
	}
	validate(t, schema, documents)
}

func validate(t *testing.T, schema string, documents [][]byte) {
	if _, err := exec.LookPath("xmllint"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("skipped: xmllint is not installed (Debian package libxml2-utils)")
	}
	dir, args := t.TempDir(), []string{"--noout", "--nonet", "--schema", schema}
	for i, document := range documents {
		path := filepath.Join(dir, fmt.Sprintf("%03d.xml", i))
		if err := os.WriteFile(path, document, 0o600); err != nil {
			t.Fatal(err)
		}
		args = append(args, path)
	}
	output, err := exec.CommandContext(t.Context(), "xmllint", args...).CombinedOutput()
	if valid := bytes.Count(output, []byte(" validates\n")); err != nil || valid != len(documents) {
		t.Errorf("%d of %d documents are valid: %v", valid, len(documents), err)
		for line := range strings.Lines(string(output)) {
			if !strings.HasSuffix(line, " validates\n") {
				t.Log(line)
			}
		}
	}
	t.Logf("validated %d documents", len(documents))
}
