package spec_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// leg takes amounts as "USD 100", or "USD" if unstated, and a rate as "USD/INR 96".
func leg(receives, pays, rate string) spec.StatedLeg {
	split := func(text string) (string, decimal.NullDecimal) {
		if name, number, stated := strings.Cut(text, " "); stated {
			return name, decimal.NewNullDecimal(dec(number))
		}
		return text, decimal.NullDecimal{}
	}
	amount := func(text string) spec.StatedAmount {
		currency, number := split(text)
		return spec.StatedAmount{Currency: spec.Currency(currency), Amount: number}
	}
	l := spec.StatedLeg{Receives: amount(receives), Pays: amount(pays), Date: date("2026-07-17")}
	if quoted, number := split(rate); number.Valid {
		l.Quoted, l.Rate = pair(quoted), number
	}
	return l
}

func ticket(product spec.Product, near spec.StatedLeg) spec.Ticket {
	return spec.Ticket{Product: product, Leg: near, First: spec.Named{IDs: []string{"A"}}, Second: spec.Named{IDs: []string{"B"}}}
}

// outcome gives the refusal's code, or the buyer and who receives what.
func outcome(ticket spec.Ticket) string {
	deal, reason := ticket.Deal()
	if reason != nil {
		return string(reason.Code)
	}
	text := deal.Buyer.IDs[0] + " buys"
	if deal.Terms.Option != nil {
		text += " " + string(deal.Terms.Option.Right)
	}
	for _, flow := range deal.Terms.Flows() {
		text += fmt.Sprintf("; %s %s %s", deal.Party(flow.To).IDs[0], flow.Currency, flow.Amount)
	}
	return text
}

func TestDeal(t *testing.T) {
	const bought, inconsistent = "A buys; A USD 1000000; B INR 80000000", "INCONSISTENT_TERMS"
	for _, c := range [][4]string{
		{"USD 1000000", "INR", "USD/INR 80", bought},
		{"USD 1000000", "INR", "INR/USD 0.0125", bought},
		{"USD", "INR 80000000", "USD/INR 80", bought},
		{"USD", "INR 80000000", "INR/USD 0.0125", bought},
		{"USD 1000000", "INR 80000000", "", bought},
		{"INR", "USD 1000000", "USD/INR 80", "B buys; B USD 1000000; A INR 80000000"},
		{"USD 1", "JPY", "USD/JPY 158.5", "A buys; A USD 1; B JPY 159"},
		// 0.01% of 80,000,000 is 8,000, and the amounts govern.
		{"USD 1000000", "INR 80008000", "USD/INR 80", "A buys; A USD 1000000; B INR 80008000"},
		{"USD 1000000", "INR 80008000.01", "USD/INR 80", inconsistent},
		{"USD 1000000", "INR 79992000", "USD/INR 80", "A buys; A USD 1000000; B INR 79992000"},
		{"USD 1000000", "INR 79991999.99", "USD/INR 80", inconsistent},
		{"USD 1000100", "INR 80000000", "INR/USD 0.0125", "A buys; A USD 1000100; B INR 80000000"},
		{"USD 1000100.01", "INR 80000000", "INR/USD 0.0125", inconsistent},
		// On a small trade one minor unit is the wider allowance, in either direction.
		{"USD 10", "JPY 801", "USD/JPY 80", "A buys; A USD 10; B JPY 801"},
		{"USD 10", "JPY 801", "JPY/USD 0.0125", "A buys; A USD 10; B JPY 801"},
		{"USD 10", "JPY 802", "USD/JPY 80", inconsistent},
		{"USD 10", "JPY 802", "JPY/USD 0.0125", inconsistent},
		{"USD 0", "INR", "USD/INR 80", inconsistent},
		{"USD 1", "INR -80", "", inconsistent},
		{"USD 1", "USD 1", "", inconsistent},
		{"USD", "INR 80", "USD/INR 0", inconsistent},
		{"USD", "INR 0.01", "USD/INR 80", inconsistent},
		{"USD 1", "INR", "USD/KRW 80", inconsistent},
		{"USD 100000000000000000", "INR", "USD/INR 80", inconsistent},
		{"USD 1", "INR", "", "MALFORMED"},
		{"USD", "INR", "USD/INR 80", "MALFORMED"},
	} {
		expect(t, fmt.Sprint(c[:3]), outcome(ticket(spec.NDF, leg(c[0], c[1], c[2]))), c[3])
	}
}

func TestOptionBuyerReceivesTheCallCurrency(t *testing.T) {
	expect(t, "call", outcome(ticket(spec.Option, leg("EUR 100", "USD", "EUR/USD 1.25"))), "A buys CALL; A EUR 100; B USD 125")
	put := ticket(spec.Option, leg("USD 125", "EUR", "USD/EUR 0.8"))
	expect(t, "put", outcome(put), "A buys PUT; A USD 125; B EUR 100")
	put.Premium = spec.MoneyOf(spec.USD, -1)
	expect(t, "negative premium", outcome(put), "INCONSISTENT_TERMS")
}

func TestSwapReversesOnALaterDate(t *testing.T) {
	swap := ticket(spec.Swap, leg("USD 125", "EUR 100", ""))
	expect(t, "one leg", outcome(swap), "MALFORMED")
	swap.Far = new(leg("EUR 100", "USD 126", ""))
	expect(t, "same day", outcome(swap), "INCONSISTENT_TERMS")
	swap.Far.Date++
	expect(t, "next day", outcome(swap),
		"B buys; B EUR 100; A USD 125; B USD 126; A EUR 100")
	swap.Far.Receives, swap.Far.Pays = swap.Far.Pays, swap.Far.Receives
	expect(t, "same direction", outcome(swap), "INCONSISTENT_TERMS")
}

func TestLegRate(t *testing.T) {
	for _, c := range [][4]string{
		{"USD/INR", "1000000", "96000000", "96"},
		{"EUR/USD", "1234567.89", "1406481.47", "1.13925"},
		{"USD/KRW", "730727.07", "1000000000", "1368.5"},
		{"EUR/GBP", "1000000", "860250", "0.86025"},
	} {
		expect(t, c[0], spec.Leg{BaseAmount: dec(c[1]), QuoteAmount: dec(c[2])}.Rate(pair(c[0])).String(), c[3])
	}
}
