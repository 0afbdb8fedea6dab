package whatif_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/margin/whatif"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

var today = spec.BusinessDate(enginetest.Opening)

func TestTheAnswerIsWhatRegistrationThenDoes(t *testing.T) {
	h, random, account := enginetest.New(t), rand.New(rand.NewPCG(3, 0)), enginetest.Account("AAA/H")
	rules := *h.View().Rules()
	rules.BlockSize, rules.BlockSizes = decimal.Zero, nil
	h.Change(func(tx *book.Tx) error {
		tx.SetRules(rules)
		return margin.SetAdditional(tx, account, decimal.NewFromInt(1_999_000_000), "Leaves a million", "OPS")
	})
	verdicts := map[bool]int{}
	for range 40 {
		deal := enginetest.Between("AAA", "BBB", enginetest.RandomDeal(random, h.View(), today, 10, 400).Terms)
		trades, err := whatif.FromMessages(h.View(), account, []spec.Part{{Submission: spec.Submission{Deal: deal}}})
		h.Must(err)
		answer := whatif.Ask(h.View(), h.Now(), whatif.Question{Account: account, Trades: trades})
		verdicts[answer.Check.WouldRegister]++

		notice, want := h.Answer(h.Presentation(deal)), answer.Before
		if notice.Status == spec.Novated {
			want = answer.After
		}
		if answer.Check.WouldRegister != (notice.Status == spec.Novated) || notice.Reason != nil && notice.Reason.Code != answer.Objections[0].Code {
			t.Fatalf("the answer was %+v, and the house said %s", answer.Objections, notice.Text())
		}
		h.Change(func(tx *book.Tx) error {
			if got := h.Margin.Standing(tx.State, account).InitialMargin; !got.Equal(want.Total) {
				t.Errorf("margin is %s, and the answer was %s", got, want.Total)
			}
			return nil
		})
	}
	if verdicts[true] < 3 || verdicts[false] < 3 {
		t.Errorf("the verdicts were %v; the test needs both kinds", verdicts)
	}
}

const header = "product,pair,side,amount,currency,rate,settlement_date,valuation_date,right,far_rate,far_date\n"

func TestARowGivesTheMembersSideInTheMarketsOrder(t *testing.T) {
	for row, want := range map[string]string{
		"ndf,USDINR,buy,1000,,96,2026-07-17,2026-07-15,,,":             "BUY USD/INR 1000 96000",
		"NDF,USD/INR,BUY,96000,INR,96,2026-07-17,2026-07-15,,,":        "SELL USD/INR 1000 96000",
		"FORWARD,USD/EUR,SELL,1000,,0.8,2026-07-17,,,,":                "BUY EUR/USD 800 1000",
		"OPTION,EUR/USD,SELL,1000,,1.25,2026-07-17,2026-07-15,put,,":   "SELL EUR/USD 1000 1250 PUT",
		"OPTION,EUR/USD,BUY,1250,USD,1.25,2026-07-17,2026-07-15,PUT,,": "BUY EUR/USD 1000 1250 CALL",
		"SWAP,EUR/USD,SELL,1000,,1.25,2026-06-17,,,1.26,2026-09-17":    "SELL EUR/USD 1000 1250 1260",
		"FUTURE,EUR/USD,BUY,1000,,1.25,2026-07-17,,,,":                 `line 2: product is "FUTURE"`,
		"FORWARD,EUR/USD,LONG,1000,,1.25,2026-07-17,,,,":               `line 2: side is "LONG"`,
		"FORWARD,EUR/USD,BUY,-1000,,1.25,2026-07-17,,,,":               "line 2: the EUR amount is -1000",
		"FORWARD,EUR/USD,BUY,1000,JPY,1.25,2026-07-17,,,,":             `line 2: currency is "JPY"`,
		"FORWARD,EUR/USD,BUY,1000,,1.25,2026-07-17,,CALL,,":            "line 2: the product FORWARD has no right",
		"SWAP,EUR/USD,BUY,1000,,1.25,2026-07-17,,,1.26,":               "a swap needs both",
		"NDO,USD/INR,BUY,1000,,96,2026-07-17,,CALL,,":                  "line 2: valuation_date is missing",
	} {
		var got string
		if trades, err := whatif.FromCSV([]byte(header+row), today); err != nil {
			got = err.Error()
		} else {
			got = describe(trades[0])
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s gives %q, want %q", row, got, want)
		}
	}
}

func describe(p whatif.Proposal) string {
	words := []string{string(p.Side), p.Terms.Pair.String(), p.Terms.BaseAmount.String(), p.Terms.QuoteAmount.String()}
	if p.Terms.Option != nil {
		words = append(words, string(p.Terms.Option.Right))
	}
	if p.Terms.Far != nil {
		words = append(words, p.Terms.Far.QuoteAmount.String())
	}
	return strings.Join(words, " ")
}
