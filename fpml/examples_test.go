package fpml_test

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// label is one line of the model-labelled reading of ISDA's examples.
type label struct {
	File   string    `json:"file"`
	Refuse spec.Code `json:"refuse"`
	Read   struct {
		Product       spec.Product `json:"product"`
		TradeDate     spec.Date    `json:"trade_date"`
		ValuationDate spec.Date    `json:"valuation_date"`
		Flows         []flow       `json:"flows"`
	} `json:"read"`
}

type flow struct {
	Currency spec.Currency   `json:"currency"`
	Amount   decimal.Decimal `json:"amount"`
	To       string          `json:"to"`
	Date     spec.Date       `json:"date"`
}

func (f flow) String() string {
	return strings.Join([]string{f.Date.String(), string(f.Currency), f.Amount.String(), f.To}, " ")
}

func flowsOf(deal spec.Deal) []flow {
	var flows []flow
	for _, f := range deal.Terms.Flows() {
		flows = append(flows, flow{f.Currency, f.Amount, deal.Party(f.To).IDs[0], f.Date})
	}
	return flows
}

func describe(flows []flow) string {
	var lines []string
	for _, f := range flows {
		lines = append(lines, f.String())
	}
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}

func readFile(tb testing.TB, path string) []byte {
	tb.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

func TestExamplesReadAsLabelled(t *testing.T) {
	lines := json.NewDecoder(bytes.NewReader(readFile(t, spectest.Shared(t, "fpml/expected.jsonl"))))
	lines.DisallowUnknownFields()
	count := 0
	for ; lines.More(); count++ {
		var want label
		if err := lines.Decode(&want); err != nil {
			t.Fatal(err)
		}
		t.Run(want.File, func(t *testing.T) { checkLabel(t, want) })
	}
	if count < 84 {
		t.Errorf("read %d labels, want at least 84", count)
	}
}

func checkLabel(t *testing.T, want label) {
	parts, reason := fpml.ReadTrades(readFile(t, spectest.Shared(t, "fpml/"+want.File)))
	if reason != nil || len(parts) != 1 {
		t.Fatalf("got %d trades and %v", len(parts), reason)
	}
	part := parts[0]
	if part.Fault != nil || want.Refuse != "" {
		if part.Fault == nil || part.Fault.Code != want.Refuse {
			t.Fatalf("got fault %v, want %q", part.Fault, want.Refuse)
		}
		return
	}
	if got := part.Terms; got.Product != want.Read.Product || got.TradeDate != want.Read.TradeDate || got.ValuationDate != want.Read.ValuationDate {
		t.Errorf("got %+v, want %+v", got, want.Read)
	}
	if got, want := describe(flowsOf(part.Deal)), describe(want.Read.Flows); got != want {
		t.Errorf("got flows %s, want %s", got, want)
	}
}

func TestEveryExampleGetsAnAnswer(t *testing.T) {
	count := 0
	err := filepath.WalkDir(spectest.Shared(t, "fpml/examples"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			count++
			checkAnswered(t, readFile(t, path))
		}
		return err
	})
	if err != nil || count < 100 {
		t.Fatalf("read %d examples: %v", count, err)
	}
}

// checkAnswered holds any bytes to the readers' contracts.
func checkAnswered(t *testing.T, document []byte) {
	parts, reason := fpml.ReadTrades(document)
	if (reason == nil) == (len(parts) == 0) {
		t.Fatalf("got %d trades and the reason %v", len(parts), reason)
	}
	for _, part := range parts {
		if part.Fault == nil && (len(part.Buyer.IDs) == 0 || len(part.Seller.IDs) == 0 || part.Terms.TradeDate == 0 ||
			part.Terms.SettlementDate == 0 || !part.Terms.BaseAmount.IsPositive() || !part.Terms.QuoteAmount.IsPositive()) {
			t.Fatalf("an incomplete trade has no fault: %+v", part)
		}
	}
	request, reason := fpml.ReadRequest(document, spec.Party{Code: "MATCHER"})
	if (reason == nil) == (request.Body == nil) {
		t.Fatalf("got the body %v and the reason %v", request.Body, reason)
	}
}
