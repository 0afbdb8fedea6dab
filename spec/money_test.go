package spec_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/spec"
)

func pair(text string) spec.Pair {
	return spec.Pair{Base: spec.Currency(text[:3]), Quote: spec.Currency(text[4:])}
}

func TestParseDecimal(t *testing.T) {
	longest := strings.Repeat("9", 18) + "." + strings.Repeat("9", 18)
	for text, want := range map[string]string{"-1234.50": "-1234.5", "+5": "5", ".5": "0.5", "-.5": "-0.5", "5.": "5", longest: longest} {
		got, err := spec.ParseDecimal(text)
		expect(t, text, err, nil)
		expect(t, text, got.String(), want)
	}
	for _, text := range []string{"", ".", "-", "--1", "1e3", "1,000", "1.2.3", " 1", "NaN", "9" + longest, longest + "9"} {
		_, err := spec.ParseDecimal(text)
		expect(t, text+" refused", err != nil, true)
	}
}

func TestMoneyRoundsHalvesAwayFromZero(t *testing.T) {
	for want, money := range map[string]spec.Money{
		"USD 1,000.13": spec.MoneyOf("USD", 1000.125), "USD -1,000.13": spec.MoneyOf("USD", -1000.125),
		"JPY 100,001": spec.MoneyOf("JPY", 100000.5), "KRW 3": spec.MoneyOf("KRW", 2.5), "CLP 2": spec.MoneyOf("CLP", 2.4),
	} {
		expect(t, "money", money.String(), want)
	}
}

func TestPairs(t *testing.T) {
	for _, text := range strings.Fields("EUR/USD GBP/USD AUD/USD USD/JPY USD/CHF EUR/GBP EUR/JPY EUR/CHF USD/BRL USD/INR") {
		p := pair(text)
		expect(t, text, spec.MarketPair(p.Base, p.Quote), p)
		expect(t, text, spec.MarketPair(p.Quote, p.Base), p)
	}
	for text, want := range map[string]string{"usdinr": "USD/INR", "INR/USD": "INR/USD", "USD INR": "", "USD/IN1": "", "USD/ıN": ""} {
		got, _ := spec.ParsePair(text)
		expect(t, text, got.String(), want)
	}
	for text, want := range map[string]spec.Currency{"EUR/GBP": "EUR", "EUR/USD": "USD", "USD/JPY": "USD"} {
		expect(t, text+" margin", pair(text).MarginCurrency(), want)
	}
}
