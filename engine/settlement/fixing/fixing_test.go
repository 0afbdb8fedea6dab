package fixing_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	operator = journal.Cause{By: "OPS"}
	// The house opens on Monday 15 June.
	tuesday, wednesday, thursday = spectest.Date("2026-06-16"), spectest.Date("2026-06-17"), spectest.Date("2026-06-18")
)

// ndf buys a million of the pair's first currency, fixing on Tuesday for Thursday.
func ndf(currency spec.Currency, quoteAmount string) spec.Terms {
	return spec.Terms{
		Product: spec.NDF, TradeDate: tuesday - 1, Pair: spec.MarketPair(spec.USD, currency), ValuationDate: tuesday,
		Leg: spec.Leg{BaseAmount: decimal.New(1, 6), QuoteAmount: spectest.Decimal(quoteAmount), SettlementDate: thursday},
	}
}

func ndo(right spec.Right, currency spec.Currency, quoteAmount string) spec.Terms {
	terms := ndf(currency, quoteAmount)
	terms.Product, terms.Option = spec.NDO, &spec.OptionTerms{Right: right, Premium: spec.MoneyOf(spec.USD, 1000)}
	return terms
}

func register(h *enginetest.House, terms spec.Terms) *spec.Trade {
	return h.Register(enginetest.Between("AAA", "BBB", terms))
}

func posting(currency spec.Currency, date spec.Date, rate string) fixing.Posting {
	return fixing.Posting{Currency: currency, Date: date, Rate: spectest.Decimal(rate)}
}

func post(h *enginetest.House, postings ...fixing.Posting) []fixing.Receipt {
	h.TB.Helper()
	receipts, err := h.Fixings().Post(h.TB.Context(), operator, postings...)
	h.Must(err)
	return receipts
}

func contract(h *enginetest.House, id spec.ContractID) *spec.Contract {
	c, open := book.Contracts.Get(h.View(), string(id))
	if !open {
		var err error
		c, _, err = book.EndedContracts.Read(h.TB.Context(), h.Archives(), string(id))
		h.Must(err)
	}
	return c
}

func expectAmount(h *enginetest.House, trade *spec.Trade, buyers string) {
	h.TB.Helper()
	for _, side := range spec.Sides() {
		got, want := contract(h, trade.Clearing(side).Contract).SettlementAmount, side.Signed(spectest.Decimal(buyers))
		if got == nil || !got.Equal(want) {
			h.TB.Errorf("%s %s %s: the settlement amount is %v, want %s", side, trade.Terms.Product, trade.Terms.Pair, got, want)
		}
	}
}

func events(h *enginetest.House, party spec.PartyCode, name string) (found []spec.Event) {
	notices, err := book.ReadNotices(h.TB.Context(), h.Archives(), party, 1, h.View().LastNotice(party))
	h.Must(err)
	for _, n := range notices {
		if n.Event != nil && n.Event.Name == name {
			found = append(found, *n.Event)
		}
	}
	return found
}

func TestAmountsAndExerciseAtTheThreshold(t *testing.T) {
	h := enginetest.New(t)
	h.Change(func(tx *book.Tx) error {
		return fixing.SetSettings(tx, fixing.Settings{RateTolerance: decimal.NewFromInt(20), NDOThreshold: decimal.NewFromInt(1)})
	})
	// INR fixes at 100 and EUR at 1.0001. One basis point of a million dollars is 100.
	wanted := map[*spec.Trade]string{
		register(h, ndf("INR", "99999999.50")):            "0.01",
		register(h, ndf("INR", "99999999.51")):            "0",
		register(h, ndf("INR", "101000000")):              "-10000",
		register(h, ndf("EUR", "1140000")):                "-139900",
		register(h, ndo(spec.Call, "INR", "99990000")):    "100",
		register(h, ndo(spec.Call, "INR", "99990000.01")): "0",
		register(h, ndo(spec.Put, "INR", "100010000")):    "100",
		register(h, ndo(spec.Put, "INR", "96000000")):     "0",
		register(h, ndo(spec.Call, "EUR", "1000000")):     "100",
		register(h, ndo(spec.Call, "EUR", "1000000.01")):  "0",
		register(h, ndo(spec.Put, "EUR", "1140000")):      "139900",
	}
	h.AdvanceTo(tuesday.At(17, 0, spec.London))
	post(h, posting("inr", tuesday, "100"), posting("EUR", tuesday, "1.0001"))
	for trade, amount := range wanted {
		expectAmount(h, trade, amount)
	}
}

func TestABadRateRefusesItsWholeFile(t *testing.T) {
	h := enginetest.New(t)
	h.Change(func(tx *book.Tx) error {
		rules := *tx.Rules()
		rules.Sandbox = false
		tx.SetRules(rules)
		return nil
	})
	for row, wanted := range map[string]string{
		"INR,2026-06-16,96,":      "line 3: date is 2026-06-16, which has not come",
		"INR,2026-06-13,96,":      "must be a weekday",
		"XXX,2026-06-15,96,":      "must be one of BRL",
		"INR,2026-06-15,-96,":     "above zero",
		"INR,2026-06-15,9.6,":     "more than 20%",
		"EUR,2026-06-15,0.878,":   "upside down",
		"INR,2026-06-15,96,guess": "source is",
		"INR,2026-06-15,96,house": "until the end of day on 2026-06-29",
		"KRW,2026-06-15,1371,":    "line 2 gives 1370",
		"INR,2026-06-15,,":        "column rate",
	} {
		postings, err := fixing.ReadCSV("rates.csv", []byte("currency,date,rate,source\nKRW,2026-06-15,1370,\n"+row))
		before := h.View().Record
		if err == nil {
			_, err = h.Fixings().Post(t.Context(), operator, postings...)
		}
		if reason, refused := errors.AsType[*spec.Reason](err); !refused || !strings.Contains(reason.Text, wanted) || h.View().Record != before {
			t.Errorf("%s gave %v, want a refusal with %q", row, err, wanted)
		}
	}
	devalued := posting("INR", tuesday-1, "150")
	devalued.Confirm = true
	post(h, devalued)
	before := h.View().Record
	if devalued.Confirm = false; post(h, devalued)[0].Outcome != fixing.Unchanged || h.View().Record != before {
		t.Error("a repeat changed something")
	}
}

func TestALaterDaysRateWaitsUntilTheFirstIsMissed(t *testing.T) {
	h := enginetest.New(t)
	trade := register(h, ndf("COP", "3200000000"))
	h.AdvanceTo(wednesday.At(21, 59, spec.London))
	if receipt := post(h, posting("COP", wednesday, "3125"))[0]; receipt.Contracts != 0 || len(events(h, "OPS", "valuation postponed")) != 0 {
		t.Errorf("Tuesday's rate can come until Wednesday ends, but: %+v", receipt)
	}
	h.AdvanceTo(wednesday.EndOfDay())
	expectAmount(h, trade, "-24000")
}

func TestALateRateMovesSettlementPastANewYorkHoliday(t *testing.T) {
	h := enginetest.New(t)
	trade := register(h, ndo(spec.Call, "INR", "96000000"))
	h.AdvanceTo(thursday.At(9, 0, spec.London))
	if told := events(h, "BBB", "valuation postponed"); len(told) != 2 || len(events(h, "CCC", "valuation postponed")) != 0 {
		t.Errorf("the seller was told %+v", told)
	}
	post(h, posting("INR", tuesday, "100"))
	monday := spectest.Date("2026-06-22") // Friday is Juneteenth.
	h.AdvanceTo(monday.At(6, 59, spec.London))
	if c := contract(h, trade.Selling.Contract); c.Status != spec.Fixed || c.Terms.SettlementDate != monday {
		t.Errorf("the contract is %s, for %s", c.Status, c.Terms.SettlementDate)
	}
	if advice := events(h, "AAA", "net settlement amount"); len(advice) != 1 || advice[0].Date != monday {
		t.Errorf("the advice was %+v", advice)
	}
}

func TestAnOvernightCorrectionRevivesALapsedOptionAndRestatesTheAdvice(t *testing.T) {
	h := enginetest.New(t)
	trade := register(h, ndo(spec.Call, "INR", "96000000"))
	post(h, posting("INR", tuesday, "90"))
	h.AdvanceTo(thursday.At(6, 0, spec.London))
	expectAmount(h, trade, "0")
	correction := posting("INR", tuesday, "100")
	correction.Reason = "mistyped"
	post(h, correction)
	h.AdvanceTo(thursday.At(7, 0, spec.London))
	expectAmount(h, trade, "40000")
	advice := events(h, "BBB", "net settlement amount")
	if len(advice) != 2 || !advice[0].Money.Amount.IsZero() || advice[1].Money.Amount.String() != "-40000" {
		t.Errorf("the advice was %+v", advice)
	}
	if status := contract(h, trade.Buying.Contract).Status; status != spec.Settled {
		t.Errorf("the option is %s", status)
	}
}

func TestOnlyAHouseRateCorrectsAFallback(t *testing.T) {
	h := enginetest.New(t)
	trade := register(h, ndf("JPY", "158000000"))
	h.AdvanceTo(wednesday.EndOfDay())
	if fixed := contract(h, trade.Buying.Contract).Fixing; fixed == nil || fixed.Source != string(fixing.PreviousSpot) || len(events(h, "OPS", "fallback rate used")) != 1 {
		t.Fatalf("the fixing is %+v", fixed)
	}
	late := posting("JPY", tuesday, "160")
	if receipt := post(h, late)[0]; receipt.Contracts != 0 || !strings.Contains(receipt.Note, "fallback") {
		t.Errorf("the late rate gave %+v", receipt)
	}
	late.Source, late.Reason = fixing.HouseRate, "the rate was published after all"
	post(h, late)
	expectAmount(h, trade, "12500")
}

func TestAReplacementSupersedesOneThatWaitsAndSparesFixedContracts(t *testing.T) {
	h := enginetest.New(t)
	later := ndf("INR", "96000000")
	later.ValuationDate = wednesday
	fixed, open := register(h, ndf("INR", "96000000")), register(h, later)
	post(h, posting("INR", tuesday, "100"))
	for _, r := range []fixing.Replacement{{RateOption: "FIRST", From: tuesday}, {RateOption: "SECOND", From: wednesday}, {RateOption: "second", From: wednesday}} {
		r.Currency, r.Reason = "INR", "discontinued"
		h.Must(h.Fixings().Replace(t.Context(), operator, r))
	}
	h.AdvanceTo(wednesday.At(0, 0, spec.London))
	if a, b := contract(h, fixed.Buying.Contract).Terms.RateOption, contract(h, open.Buying.Contract).Terms.RateOption; a != "INR.FBIL/INR01" || b != "SECOND" {
		t.Errorf("the rate options are %s and %s", a, b)
	}
	if told := events(h, "CCC", "rate option to be replaced"); len(told) != 2 || len(fixing.Replacements(h.View())) != 0 {
		t.Errorf("members were told %+v", told)
	}
}
