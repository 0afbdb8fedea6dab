package codec_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/spec"
)

func contributed(fields string) spec.Contribution {
	return codec.DecodeQuotes([]byte(strings.ReplaceAll("8=FIX.4.4|35=W|"+fields, "|", "\x01"))).Body.(spec.Contribution)
}

func TestQuotesAreReadAsMidsAndWrittenBack(t *testing.T) {
	const want = "[{EUR/USD spot  1.13905} {EUR/USD points O/N -0.00001} {EUR/USD points 12M 0.02} {EUR/USD rr25 1W -0.003}]"
	got := contributed("55=EURUSD|268=6|269=0|270=1.139|269=H|63=1|1027=-0.00001|269=1|270=1.1391|63=0|269=H|270=1.159|63=Y1|1027=0.02|" +
		"269=0|270=-0.004|63=W1|20002=RR25|269=1|270=-0.002|63=1W|20002=RR25|")
	messages, err := codec.EncodeRequest(spec.Request{Body: got}, codec.Profile{Version: spec.FIX44})
	if err != nil || fmt.Sprint(got.Quotes) != want {
		t.Fatalf("got %v and %v", got, err)
	}
	if back := contributed(string(messages[0].Body)); fmt.Sprint(back.Quotes) != want {
		t.Errorf("read back %v", back)
	}
}

func TestUnsoundQuotesAreRefusedWhole(t *testing.T) {
	for fields, words := range map[string]string{
		"268=0|":                               "no entry",
		"268=1|269=0|270=1|":                   "only one side",
		"268=1|269=2|270=1|":                   "(269)",
		"268=2|269=0|270=2|269=1|270=1|":       "above the offer",
		"268=2|269=0|270=0|269=1|270=2|":       "above zero",
		"268=2|269=H|270=1|269=H|270=2|":       "two entries",
		"268=1|269=H|270=1|63=M1|":             "(1027) is missing",
		"268=1|269=H|270=1|1027=0.1|":          "(63) is missing",
		"167=FXFWD|268=1|269=H|270=1|":         "(63) is missing",
		"268=1|269=H|270=1|63=M1|20002=SMILE|": "(20002)",
	} {
		if got := contributed("55=EUR/USD|" + fields); got.Quotes != nil || got.Fault == nil || !strings.Contains(got.Fault.Text, words) {
			t.Errorf("%s: got %v, want a fault with %q", fields, got, words)
		}
	}
}

func TestNewsCarriesAWholeEvent(t *testing.T) {
	event := &spec.Event{
		Name: "payment call", Reference: "CALL-7", Account: spec.AccountID{Member: "AAA", Name: "H"}, Date: spec.NewDate(2026, 6, 16),
		Money: &spec.Money{Currency: spec.USD, Amount: decimal.New(-25005, -1)}, Text: "Pay; amount=1",
	}
	message, err := codec.Encode(spec.Notice{Number: 4, Kind: spec.EventNotice, Event: event}, codec.Profile{Version: spec.FIX44})
	body := strings.ReplaceAll(string(message.Body), "\x01", "|")
	if err != nil || !strings.HasSuffix(body, "|148=payment call|33=7|58=number=4|58=reference=CALL-7|58=account=AAA/H|58=currency=USD|58=amount=-2500.5|58=date=2026-06-16|58=text=Pay; amount=1|") {
		t.Fatalf("got %s and %v", body, err)
	}
	back, err := codec.DecodeNotice(append([]byte("35=B\x01"), message.Body...))
	if err != nil || back.Number != 4 || !reflect.DeepEqual(back.Event, event) {
		t.Errorf("read back %+v and %v", back, err)
	}
}
