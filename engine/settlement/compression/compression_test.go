package compression_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	monday  = spec.BusinessDate(enginetest.Opening)
	house   = enginetest.Account("AAA/H")
	settles = spectest.Date("2026-07-17")
)

func leg(base, quote string, date spec.Date) spec.Leg {
	return spec.Leg{BaseAmount: spectest.Decimal(base), QuoteAmount: spectest.Decimal(quote), SettlementDate: date}
}

// deal reads "PARTY PRODUCT BASE QUOTE MORE...", in EUR/USD with BBB. A negative
// base is a sale. A swap goes on with its far amounts, and an option with its premium.
func deal(text string) spec.Deal {
	words := strings.Fields(text)
	base, sells := strings.CutPrefix(words[2], "-")
	terms := spec.Terms{Product: spec.Product(words[1]), TradeDate: monday, Pair: spec.MarketPair(spec.EUR, spec.USD), Leg: leg(base, words[3], settles)}
	switch terms.Product {
	case spec.Swap:
		terms.Far = new(leg(words[4], words[5], settles.AddDays(7)))
	case spec.NDF:
		terms.ValuationDate = settles.AddDays(-2)
	case spec.Option:
		terms.ValuationDate = settles.AddDays(-2)
		terms.Option = &spec.OptionTerms{Right: spec.Call, Premium: spec.Money{Currency: spec.USD, Amount: spectest.Decimal(words[4])}}
		if slices.Contains(words, "late") {
			terms.Option.PremiumDate = settles
		}
	}
	if sells {
		return enginetest.Between("BBB", words[0], terms)
	}
	return enginetest.Between(words[0], "BBB", terms)
}

// held writes a member's contracts as deal reads them, without the party.
func held(s *book.State, member spec.PartyCode) string {
	var lines []string
	for _, c := range book.Contracts.All(s) {
		if c.Account.Member != member {
			continue
		}
		line := fmt.Sprint(c.Terms.Product, " ", c.Side.Signed(c.Terms.BaseAmount), " ", c.Terms.QuoteAmount)
		if far := c.Terms.Far; far != nil {
			line += fmt.Sprint(" ", far.BaseAmount, " ", far.QuoteAmount)
		}
		if c.OwesPremium() {
			line += " " + c.Terms.Option.Premium.Amount.String()
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, ", ")
}

func compress(h *enginetest.House, lots []compression.Lot) {
	h.Change(func(tx *book.Tx) error {
		for _, lot := range lots {
			compression.Compress(tx, lot, monday, nil)
		}
		return nil
	})
}

func TestWhatLikeContractsBecome(t *testing.T) {
	for name, c := range map[string]struct{ trades, want string }{
		"spot with forward":     {"AAA SPOT 100 115, AAA FORWARD -40 45", "FORWARD 60 70"},
		"nothing":               {"AAA NDF 100 115, AAA NDF -30 34, AAA NDF -70 81", ""},
		"a gain in one":         {"AAA FORWARD 100 110, AAA FORWARD 100 112, AAA FORWARD -200 228", "FORWARD 150 165, FORWARD -150 171"},
		"a loss in one":         {"AAA FORWARD -100 110, AAA FORWARD -100 112, AAA FORWARD 200 228", "FORWARD 150 171, FORWARD -150 165"},
		"the base only":         {"AAA FORWARD 100 100, AAA FORWARD 100 110, AAA FORWARD -168 210", "FORWARD 160 160, FORWARD -128 160"},
		"both received":         {"AAA FORWARD 100 110, AAA FORWARD 100 112, AAA FORWARD -199 238.8", "FORWARD 180 198, FORWARD -179 214.8"},
		"two stay two":          {"AAA FORWARD 100 110, AAA FORWARD -100 114", "FORWARD 100 110, FORWARD -100 114"},
		"two products":          {"AAA FORWARD 100 115, AAA NDF -100 115", "FORWARD 100 115, NDF -100 115"},
		"two sub-accounts":      {"ONE NDF 100 115, TWO NDF -100 115, ONE NDF 1 2", "NDF -100 115, NDF 101 117"},
		"swaps":                 {"AAA SWAP 100 114 100 115, AAA SWAP -40 45 40 47", "SWAP 60 69 60 68"},
		"swap points left":      {"AAA SWAP 60 68 60 69, AAA SWAP 40 46 40 47, AAA SWAP -100 114 100 115", "SWAP 100 114 100 116, SWAP -100 114 100 115"},
		"premiums":              {"AAA OPTION 100 115 3, AAA OPTION -40 46 1", "OPTION 60 69 2"},
		"premium the wrong way": {"AAA OPTION 100 115 1, AAA OPTION 20 23 1, AAA OPTION -40 46 5", "OPTION 120 138 2, OPTION -40 46 5"},
		"only a premium left":   {"AAA OPTION 100 115 3, AAA OPTION -100 115 1", "OPTION 100 115 3, OPTION -100 115 1"},
		"premiums on two days":  {"AAA OPTION 100 115 3, AAA OPTION 100 115 1 late", "OPTION 100 115 3, OPTION 100 115 1"},
		"strikes a cent apart":  {"AAA OPTION 100000000 115000000 1, AAA OPTION 100000000 115000000.01 1", "OPTION 100000000 115000000 1, OPTION 100000000 115000000.01 1"},
	} {
		t.Run(name, func(t *testing.T) {
			h := enginetest.New(t)
			for text := range strings.SplitSeq(c.trades, ", ") {
				h.Register(deal(text))
			}
			others := held(h.View(), "BBB")
			compress(h, compression.Lots(h.View(), []spec.AccountID{house, enginetest.Account("AAA/GROSS")}, monday, nil))
			if got := held(h.View(), "AAA"); got != c.want {
				t.Errorf("AAA holds %q, want %q", got, c.want)
			}
			if got := held(h.View(), "BBB"); got != others {
				t.Errorf("BBB's contracts went from %q to %q", others, got)
			}
		})
	}
}

func TestWhatIsLeftAlone(t *testing.T) {
	h := enginetest.New(t)
	var option spec.ContractID
	for _, text := range []string{"AAA OPTION 100 115 1", "AAA NDF 100 115", "AAA FORWARD 100 115"} {
		h.Register(deal(text))
		if trade := h.Register(deal(text)); option == "" {
			option = trade.Buying.Contract
		}
	}
	expect := func(date, want string) {
		t.Helper()
		var products []string
		for _, lot := range compression.Lots(h.View(), []spec.AccountID{house}, spectest.Date(date), nil) {
			products = append(products, string(lot[0].Terms.Product))
		}
		if got := strings.Join(products, " "); got != want {
			t.Errorf("on %s the lots are %q, want %q", date, got, want)
		}
	}
	expect("2026-06-12", "")
	expect("2026-07-14", "OPTION NDF FORWARD")
	expect("2026-07-15", "FORWARD")
	expect("2026-07-16", "")
	h.Change(func(tx *book.Tx) error {
		settlement.Elections.Put(tx, string(option), settlement.Election{Contract: option})
		return nil
	})
	expect("2026-07-14", "NDF FORWARD")
	h.Change(func(tx *book.Tx) error {
		member := *tx.Party("AAA")
		member.Defaulter = true
		book.Parties.Put(tx, "AAA", &member)
		return nil
	})
	expect("2026-07-14", "")
}

func TestAContractCancelledAfterItsLotWasFoundIsNotNetted(t *testing.T) {
	h := enginetest.New(t)
	h.Register(deal("AAA NDF 100 115"))
	h.Register(deal("AAA NDF 10 12"))
	gone := h.Register(deal("AAA NDF 1 1"))
	lots := compression.Lots(h.View(), []spec.AccountID{house}, monday, nil)
	h.Answer(enginetest.Cancellation(gone.ID))
	compress(h, lots)
	if got := held(h.View(), "AAA"); got != "NDF 110 127" {
		t.Errorf("AAA holds %q", got)
	}
}
