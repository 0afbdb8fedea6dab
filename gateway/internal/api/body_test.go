package api

import (
	"reflect"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

func TestDecimalsAreLimitedWhereverTheyAreInABody(t *testing.T) {
	type body struct {
		spec.Money
		Rate    *decimal.Decimal `json:"rate"`
		Parties []spec.Party     `json:"parties"`
	}
	for text, want := range map[string]string{
		`{"amount": "1e999999999"}`:       "amount: ",
		`{"rate": 1e3}`:                   "rate: ",
		`{"rate": "1234567890123456789"}`: "more than 18 digits",
		`{"RATE": "1e999999999"}`:         `no field "RATE"`,
		`{"rate": true}`:                  "must be a decimal",
		`{"parties": [{}, {"settlement_limits": {"USD": "1e9"}}]}`: "parties[1].settlement_limits.USD",
		`{"parties": [{"cod": "AAA"}]}`:                            `no field "parties[0].cod"`,

		`{"parties": [{"settlement_limits": {"USD": "1e999999999"}, "settlement_limits": {}}]}`: `"settlement_limits" is in one object twice`,
	} {
		if reason := decodeJSON([]byte(text), reflect.ValueOf(new(body)).Elem()); reason == nil || !strings.Contains(reason.Text, want) {
			t.Errorf("%s gave %v, want %q", text, reason, want)
		}
	}
	var read body
	reason := decodeJSON([]byte(`{"amount": "0.10", "rate": 97.000000000000000001}`), reflect.ValueOf(&read).Elem())
	if reason != nil || read.Amount.String() != "0.1" || read.Rate.String() != "97.000000000000000001" {
		t.Errorf("read %+v, %v", read, reason)
	}
}
