package codec_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// Pieces of inbound messages, with | for SOH.
const (
	buyer    = "54=1|453=1|448=AAAAGB2LXXX|447=B|452=1|"
	seller   = "54=2|453=1|448=BBBBUS33XXX|447=B|452=1|"
	sides    = "552=2|" + buyer + seller
	heading  = "571=M1|487=0|856=0|1003=T1|75=20260615|"
	ndfTerms = heading + "55=USD/INR|167=FXNDF|32=1000000|31=96|64=20260717|541=20260715|"
	ndf      = ndfTerms + sides
	forward  = heading + "55=EUR/USD|167=FXFWD|32=1000000|31=1.14|64=20260717|" + sides
	premium  = "40212=1|40213=10|40216=USD|40217=12000|40222=20260617|"
	option   = heading + "55=EUR/USD|167=OPT|32=1000000|31=1.14|202=1.14|201=1|1193=P|1194=0|541=20260715|64=20260717|" + premium + sides
	swap     = heading + "55=EUR/USD|167=FXSWAP|32=1000000|31=1.14|555=2|" +
		"600=EUR/USD|624=1|687=1000000|588=20260617|637=1.14|600=EUR/USD|624=2|687=2000000|588=20260717|637=1.15|" + sides
)

var (
	house    = spec.House{Code: "NOVATE", LEI: "NOVATE00000000000042"}
	stock44  = codec.Profile{Version: spec.FIX44, House: house}
	later44  = codec.Profile{Version: spec.FIX44, Extended: true, House: house}
	fix50    = codec.Profile{Version: spec.FIX50, House: house}
	profiles = map[string]codec.Profile{"stock 4.4": stock44, "extended 4.4": later44, "5.0 SP2": fix50}

	date, number = spectest.Date, spectest.Decimal
)

// frame puts a true header and trailer round a body.
func frame(version spec.Protocol, m codec.Message) []byte {
	body := "35=" + m.Type + "\x0134=2\x0149=NOVATE\x0152=20260615-09:00:00.000\x0156=AAA\x01" + string(m.Body)
	raw := fmt.Appendf(nil, "8=%s\x019=%d\x01%s", version, len(body), body)
	var sum byte
	for _, b := range raw {
		sum += b
	}
	return fmt.Appendf(raw, "10=%03d\x01", sum)
}

func inbound(version spec.Protocol, body string) []byte {
	return frame(version, codec.Message{Type: "AE", Body: []byte(strings.ReplaceAll(body, "|", "\x01"))})
}

func readable(raw []byte) string { return strings.ReplaceAll(string(raw), "\x01", "|") }

// edit replaces each old piece, which must be there, with the new one after it.
func edit(body string, oldThenNew ...string) string {
	for i := 0; i < len(oldThenNew); i += 2 {
		if !strings.Contains(body, oldThenNew[i]) {
			panic("the message has no " + oldThenNew[i])
		}
		body = strings.Replace(body, oldThenNew[i], oldThenNew[i+1], 1)
	}
	return body
}

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func decodePart(t failer, raw []byte) spec.Part {
	t.Helper()
	request, err := codec.Decode(raw)
	presentation, isPresentation := request.Body.(spec.Presentation)
	if err != nil || !isPresentation || len(presentation.Parts) != 1 {
		t.Fatalf("%s gave %+v, %v; want one part", readable(raw), request.Body, err)
	}
	return presentation.Parts[0]
}

func decodeTrade(t failer, raw []byte) spec.Submission {
	t.Helper()
	part := decodePart(t, raw)
	if part.Fault != nil {
		t.Fatalf("%s was refused: %v", readable(raw), part.Fault)
	}
	return part.Submission
}

// sampleTerms has one trade of each product, in the house's form.
func sampleTerms() map[spec.Product]spec.Terms {
	rupees := spec.Terms{
		Product: spec.NDF, TradeDate: date("2026-06-15"), Pair: spec.Pair{Base: spec.USD, Quote: "INR"},
		Leg:           spec.Leg{BaseAmount: number("1000000"), QuoteAmount: number("96000000"), SettlementDate: date("2026-07-17")},
		ValuationDate: date("2026-07-15"), SettlementCurrency: spec.USD, RateOption: "INR.FBIL/INR01",
	}
	euros := spec.Terms{
		Product: spec.Forward, TradeDate: date("2026-06-15"), Pair: spec.Pair{Base: spec.EUR, Quote: spec.USD},
		Leg: spec.Leg{BaseAmount: number("1000000"), QuoteAmount: number("1140000"), SettlementDate: date("2026-07-17")},
	}
	paid := spec.Money{Currency: spec.USD, Amount: number("12000")}
	ndo, spot, vanilla := rupees, euros, euros
	ndo.Product, ndo.Option = spec.NDO, &spec.OptionTerms{Right: spec.Put, Premium: paid, PremiumDate: date("2026-06-17")}
	spot.Product, spot.SettlementDate = spec.Spot, date("2026-06-17")
	vanilla.Product, vanilla.ValuationDate = spec.Option, date("2026-07-15")
	vanilla.Option = &spec.OptionTerms{Right: spec.Call, Cut: spec.TokyoCut, Premium: paid, PremiumDate: date("2026-06-17")}
	swapped := spot
	swapped.Product = spec.Swap
	swapped.Far = &spec.Leg{BaseAmount: number("2000000"), QuoteAmount: number("2300000"), SettlementDate: date("2026-07-17")}
	return map[spec.Product]spec.Terms{
		spec.NDF: rupees, spec.NDO: ndo, spec.Spot: spot, spec.Forward: euros, spec.Swap: swapped, spec.Option: vanilla,
	}
}

func sampleTrade(product spec.Product) *spec.Trade {
	return &spec.Trade{
		ID: "C-1", Source: "VENUE", ExecutedOn: "VENUE", Status: spec.Novated,
		Submission: spec.Submission{
			TradeID: "T1", Venue: []string{"VENUE"}, PriorUTI: "VENUE000000000000042T1", Repository: "REPOSITORY",
			Package: &spec.Package{ID: "P1", Size: 2},
			Deal: spec.Deal{
				Terms:  sampleTerms()[product],
				Buyer:  spec.Named{IDs: []string{"FUNDKYKYXXX", "FUND0000000000000042"}, ClearingFirm: []string{"AAAAGB2L"}},
				Seller: spec.Named{IDs: []string{"BBBBUS33XXX"}},
			},
		},
		Buying:  spec.Clearing{Booking: spec.Booking{Account: spec.AccountID{Member: "AAA", Name: "FUND"}}, UTI: house.LEI + "C1B"},
		Selling: spec.Clearing{Booking: spec.Booking{Account: spec.AccountID{Member: "BBB", Name: "H"}}, UTI: house.LEI + "C1S"},
	}
}

func notice(trade *spec.Trade, party spec.PartyCode, side spec.Side, status spec.Status) spec.Notice {
	return spec.Notice{
		Party: party, Number: 7, At: spectest.Time("2026-06-15T10:00:00.123+01:00"), Kind: spec.StatusNotice, Status: status,
		ClearingID: trade.ID, TradeID: trade.TradeID, Side: side, Trade: trade.SeenBy(party),
	}
}

func encode(tb testing.TB, n spec.Notice, p codec.Profile) []byte {
	tb.Helper()
	message, err := codec.Encode(n, p)
	if err != nil {
		tb.Fatal(err)
	}
	return frame(p.Version, message)
}
