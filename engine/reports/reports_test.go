package reports_test

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	monday  = spectest.Date("2026-06-15")
	tuesday = monday + 1
)

type house struct{ *enginetest.House }

func file(tb testing.TB, from *registrar.Registrar, name string, wanted reports.Request) []byte {
	tb.Helper()
	report, _ := reports.Named(name)
	var data bytes.Buffer
	edition, err := report.Open(tb.Context(), from, wanted)
	if err == nil {
		err = edition.WriteJSON(&data)
	}
	if err != nil {
		tb.Fatalf("%s: %v", name, err)
	}
	return data.Bytes()
}

func (h house) rows(name string, date spec.Date, member spec.PartyCode) []map[string]string {
	h.TB.Helper()
	var report struct{ Rows []map[string]string }
	h.Must(json.Unmarshal(file(h.TB, h.Registrar, name, reports.Request{Date: date, Member: member}), &report))
	return report.Rows
}

// expect compares some columns of a report, with a line for each row.
func (h house) expect(name string, date spec.Date, member spec.PartyCode, columns string, wanted ...string) {
	h.TB.Helper()
	var lines []string
	for _, row := range h.rows(name, date, member) {
		var cells []string
		for column := range strings.FieldsSeq(columns) {
			cells = append(cells, row[column])
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	if !slices.Equal(lines, wanted) {
		h.TB.Errorf("%s of %s has\n%s\nwant\n%s", name, date, strings.Join(lines, "\n"), strings.Join(wanted, "\n"))
	}
}

func (h house) near(what, cell string, want, tolerance float64) {
	h.TB.Helper()
	if got := number(cell); !(math.Abs(got-want) <= tolerance) {
		h.TB.Errorf("%s is %s, want %f", what, cell, want)
	}
}

func number(cell string) float64 { return spectest.Decimal(cell).InexactFloat64() }

func leg(base, quote int64, settles spec.Date) spec.Leg {
	return spec.Leg{BaseAmount: decimal.NewFromInt(base), QuoteAmount: decimal.NewFromInt(quote), SettlementDate: settles}
}

// ndf has AAA buy dollars from BBB.
func ndf(dollars, rupees int64) spec.Deal {
	return enginetest.Between("AAA", "BBB", spec.Terms{
		Product: spec.NDF, TradeDate: monday, Pair: spec.MarketPair(spec.USD, "INR"), Leg: leg(dollars, rupees, monday+32), ValuationDate: monday + 30,
	})
}

func (h house) compress(account string) {
	h.Change(func(tx *book.Tx) error {
		_, err := compression.SetStanding(tx, enginetest.Account(account), true)
		return err
	})
}

func (h house) transfer(request transfer.Request) {
	h.TB.Helper()
	request.Reference = h.Now().String()
	done, err := h.AskTransfer(h.TB.Context(), h.View().Party("AAA"), request)
	if err != nil || done.Status != transfer.Done {
		h.TB.Fatalf("the transfer is %+v: %v", done, err)
	}
}

func TestTransfersAndCompression(t *testing.T) {
	h := house{enginetest.New(t)}
	h.Register(ndf(1_000_000, 95_000_000))
	h.Register(ndf(3_000_000, 291_000_000))
	h.transfer(transfer.Request{
		From: enginetest.Account("AAA/H"), To: enginetest.Account("AAA/FUND"), ToSubAccount: "FUND",
		Contracts: []transfer.Part{{Contract: "C000000000003", Amount: new(decimal.NewFromInt(2_000_000))}},
	})
	h.compress("AAA/H")
	h.AdvanceTo(monday.EndOfDay())
	h.expect("transferred-trades", monday, "", "account contract_id effect replaces base_amount quote_amount",
		"H,C000000000003,ended,,3000000.00,291000000.00",
		"H,C000000000005,opened,C000000000003,1000000.00,97000000.00",
		"FUND,C000000000006,opened,C000000000003,2000000.00,194000000.00")
	h.expect("compression", monday, "", "contract_id trade_id effect base_amount rate",
		"C000000000001,1,ended,1000000.00,95", "C000000000005,,ended,1000000.00,97", "C000000000007,,opened,2000000.00,96")
	h.expect("repository", monday, "AAA", "subject action event contract_id",
		"original trade,TERMINATE,cleared,", "contract,NEW,novated,C000000000001",
		"original trade,TERMINATE,cleared,", "contract,NEW,novated,C000000000003",
		"contract,TERMINATE,transferred,C000000000003", "contract,NEW,left by transfer,C000000000005", "contract,NEW,born of transfer,C000000000006",
		"contract,TERMINATE,compressed,C000000000001", "contract,TERMINATE,compressed,C000000000005", "contract,NEW,born of compression,C000000000007")
	h.expect("repository", monday, "BBB", "subject clearing_id",
		"original trade,T000000000001", "contract,T000000000001", "original trade,T000000000002", "contract,T000000000002")
	h.expect("repository", tuesday, "", "event")
	h.expect("daily-volumes", monday, "AAA", "contracts notional_usd fee_usd", "2,4000000.00,8.00")
}

func TestFundingAndLimits(t *testing.T) {
	h, wednesday := house{enginetest.New(t)}, monday+2
	h.Register(enginetest.Between("AAA", "BBB", spec.Terms{
		Product: spec.Spot, TradeDate: monday, Pair: spec.MarketPair(spec.EUR, spec.USD), Leg: leg(1_000_000, 1_150_000, wednesday),
	}))
	h.AdvanceTo(wednesday.EndOfDay())
	const funds = "settlement_date currency status exchanges"
	h.expect("funding", monday, "AAA", funds)
	h.expect("funding", tuesday, "AAA", funds, "2026-06-17,EUR,EXPECTED,1000000.00", "2026-06-17,USD,EXPECTED,-1150000.00")
	h.expect("funding", wednesday, "BBB", funds+" member_outstanding", "2026-06-17,EUR,PAID,-1000000.00,0.00", "2026-06-17,USD,PAID,1150000.00,0.00")
	const limit = ",5000000000.00"
	h.expect("settlement-limits", monday, "AAA", "currency settlement_date net_amount exposure_limit_usd",
		"AUD,,0.00"+limit, "CHF,,0.00"+limit, "EUR,2026-06-17,1000000.00"+limit, "GBP,,0.00"+limit, "JPY,,0"+limit, "USD,2026-06-17,-1150000.00"+limit)
}

// spotShifts is the published method, written again.
func spotShifts(history []*market.Day, currency spec.Currency) (shifts []float64) {
	var x, squares []float64
	var mean float64
	for i, day := range history[len(history)-2505:] {
		if x = append(x, -math.Log(day.PerUSD[currency])); i > 0 {
			squares = append(squares, (x[i]-x[i-1])*(x[i]-x[i-1]))
			mean += squares[i-1] / 2504
		}
	}
	variances := []float64{mean}
	for i, square := range squares {
		variances = append(variances, 0.97*variances[i]+0.03*square)
	}
	for t := 5; t < len(x); t++ {
		shifts = append(shifts, (x[t]-x[t-5])*(1+math.Sqrt(max(variances[2504], mean)/variances[t]))/2)
	}
	return shifts
}

func TestAMemberCanWorkOutItsMarginFromItsReports(t *testing.T) {
	h := house{enginetest.New(t)}
	h.Register(ndf(1_000_000, 96_000_000))
	h.AdvanceTo(monday.EndOfDay())
	wanted, closing := spotShifts(market.HistoryTo(h.View(), monday), "INR"), market.Basis.Value(h.View())
	h.AdvanceTo(tuesday.EndOfDay())

	prices := map[string]string{}
	for _, row := range h.rows("market-data", monday, "AAA") {
		prices[row["subject"]+" "+row["kind"]+" "+row["tenor"]] = row["value"]
	}
	h.near("spot", prices["USD/INR spot "], closing.Currencies["INR"].Spot, 0)
	// The contract settles within a day of the one-month date, which these tolerances allow for.
	forward, discount := number(prices["USD/INR spot "])+number(prices["USD/INR points 1M"]), 1/(1+number(prices["USD ois 1M"])*32/360)
	rupees, values := 96e6/forward*discount, h.rows("contract-values", monday, "AAA")[0]
	h.near("the value", values["value_usd"], 1e6*discount-rupees, 100)
	h.near("the delta", values["quote_delta_usd"], -rupees, 100)
	h.near("the dollar curve's sensitivity", values["base_pv01_usd"], -1e6*discount*32/365/1e4, 0.01)

	var losses []float64
	shifts := h.rows("scenario-shifts", monday, "AAA")
	for i, want := range wanted {
		h.near("scenario "+strconv.Itoa(i+1), shifts[i]["shift"], want, 0.6e-8)
		losses = append(losses, rupees*math.Expm1(want))
	}
	if last := shifts[2499]; len(shifts) != 7*2500 || last["subject"] != "INR" || last["scenario_date"] != "2026-06-15" {
		t.Errorf("there are %d shifts, and the last in spot is %v; want a spot rate and two curves of three tenors", len(shifts), last)
	}
	slices.Sort(losses)
	var shortfall float64
	for _, loss := range losses[2500-7:] {
		shortfall += loss / 7
	}
	h.expect("liabilities-and-cover", tuesday, "CCC", "run occasion liabilities cash", "6,night,0.00,2000000000.00", "7,day,0.00,2000000000.00",
		"8,day,0.00,2000000000.00", "9,day,0.00,2000000000.00", "10,day,0.00,2000000000.00", "11,last day,0.00,2000000000.00", "12,end of day,0.00,2000000000.00")
	runs := h.rows("liabilities-and-cover", monday, "AAA")
	last := runs[len(runs)-1]
	h.near("the cash", last["cash"], 2e9+number(values["variation_to_date"]), 0.005)
	// Add-ons come on top of the expected shortfall.
	h.near("the margin", last["initial_margin"], 1.1*shortfall, 0.12*shortfall)
}

func TestAnEntryForAClosedDayIsInTheNextStatement(t *testing.T) {
	h := house{enginetest.New(t)}
	h.AdvanceTo(tuesday.At(12, 0, time.UTC))
	h.Change(func(tx *book.Tx) error {
		fee := spec.Money{Currency: spec.USD, Amount: decimal.NewFromInt(25)}
		tx.Post(book.Entry{Kind: "fee", Date: monday, From: book.Cash(enginetest.Account("CCC/H")), To: book.Bank, Money: fee})
		return nil
	})
	h.AdvanceTo((tuesday + 1).EndOfDay())
	const columns = "kind amount balance value_date"
	// The default fund's purse comes first, with a third of the floor.
	const fundOpens, fundCloses = "opening balance,,23334000.00,", "closing balance,,23334000.00,"
	h.expect("cash-statement", monday, "CCC", columns, "opening balance,,0.00,", "opening balance,,0.00,", "deposit,2000000000.00,2000000000.00,2026-06-15",
		"fund contribution,23334000.00,23334000.00,2026-06-15", fundCloses, "closing balance,,2000000000.00,")
	h.expect("cash-statement", tuesday, "CCC", columns,
		fundOpens, "opening balance,,2000000000.00,", "fee,-25.00,1999999975.00,2026-06-15", fundCloses, "closing balance,,1999999975.00,")
	h.expect("cash-statement", tuesday+1, "CCC", columns, fundOpens, "opening balance,,1999999975.00,", fundCloses, "closing balance,,1999999975.00,")
}
