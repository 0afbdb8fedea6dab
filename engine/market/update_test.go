package market_test

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// house is a state with parties, on which a test makes runs of the market alone.
type house struct {
	*testing.T
	state *book.State
	now   time.Time
}

func sandboxHouse(t *testing.T) *house {
	t.Helper()
	return &house{t, enginetest.New(t).View().Fork(), monday.At(10, 0, spec.London)}
}

func emptyHouse(t *testing.T) *house {
	t.Helper()
	h := sandboxHouse(t)
	tx := h.tx()
	market.Basis.Set(tx, nil)
	for _, day := range market.HistoryTo(h.state, monday) {
		market.History.Delete(tx, day.Date.String())
	}
	return h
}

func liveHouse(t *testing.T) *house {
	t.Helper()
	h := emptyHouse(t)
	h.load(`{"ois": {"all": 0}, "spot": {"USD/INR": 100}, "points": {"USD/INR": {"all": 0}}, "overnight": {"USD": -0.005}}`)
	h.run(false)
	h.now = h.now.Add(time.Hour)
	return h
}

func (h *house) tx() *book.Tx { return book.Begin(h.state, h.now, nil) }

func (h *house) must(err error) {
	h.Helper()
	if err != nil {
		h.Fatal(err)
	}
}

func (h *house) try(text string) error {
	var prices market.Prices
	h.must(json.Unmarshal([]byte(text), &prices))
	batch, err := prices.Batch(spec.DefaultCatalogue())
	if err != nil {
		return err
	}
	return h.tx().Try(func(tx *book.Tx) error {
		_, err := market.Load(tx, batch)
		return err
	})
}

func (h *house) load(text string) { h.Helper(); h.must(h.try(text)) }

func (h *house) run(endOfDay bool) market.Update {
	date := spec.BusinessDate(h.now)
	update := market.Prepare(h.state, date, h.now, endOfDay)
	update.Apply(h.tx())
	if endOfDay {
		h.now = date.AddHouseDays(1).At(10, 0, spec.London)
	}
	return update
}

func (h *house) quote(member spec.PartyCode, pair string, kind spec.QuoteKind, tenor string, value float64) string {
	p, _ := spec.ParsePair(pair)
	receipt, reason := market.Contribute(h.tx(), member, []spec.Quote{{Pair: p, Kind: kind, Tenor: tenor, Value: decimal.NewFromFloat(value)}})
	if reason != nil {
		return reason.Text
	}
	if len(receipt.Refused) > 0 {
		return receipt.Refused[0].Reason
	}
	return ""
}

func (h *house) quoteINR(values ...float64) {
	h.Helper()
	for i, value := range values {
		if refusal := h.quote([]spec.PartyCode{"AAA", "BBB", "CCC"}[i], "USD/INR", spec.SpotQuote, "", value); refusal != "" {
			h.Fatal(refusal)
		}
	}
}

func (h *house) expectINR(want float64, warning string) {
	h.Helper()
	update := h.run(false)
	var about string
	for _, text := range update.Warnings {
		if strings.HasPrefix(text, "USD/INR spot") {
			about += text
		}
	}
	if got := update.Snapshot.Currencies["INR"].Spot; math.Abs(got-want) > 1e-9 || !strings.Contains(about, warning) || warning == "" && about != "" {
		h.Errorf("spot is %g with warnings %q, want %g and %q", got, about, want, warning)
	}
}

func TestTheComposite(t *testing.T) {
	for _, c := range []struct {
		quotes  []float64
		want    float64
		warning string
	}{
		{nil, 100, "carried forward"},
		{[]float64{101, 101.5, 101.1}, 101.1, ""},
		{[]float64{101, 101.2}, 101.1, ""},
		{[]float64{101, 104, 101.1}, 101.1, "outlier"},
		{[]float64{102}, 102, "too few members"},
		{[]float64{150}, 100, "left out"},
		{[]float64{100.2, 250}, 100.2, "left out"},
		{[]float64{40, 250}, 100, "left out"},
		{[]float64{130, 131, 100}, 130, "moved from 100 to 130"},
		{[]float64{110, 290}, 110, "outlier"},
		{[]float64{90, 40}, 90, "outlier"},
	} {
		h := liveHouse(t)
		h.quoteINR(c.quotes...)
		h.expectINR(c.want, c.warning)
	}
}

func TestOneMemberCannotWalkTheMarketButAnOperatorCanConfirmIt(t *testing.T) {
	h := liveHouse(t)
	for _, quote := range []float64{104, 108, 108, 112} {
		h.now = h.now.Add(5 * time.Minute)
		h.quoteINR(quote)
		h.expectINR(104, "too few members")
	}
	h.load(`{"spot": {"USD/INR": 112}}`)
	h.expectINR(112, "operator")
	h.now = h.now.Add(59 * time.Minute)
	h.quoteINR(113, 113)
	h.expectINR(112, "")
	h.now = h.now.Add(time.Minute)
	h.expectINR(113, "")
	h.now = h.now.Add(30 * time.Minute)
	h.expectINR(113, "carried forward")
}

func TestQuotesAreChecked(t *testing.T) {
	h := liveHouse(t)
	for _, c := range []struct {
		pair, kind, tenor string
		value             float64
		want              string
	}{
		{"USD/INR", "spot", "", 0, "positive"},
		{"INR/USD", "spot", "", -1, "positive"},
		{"USD/INR", "spot", "", 0.01, "factor of 3"},
		{"USD/INR", "spot", "1M", 100, "no tenor"},
		{"EUR/GBP", "spot", "", 0.85, "against USD"},
		{"USD/INR", "points", "2W", 0.1, "not a quoted tenor"},
		{"USD/INR", "points", "1M", 2100, "pips"},
		{"INR/USD", "points", "1M", 0, "quote this as USD/INR"},
		{"EUR/USD", "atm", "1M", 8, "800%"},
		{"EUR/USD", "overnight", "", 0.01, "the kind must be"},
		{"INR/USD", "spot", "", 1 / 101.0, ""},
		{"USD/INR", "spot", "", 100, "once in five minutes"},
	} {
		if got := h.quote("AAA", c.pair, spec.QuoteKind(c.kind), c.tenor, c.value); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%v gives %q", c, got)
		}
	}
	h.expectINR(101, "too few")
}

func TestABadLoadChangesNothing(t *testing.T) {
	h := liveHouse(t)
	for text, want := range map[string]string{
		`{}`:                          "nothing to load",
		`{"spot": {"USD/INR": 9700}}`: "confirm",
		`{"spot": {"USD/INR": 97, "INR/USD": 0.01}}`:                        "twice",
		`{"spot": {"USD/INR": 97}, "overnight": {"USD": 3.6}}`:              "360%",
		`{"spot": {"USD/INR": 97}, "points": {"USD/INR": {"O/N": 3}}}`:      "pips",
		`{"history": [{"date": "2026-06-12", "per_usd": {"INR": 0}}]}`:      "positive",
		`{"volatilities": {"USD/INR": {"1M": {"atm": 0.05, "rr25": 0.4}}}}`: "USD/INR volatilities",
	} {
		if err := h.try(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
	h.expectINR(100, "carried")
}

func TestACarriedSpotRateAgesAndLeavesAGapInHistory(t *testing.T) {
	h := liveHouse(t)
	for day := range 4 {
		if reason := market.TooOld(h.state, spec.BusinessDate(h.now), "INR"); (reason != nil) != (day == 3) {
			t.Errorf("on day %d: %v", day, reason)
		}
		update := h.run(true)
		if _, recorded := update.Close.PerUSD["INR"]; recorded != (day == 0) {
			t.Errorf("day %d closes with %v", day, update.Close.PerUSD)
		}
		if stale := strings.Contains(strings.Join(update.Warnings, "\n"), "USD overnight: stale"); stale != (day == 3) {
			t.Errorf("day %d warns %q", day, update.Warnings)
		}
	}
	h.quoteINR(101, 101)
	h.run(false)
	if reason := market.TooOld(h.state, spec.BusinessDate(h.now), "INR"); reason != nil {
		t.Error(reason)
	}
}

func TestASandboxMovesQuietlyOrStandsStill(t *testing.T) {
	h, settings := sandboxHouse(t), market.DefaultSettings()
	settings.HistoryDays = 2602
	h.must(market.SetSettings(h.tx(), settings))
	h.load(`{"spot": {"USD/INR": 97}}`)
	for day := range 5 {
		before, update := market.Basis.Value(h.state), h.run(true)
		after := update.Snapshot
		if len(update.Warnings) > 0 || (after.Currencies["INR"].Spot == 97) != (day == 0) || len(update.Close.Rates["BRL"]) != 3 ||
			reflect.DeepEqual(before.OIS, after.OIS) || reflect.DeepEqual(before.Volatilities, after.Volatilities) {
			t.Errorf("day %d: INR is %g, with warnings %q", day, after.Currencies["INR"].Spot, update.Warnings)
		}
	}
	if rows := market.History.Len(h.state); rows != 2602 {
		t.Errorf("%d rows are kept", rows)
	}
	settings.SandboxMoves = false
	h.must(market.SetSettings(h.tx(), settings))
	h.load(`{"ois": {"all": 0}, "spot": {"USD/INR": 96}, "points": {"USD/INR": {"all": 0}}}`)
	for range 5 {
		prices, err := market.Build(h.run(true).Snapshot)
		h.must(err)
		if curve, _ := prices.Curve("INR"); math.Abs(96*curve.PresentValue(monday+200)-1) > 1e-14 {
			t.Errorf("a rupee is worth %g", curve.PresentValue(monday+200))
		}
	}
}
