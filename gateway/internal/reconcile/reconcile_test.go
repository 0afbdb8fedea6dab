package reconcile_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/reconcile"
	"github.com/novate-fx/novate/spec"
)

func must[Value any](value Value, err error) Value {
	if err != nil {
		panic(err)
	}
	return value
}

func leg(base, quote, date string) spec.Leg {
	return spec.Leg{BaseAmount: decimal.RequireFromString(base), QuoteAmount: decimal.RequireFromString(quote), SettlementDate: must(spec.ParseDate(date))}
}

func contract(number int, reference string, side spec.Side, product spec.Product, pair string, near spec.Leg) *spec.Contract {
	return &spec.Contract{
		ID: spec.ContractID(fmt.Sprint("C", number)), Trade: spec.ClearingID(fmt.Sprint("T", number)), UTI: fmt.Sprint("UTI", number),
		Provenance: spec.Provenance{Source: "VENUE", TradeID: fmt.Sprint("V-", number), Reference: reference},
		Booking:    spec.Booking{Account: spec.HouseAccountOf("AAA")}, Side: side,
		Terms: spec.Terms{Product: product, TradeDate: must(spec.ParseDate("2026-06-05")), Pair: must(spec.ParsePair(pair)), Leg: near},
	}
}

// outrights are an NDF bought at 96.125, and a forward sold at 1.143215.
func outrights() []*spec.Contract {
	return []*spec.Contract{
		contract(1, "00123", spec.Buy, spec.NDF, "USD/INR", leg("1000000", "96125000", "2026-07-17")),
		contract(2, "a-2", spec.Sell, spec.Forward, "EUR/USD", leg("2000000", "2286430", "2026-08-03")),
	}
}

func reconciled(contracts []*spec.Contract, data []byte, options reconcile.Options) (reconcile.Result, error) {
	book, err := reconcile.Read(context.Background(), data, options)
	if err != nil {
		return reconcile.Result{}, err
	}
	return book.Against(context.Background(), reconcile.House{Contracts: contracts, Expects: func(*spec.Contract) bool { return true }})
}

// outcome is the number matched and then each break, or else the error.
func outcome(contracts []*spec.Contract, text string, options reconcile.Options) string {
	result, err := reconciled(contracts, []byte(text), options)
	if err != nil {
		return err.Error()
	}
	words := fmt.Sprint(result.Matched)
	for _, b := range result.Breaks {
		words += strings.TrimRight(fmt.Sprintf("; %s %d %s", b.Kind, b.Line, b.ContractID), " ")
		for _, d := range b.Differences {
			words += fmt.Sprintf(" %s[%s|%s]", d.Field, d.Book, d.House)
		}
	}
	return words
}

func expectEach(t *testing.T, contracts []*spec.Contract, books map[string]string) {
	t.Helper()
	for book, want := range books {
		if got := outcome(contracts, book, reconcile.Options{}); got != want {
			t.Errorf("%s\n gives %s\n  want %s", book, got, want)
		}
	}
}

func TestOneBookMatchesHoweverItIsWritten(t *testing.T) {
	for name, book := range map[string]string{
		"IDs alone":             "Contract ID\nc1\nC2\n",
		"a reference as number": "Our Ref.,B/S\n123,B\nA-2,s\n",
		"guarded references":    "Deal #,Buy/Sell\n\"=\"\"00123\"\"\",Bought\n'A-2,Sold\n",
		"own IDs as trade IDs":  "Trade ID,Notional\n00123,1000000\nV-2,2000000\n",
		"unknown IDs":           "Trade ID,Ccy Pair,Side,Notional,Value Date\n71,USDINR,BUY,1000000,17-Jul-26\n72,eur-usd,SELL,2000000,3 August 2026\n",
		"dealt in the second":   "pair,side,currency,amount,rate,value date\nUSD/INR,SELL,INR,96125000,96.125,20260717\nEUR/USD,BUY,USD,2286430,1.143215,20260803\n",
		"upside down":           "ref,pair,side,amount,rate\n123,INR/USD,SELL,96125000,0.010403121\nA-2,USD/EUR,BUY,2286430,0.87472610\n",
		"bought and sold":       "Buy Ccy,Buy Amt,Sell Ccy,Sell Amt,Maturity\nUSD,1000000,INR,-96125000,2026-07-17\nUSD,2286430,EUR,2000000,2026-08-03\n",
		"signed":                "ccy1,ccy2,amount 1,amount 2,value date\nUSD,INR,1000000,(96125000),2026-07-17\nEUR,USD,2000000-,2286430,2026-08-03\n",
		"German":                "Bestand;AAA\n\nRef;Amount;Rate;Trade Date;Value Date\n123;1.000.000;96,125;05.06.2026;17.07.2026\nA-2;2.000.000,00;1,143215;05.06.2026;03.08.2026\n",
		"American, with times":  "Ref,Amount,Trade Date,Value Date\n123,\"1,000,000\",6/5/2026 2:03:22 PM,7/17/2026\nA-2,2000000.0000001,2026-06-05T23:59:00Z,8/3/2026\n",
		"a title and totals":    "Account,AAA/H\nRef,Product,Amount,Strike,Notes\n123,FX NDF,1000000,N/A,x\nA-2,Outright,2000000,-,\nTotal,,3000000,,\nEnd of report\n",
	} {
		if got := outcome(outrights(), book, reconcile.Options{}); got != "2" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestEachBreakIsNamed(t *testing.T) {
	const own, bare = "ref,pair,side,amount,rate,value date\n", "pair,side,amount,rate,value date\n"
	const ndf, forward = "USD/INR,BUY,1000000,96.125,2026-07-17\n", "EUR/USD,SELL,2000000,1.143215,2026-08-03\n"
	wrong := func(old, text string) string { return strings.Replace(ndf, old, text, 1) }
	other := own + "A-2," + forward
	expectEach(t, outrights(), map[string]string{
		own:   "0; missing_in_book 0 C1; missing_in_book 0 C2",
		other: "1; missing_in_book 0 C1",
		other + "123," + wrong("1000000", "1000000.01"):                                 "1; differs 3 C1 base_amount[1000000.01|1000000.00]",
		other + "123," + wrong("1000000", "-1000000"):                                   "1; differs 3 C1 side[BUY and SELL|BUY]",
		other + "123," + wrong("96.125", "96.13"):                                       "1; differs 3 C1 rate[96.13|96.125]",
		other + "123," + wrong("BUY", "SELL"):                                           "1; differs 3 C1 side[SELL|BUY]",
		other + "123," + wrong("INR", "IDR"):                                            "1; differs 3 C1 pair[USD/IDR|USD/INR]",
		other + "123,USD/INR,,,,\n":                                                     "1; differs 3 C1 side[|BUY] base_amount[|1000000.00] rate[|96.125] settlement_date[|2026-07-17]",
		other + "124," + ndf:                                                            "1; missing_at_house 3; missing_in_book 0 C1",
		other + "123," + ndf + "123," + ndf:                                             "2; duplicate 4 C1",
		other + "123," + wrong("17", "20") + "123," + ndf:                               "2; duplicate 3 C1 settlement_date[2026-07-20|2026-07-17]",
		bare + forward + ndf + ndf:                                                      "2; duplicate 4 C1",
		bare + forward + wrong("96.125", "96.2"):                                        "1; differs 3 C1 rate[96.2|96.125]",
		bare + forward + wrong("1000000", "1100000"):                                    "1; differs 3 C1 base_amount[1100000.00|1000000.00]",
		bare + forward + wrong("17", "20"):                                              "1; differs 3 C1 settlement_date[2026-07-20|2026-07-17]",
		bare + forward + wrong("17", "20") + wrong("17", "21"):                          "1; missing_at_house 3; missing_at_house 4; missing_in_book 0 C1",
		"ref,rate\n123,96.125\nA-2,1.14322\n":                                           "1; differs 3 C2 rate[1.14322|1.143215]",
		"ref,currency,amount\n123,EUR,1000000\nA-2,EUR,2000000":                         "1; differs 2 C1 amount[EUR 1,000,000.00|USD 1,000,000.00]",
		"ref,amount\n123,-1000000\nA-2,-2000000\n":                                      "1; differs 2 C1 side[SELL|BUY]",
		"uti,ref,source,account,product\nUTI1,9,SEF,FUND,FORWARD\nUTI2,,VENUE,H,SPOT\n": "1; differs 2 C1 reference[9|00123] source[SEF|VENUE] account[FUND|AAA/H] product[FORWARD|NDF]",
	})
}

func TestSwapsAndOptions(t *testing.T) {
	swap := contract(1, "S", spec.Buy, spec.Swap, "EUR/USD", leg("1000000", "1140000", "2026-06-17"))
	swap.Terms.Far = new(leg("1000000", "1150000", "2026-07-17"))
	const byLeg, near, far = "ref,side,amount,rate,value date\n", "S,BUY,1000000,1.14,2026-06-17\n", "S,SELL,1000000,1.15,2026-07-17\n"
	expectEach(t, []*spec.Contract{swap}, map[string]string{
		byLeg:              "0; missing_in_book 0 C1",
		byLeg + near:       "1",
		byLeg + far + near: "2",
		"pair,amount,value date\nEURUSD,1000000,2026-06-17":    "1; missing_in_book 0 C1",
		"ref,rate,far rate,far value date\nS,1.14,,2026-07-17": "0; differs 2 C1 far_rate[|1.15]",
		byLeg + far:         "1; missing_in_book 0 C1",
		byLeg + near + near: "1; duplicate 3 C1",
		byLeg + near + strings.Replace(far, "1.15", "1.16", 1):        "1; differs 3 C1 rate[1.16|1.15]",
		"ref,rate,far rate,far value date\nS,1.14,1.151,2026-07-20\n": "0; differs 2 C1 far_rate[1.151|1.15] far_date[2026-07-20|2026-07-17]",
	})
	if got := must(reconciled([]*spec.Contract{swap}, []byte("pair,"+byLeg+"EURUSD,"+near), reconcile.Options{})).Unchecked; fmt.Sprint(got) != "[far_date]" {
		t.Errorf("a swap's near leg leaves %v unchecked", got)
	}
	option := contract(2, "O", spec.Sell, spec.Option, "EUR/USD", leg("1000000", "1250000", "2026-07-17"))
	option.Terms.ValuationDate = must(spec.ParseDate("2026-07-15"))
	option.Terms.Option = &spec.OptionTerms{Right: spec.Call, Cut: spec.NewYorkCut, Premium: spec.Dollars(decimal.NewFromInt(12000))}
	const heading = "pair,side,call/put,notional,strike,expiry,delivery date,cut,premium\n"
	expectEach(t, []*spec.Contract{option}, map[string]string{
		heading + "EURUSD,S,C,1000000,1.25,2026-07-15,2026-07-17,NY,12000":  "1",
		heading + "USDEUR,S,P,1250000,0.8,2026-07-15,2026-07-17,NY,-12000":  "1",
		"ref,ccy,amount,c/p\nO,USD,-1250000,PUT":                            "1",
		"ref,ccy,amount,c/p\nO,USD,-1250000,CALL":                           "0; differs 2 C2 right[PUT|CALL]",
		"ref,buy ccy,sell ccy\nO,EUR,USD":                                   "0; differs 2 C2 side[|SELL]",
		"ref,expiry,fixing date\nO,2026-07-15,2026-07-14":                   "0; differs 2 C2 valuation_date[2026-07-14|2026-07-15]",
		"ref,expiry,fixing date\nO,2026-07-14,2026-07-15":                   "0; differs 2 C2 expiry_date[2026-07-14|2026-07-15]",
		heading + "EURUSD,S,P,1000000,1.25,2026-07-14,2026-07-17,TOK,12001": "0; differs 2 C2 valuation_date[2026-07-14|2026-07-15] right[PUT|CALL] cut[TOK|NEW_YORK] premium[12001.00|12000.00]",
	})
}

func TestACarelessRowDoesNotMatch(t *testing.T) {
	const flows, torn = "ccy1,ccy2,amount 1,amount 2,value date\n", "0; differs 2 C2 side[BUY and SELL|SELL]"
	expectEach(t, outrights()[1:], map[string]string{
		flows + "EUR,USD,2000000,-2286430,2026-08-03":                       "0; differs 2 C2 side[BUY|SELL]",
		flows + "EUR,USD,-2000000,-2286430,2026-08-03":                      "1",
		"ref,quote amount\nA-2,-2286430":                                    "0; differs 2 C2 side[BUY|SELL]",
		"ref,side,base amount,quote amount\nA-2,SELL,2000000,-2286430":      torn,
		"ref,side,base amount,quote amount\nA-2,SELL,-2000000,-2286430":     "1",
		"ref,side,ccy,base amount,quote amount\nA-2,B,USD,-2000000,2286430": "1",
		"ref,ccy,base amount,quote amount\nA-2,USD,-2000000,2286430":        "1",
		"ref,ccy,base amount,quote amount\nA-2,USD,2000000,-2286430":        "0; differs 2 C2 side[BUY|SELL]",
		"ref,sell ccy,sell amount\nA-2,USD,2286430":                         "0; differs 2 C2 side[BUY|SELL]",
		"ref,side,buy ccy\nA-2,SELL,EUR":                                    torn,
		"ref,buy ccy\nA-2,GBP":                                              "0; differs 2 C2 side[|SELL]",
		"ref,base amount,quote amount,rate\nA-2,0,2286430,1.143215":         "0; differs 2 C2 amount[0|2000000.00]",
		"ref,amount,counter amount\nA-2,2000000,":                           "0; differs 2 C2 quote_amount[|2286430.00]",
		"ref,side,ccy\nA-2,SELL,GBP":                                        "0; differs 2 C2 currency[GBP|EUR/USD]",
		"ref,pair,ccy2\nA-2,EURUSD,GBP":                                     "0; differs 2 C2 pair[EUR/USD and GBP|EUR/USD]",
		"ref,rate,strike\nA-2,1.2,1.143215":                                 "0; differs 2 C2 rate[1.2|1.143215]",
	})
	expectEach(t, outrights(), map[string]string{
		flows + "USD,INR,1000000,96125000,2026-07-17\nEUR,USD,-2000000,2286430,2026-08-03": "1; differs 2 C1 side[BUY and SELL|BUY]",
		"ref,amount,quote amount,rate\n123,,96125000,96.125\nA-2,-2000000,,1.143215":       "1; differs 2 C1 side[|BUY]",
	})
}

func TestTotalsArePassedOverAndTradesAreNot(t *testing.T) {
	const book = "Desk,ref,pair,side,currency,amount\nA,123,USD/INR,BUY,USD,1000000\n"
	expectEach(t, outrights()[:1], map[string]string{
		book + ",Total,,,USD,1000000":        "1",
		book + "Total,,,,USD,1000000":        "1",
		book + ",,,Total,USD,1000000":        "1",
		book + ",Subtotal,USD/INR,,,1000000": "1",
		book + ",Total:,1 trade,,,1000000":   "1",
		book + ",TOTAL,USD/INR,SELL,USD,5":   "1; missing_at_house 3",
		"ref,amount\n123,1000000\nTOTAL-9,5": "1; missing_at_house 3",
	})
}

func TestAMatchSaysWhichTermsItDidNotCheck(t *testing.T) {
	for book, want := range map[string]string{
		"ref,Betrag\n123,5": "[pair side amount rate settlement_date]",
		"ref,pair,amount,value date\n123,USDINR,1000000,2026-07-17":   "[side rate]",
		"buy ccy,buy amt,sell ccy,sell amt,maturity\n":                "[]",
		"ccy1,ccy2,amount 1,amount 2,maturity\nUSD,INR,1,-9,20260717": "[]",
	} {
		if got := must(reconciled(outrights(), []byte(book), reconcile.Options{})).Unchecked; fmt.Sprint(got) != want {
			t.Errorf("%s leaves %v unchecked, want %s", book, got, want)
		}
	}
}

func TestThousandsOfFillsOfOneOrderFindTheirOwn(t *testing.T) {
	const fills = 2000
	var contracts []*spec.Contract
	book := "ref,pair,amount,value date\n"
	for i := range fills {
		contracts = append(contracts, contract(i, "ORDER", spec.Buy, spec.Forward, "EUR/USD", leg(fmt.Sprint(1000+i), "2000", "2026-08-03")))
		book += fmt.Sprintf("ORDER,EUR/USD,%d,2026-08-03\n", 1000+fills-i)
	}
	expectEach(t, contracts, map[string]string{book: "1999; differs 2 C0 base_amount[3000.00|1000.00]"})
}

func TestWhatIsAmbiguousIsAskedFor(t *testing.T) {
	mapping := func(text string) reconcile.Options {
		return reconcile.Options{Mapping: must(reconcile.ParseMapping(text))}
	}
	for _, c := range []struct {
		book, refusal string
		answer        reconcile.Options
	}{
		{"ref,Value Date\nA-2,03/08/2026\n", `line 2, column Value Date, value "03/08/2026": the day or the month could come first`, reconcile.Options{DateOrder: "dmy"}},
		{"ref,Value Date\nA-2,08/03/26\n", "the day, the month or the year could come first", reconcile.Options{DateOrder: "mdy"}},
		{"ref,maturity\n123,46220\n```\n", "a spreadsheet's count of days", mapping("ignore=maturity")},
		{"ref;rate\n123;96.125\n", "say which, with decimal=point or decimal=comma", reconcile.Options{DecimalMark: "point"}},
		{"ref,rate\n123,\"96,125\"\n", "could group thousands", reconcile.Options{DecimalMark: "comma"}},
		{"Nr,Betrag\n123,1000000\n", `no heading is known in "Nr,Betrag"`, mapping("reference=nr, amount=Betrag")},
		{"ref,Amount,Notional\n123,5,1000000\n", `both "Amount" and "Notional" could be the amount`, mapping("amount=Notional")},
		{"ref,side\n123,Kauf\n", `column side, value "Kauf": write BUY or SELL`, mapping("ignore=side")},
		{"\"No, ours\",side\n123,BUY\n", "a row needs an ID or a reference", mapping(`"reference=No, ours"`)},
		{"ref,uti\n1.23457E+11,UTI1\n", "has made a number of it", mapping("ignore=ref")},
	} {
		if got := outcome(outrights(), c.book, reconcile.Options{}); !strings.Contains(got, c.refusal) {
			t.Errorf("%s gives %s, want %s", c.book, got, c.refusal)
		}
		if got := outcome(outrights(), c.book, c.answer); !strings.HasPrefix(got, "1; missing_in_book") {
			t.Errorf("%s gives %s once it is explained", c.book, got)
		}
	}
	if got := outcome(nil, "ref,Size\n", mapping("amount=Sise")); !strings.Contains(got, `there is no column "Sise"`) {
		t.Errorf("a slip in a mapping gives %s", got)
	}
	if got := outcome(nil, "ref,maturity\n1,17/07/2026\n", reconcile.Options{DateOrder: "mdy"}); !strings.Contains(got, "the month was said to come first") {
		t.Errorf("the wrong order gives %s", got)
	}
	for _, text := range []string{"amount", "size=Size", "amount=A,amount=B", "amount=A,rate=a", `"`} {
		if _, err := reconcile.ParseMapping(text); err == nil {
			t.Errorf("%s passes for a mapping", text)
		}
	}
}

// FuzzBook holds that every row is accounted for, and that no contract is both paired and missing.
func FuzzBook(f *testing.F) {
	f.Add([]byte("ref,pair,side,amount,rate,value date\n123,USD/INR,BUY,1000000,96.125,2026-07-17\n123,INR/USD,S,(5),1E-2,17/07/2026\n"))
	f.Add([]byte("Buy Ccy;Buy Amt;Sell Ccy;Sell Amt;Maturity;far rate;premium;c/p\nUSD;1.000,5;INR;3;17 Jul 2026;0;1;C\nTotal;5\n"))
	f.Add(xlsx("", sheetOf(words("ref", "rate"), words("123")+number("96.125"))))
	f.Fuzz(func(t *testing.T, data []byte) { checkAccounted(t, data) })
}

// FuzzSheet gets past the zip's checksums, which would stop nearly every change to a whole workbook.
func FuzzSheet(f *testing.F) {
	f.Add(sheetOf(words("ref", "rate", "value date"), `<c r="A2" t="s"><v>0</v></c>`+number("9.6125E+1")+number("46220")))
	f.Fuzz(func(t *testing.T, sheet string) { checkAccounted(t, xlsx("", sheet)) })
}

func checkAccounted(t *testing.T, data []byte) {
	r, err := reconciled(outrights(), data, reconcile.Options{})
	if err != nil {
		return
	}
	paired := r.Matched + r.Counts[reconcile.Differs]
	if paired+r.Counts[reconcile.Duplicate]+r.Counts[reconcile.MissingAtHouse] != r.Rows || paired+r.Counts[reconcile.MissingInBook] != len(outrights()) {
		t.Errorf("%d rows give %d matches and %v", r.Rows, r.Matched, r.Counts)
	}
}
