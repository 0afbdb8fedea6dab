package codec_test

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/spec"
)

func answering(n spec.Notice, version spec.Protocol) spec.Notice {
	n.Answers = &spec.Origin{Party: n.Party, Protocol: version, MessageID: "M1"}
	return n
}

func TestMessagesOnTheWire(t *testing.T) {
	trade := sampleTrade(spec.NDF)
	trade.Package = nil
	novated := notice(trade, "BBB", spec.Sell, spec.Novated)
	refused := spec.Notice{At: novated.At, Status: spec.Rejected, Reason: spec.UnknownParty.Because("who?")}
	const at = "60=20260615-09:00:00.123|"
	const parties = "453=5|448=BBBBUS33XXX|447=B|452=1|448=BBB|447=D|452=4|448=FUNDKYKYXXX|447=B|452=17|448=FUND0000000000000042|447=D|452=17|448=NOVATE|447=D|452=21|"
	for _, c := range []struct {
		notice  spec.Notice
		profile codec.Profile
		want    string
	}{
		{answering(novated, spec.FIX50), fix50, "AR 571=M1|150=F|939=0|1003=C-1|17=T1|" + at + "55=USD/INR|58=NOVATED|"},
		{answering(novated, spec.FIX44), later44, "AR 571=M1|150=F|939=0|818=C-1|17=T1|" + at + "55=USD/INR|58=NOVATED|"},
		{answering(refused, spec.FIX44), stock44, "AR 571=M1|150=8|939=1|751=1|" + at + "55=[N/A]|58=REJECTED UNKNOWN_PARTY: who?|"},
		{answering(novated, spec.FpML), stock44, "AE 571=BBB-7|487=0|856=0|570=N|150=F|818=C-1|17=T1|" + at +
			"55=USD/INR|167=FOR|541=20260715|32=1000000|31=96|75=20260615|64=20260717|552=1|54=2|37=NONE|" + parties + "1=H|15=USD|120=USD|58=NOVATED|"},
		{novated, fix50, "AE 571=BBB-7|487=0|856=0|570=N|150=F|1003=C-1|17=T1|" + at + "939=0|1832=1|" +
			"55=USD/INR|167=FXNDF|541=20260715|32=1000000|31=96|1056=96000000|15=USD|120=USD|75=20260615|64=20260717|" +
			"1445=1|1446=3|1447=0|1448=INR.FBIL/INR01|1116=1|1117=VENUE|1118=D|1119=73|" +
			"1907=2|1903=NOVATE00000000000042C1S|1905=NOVATE00000000000042|1904=2|1906=0|1903=VENUE000000000000042T1|1906=1|" +
			"552=1|54=2|" + edit(parties, "0042|447=D", "0042|447=N") + "1=H|58=NOVATED|"},
	} {
		m, err := codec.Encode(c.notice, c.profile)
		if got := m.Type + " " + readable(m.Body); err != nil || got != c.want {
			t.Errorf("%v\n got %s\nwant %s", err, got, c.want)
		}
	}
}

func TestAMemberReadsBackItsTrade(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		trade := sampleTrade(spec.NDF)
		trade.Terms = drawTerms(rt)
		// Amounts that no short rate gives are the hard case for stock 4.4.
		trade.Terms.QuoteAmount = trade.Terms.QuoteAmount.Add(number(rapid.SampledFrom([]string{"0", "1"}).Draw(rt, "odd")))
		side := rapid.SampledFrom([]spec.Side{spec.Buy, spec.Sell, ""}).Draw(rt, "side")
		party := map[spec.Side]spec.PartyCode{spec.Buy: "AAA", spec.Sell: "BBB", "": "VENUE"}[side]
		profile := rapid.SampledFrom([]codec.Profile{stock44, later44, fix50}).Draw(rt, "profile")
		sent := notice(trade, party, side, spec.Novated)
		got, err := codec.DecodeNotice(encode(t, sent, profile))
		if err != nil {
			rt.Fatal(err)
		}
		want, wantUTIs := trade.Terms, [2]string{sent.Trade.Buying.UTI, sent.Trade.Selling.UTI}
		if profile == stock44 {
			want.RateOption, wantUTIs = "", [2]string{}
			if want.Option != nil {
				want.Option = &spec.OptionTerms{Right: want.Option.Right}
			}
		}
		if !got.Trade.Terms.Equal(want) || got.Side != side || got.Number != 7 || !got.At.Equal(sent.At) || got.ClearingID != "C-1" ||
			wantUTIs != [2]string{got.Trade.Buying.UTI, got.Trade.Selling.UTI} ||
			!slices.Equal(got.Trade.Buyer.IDs, trade.Buyer.IDs) || !slices.Equal(got.Trade.Seller.IDs, trade.Seller.IDs) {
			rt.Fatalf("got %+v\n%+v\nwant %+v", got, got.Trade, want)
		}
	})
}

func TestRequestsReadBack(t *testing.T) {
	bodies := []spec.Body{
		spec.Cancellation{ClearingID: "C-1"},
		spec.ConsentAnswer{ClearingID: "C-1", Side: spec.Sell, Grant: true},
		spec.ConsentAnswer{ClearingID: "C-1"},
	}
	for _, profile := range profiles {
		for _, body := range bodies {
			messages, err := codec.EncodeRequest(spec.Request{Body: body}, profile)
			if err != nil {
				t.Fatal(err)
			}
			if got, _ := codec.Decode(frame(profile.Version, messages[0])); got.Body != body {
				t.Errorf("got %+v, want %+v", got.Body, body)
			}
		}
		var parts []spec.Part
		for _, product := range spec.Products() {
			parts = append(parts, spec.Part{Submission: sampleTrade(product).Submission})
		}
		messages, err := codec.EncodeRequest(spec.Request{Origin: spec.Origin{MessageID: "M"}, Body: spec.Presentation{Parts: parts}}, profile)
		if err != nil || len(messages) != len(parts) || !bytes.HasPrefix(messages[5].Body, []byte("571=M-6\x01")) {
			t.Fatalf("got %q, %v", messages, err)
		}
		for i, message := range messages {
			got, want := decodeTrade(t, frame(profile.Version, message)), parts[i].Submission
			same := got.Terms.Equal(want.Terms) && got.Terms.Product == want.Terms.Product
			if got.Terms = want.Terms; !same || !reflect.DeepEqual(got, want) {
				t.Errorf("%s read back as %+v", readable(message.Body), got)
			}
		}
	}
}

func TestARequestThatWouldChangeIsNotWritten(t *testing.T) {
	london := sampleTrade(spec.Option).Submission
	london.Terms.Option.Cut = "16:00 GBLO"
	for _, body := range []spec.Body{
		nil,
		spec.Cancellation{TradeID: "T1"},
		spec.Presentation{Parts: []spec.Part{{}}},
		spec.Presentation{Parts: []spec.Part{{Submission: london}}},
		spec.Presentation{Parts: []spec.Part{{Submission: sampleTrade(spec.NDF).Submission, Fault: spec.Malformed.Because("bad")}}},
	} {
		if messages, err := codec.EncodeRequest(spec.Request{Body: body}, fix50); err == nil {
			t.Errorf("%+v was written as %q", body, messages)
		}
	}
}

func TestAConsentRequestIsAnsweredByItsID(t *testing.T) {
	request := notice(sampleTrade(spec.NDF), "AAA", spec.Buy, spec.PendingConsent)
	request.Kind = spec.ConsentRequest
	sent := readable(encode(t, request, fix50))
	_, id, _ := strings.Cut(sent, "|571=")
	id, _, _ = strings.Cut(id, "|")
	got, _ := codec.Decode(inbound(spec.FIX50, "571=M1|856=2|572="+id+"|"))
	if got.Body != (spec.ConsentAnswer{ClearingID: "C-1", Side: spec.Buy, Grant: true}) {
		t.Errorf("got %+v", got.Body)
	}
	// The trade has novated since, and a repeat must not show it.
	if !strings.Contains(sent, "|856=1|") || !strings.Contains(sent, "|58=PENDING CONSENT|") || strings.Contains(sent, house.LEI) {
		t.Errorf("sent %s", sent)
	}
}

func TestStatusesReadBack(t *testing.T) {
	for _, profile := range profiles {
		for _, sent := range everyNotice(profile.Version) {
			got, err := codec.DecodeNotice(encode(t, sent, profile))
			if err != nil || got.Text() != sent.Text() || got.Status != sent.Status || got.Kind != sent.Kind ||
				got.ClearingID != sent.ClearingID || (got.Answers == nil) != (sent.Answers == nil) {
				t.Errorf("got %+v, %v; want %+v", got, err, sent)
			}
		}
	}
}

func TestANoticeWithNoTradeIsUnsupported(t *testing.T) {
	refusal := answering(spec.Notice{Kind: spec.StatusNotice, Status: spec.CancelRejected}, spec.API)
	for _, trade := range []*spec.Trade{nil, {ID: "C-1"}} {
		refusal.Trade = trade
		if _, err := codec.Encode(refusal, fix50); !errors.Is(err, codec.ErrUnsupported) {
			t.Errorf("got %v", err)
		}
	}
}

func TestARefusedHTTPRequestDoesNotRejectItsTrade(t *testing.T) {
	late := answering(notice(sampleTrade(spec.NDF), "AAA", spec.Buy, spec.Rejected), spec.API)
	if message, err := codec.Encode(late, fix50); !errors.Is(err, codec.ErrUnsupported) {
		t.Errorf("a novated trade was reported as %s", readable(message.Body))
	}
	late.Trade.Status = spec.Rejected
	if _, err := codec.Encode(late, fix50); err != nil {
		t.Errorf("a rejected trade was not reported: %v", err)
	}
}

func TestTextCannotLeaveItsField(t *testing.T) {
	const odd = "a\x01939=0\r\n\xffé"
	trade := sampleTrade(spec.NDF)
	trade.TradeID, trade.PriorUTI, trade.Buyer.IDs, trade.Terms.RateOption, trade.Package.ID = odd, odd, []string{odd}, odd, odd
	n := notice(trade, "AAA", spec.Buy, spec.Rejected)
	n.Reason = spec.Malformed.Because("%s", odd)
	ack := answering(n, spec.FIX50)
	ack.Answers.MessageID = odd
	for _, n := range []spec.Notice{n, ack} {
		sent := readable(encode(t, n, fix50))
		if strings.Contains(sent, "|939=0") || strings.ContainsFunc(sent, func(r rune) bool { return r < ' ' || r > '~' }) ||
			!strings.Contains(sent, "|58=REJECTED MALFORMED: a 939=0  ??|") {
			t.Errorf("sent %q", sent)
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	novated := notice(sampleTrade(spec.NDF), "AAA", spec.Buy, spec.Novated)
	for name, n := range map[string]spec.Notice{"AE": novated, "AR": answering(novated, spec.FIX50)} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := codec.Encode(n, fix50); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
