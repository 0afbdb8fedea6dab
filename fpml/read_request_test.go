package fpml_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
)

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		declared, id string
		written      encoding.Encoding
	}{
		{"UTF-8", "Zürich€", unicode.UTF8BOM},
		{"ISO-8859-1", "Zürich€", unicode.UTF8BOM},
		{"UTF-16", "Zürich€", unicode.UTF8},
		{"UTF-16", "Zürich€", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"UTF-8", "Zürich€", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		{"UTF-16LE", "Zürich€", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{"UTF-16BE", "Zürich€", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		{"UTF-32", "Zürich€", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
		{"windows-1252", "Zürich€", charmap.Windows1252},
		{"Cp1252", "Zürich€", charmap.Windows1252},
		{"ISO-8859-1", "Zürich", charmap.ISO8859_1},
		{"Shift_JIS", "東京", japanese.ShiftJIS},
	} {
		document, err := c.written.NewEncoder().String(edit(t, requestFor(t, spec.NDF), "UTF-8", c.declared, "T-1", c.id))
		if err != nil {
			t.Fatal(err)
		}
		checkSame(t, readPart(t, document), submission(c.id, termsOf(spec.NDF)))
	}
}

func TestUnreadableRequests(t *testing.T) {
	ndf := requestFor(t, spec.NDF)
	inside := func(text string) string { return edit(t, ndf, "<trade>", text+"<trade>") }
	var attributes strings.Builder
	for i := range 65 {
		fmt.Fprintf(&attributes, ` a%d=""`, i)
	}
	for words, document := range map[string]string{
		"is empty":                         "",
		"is not XML":                       `{"trade": 1}`,
		"unexpected EOF":                   ndf[:len(ndf)/2],
		"line 3: element <a> closed":       "<r>\n<a>\n</b></r>",
		"second root":                      ndf + "<more/>",
		"DOCTYPE":                          edit(t, ndf, "?>", "?><!DOCTYPE requestClearing>"),
		"DTDs and entities":                edit(t, ndf, "?>", `?><!DOCTYPE r [<!ENTITY id "T-1">]>`, ">T-1<", ">&id;<"),
		"entity declaration":               inside("<!ENTITY a 'b'>"),
		"invalid character entity":         edit(t, ndf, "T-1", "&nbsp;"),
		"line 1 has the byte 0xFC":         edit(t, ndf, "T-1", "Z\xFCrich"),
		`encoding "EBCDIK"`:                edit(t, ndf, "UTF-8", "EBCDIK"),
		"prefix of x:y is not declared":    inside("<x:y/>"),
		"attribute href twice":             edit(t, ndf, `href="party1"`, `href="party2" href="party1"`),
		"the limit is 8388608":             ndf + strings.Repeat(" ", fpml.MaxDocumentSize),
		"elements and comments; the limit": inside(strings.Repeat("<a/>", 200_000)),
		"attributes; the limit is 200000":  inside(strings.Repeat(`<a b="" c=""/>`, 100_001)),
		"65 attributes":                    inside("<a" + attributes.String() + "/>"),
		"more than 64 deep":                inside(strings.Repeat("<a>", 64) + strings.Repeat("</a>", 64)),
		"root is {}requestClearing":        edit(t, ndf, ` xmlns="http://www.fpml.org/FpML-5/confirmation"`, ""),
		"is not FpML":                      edit(t, ndf, "www.fpml.org/FpML-5", "www.fpml.org.example/FpML-5"),
		"requestConfirmation is not":       edit(t, ndf, "requestClearing", "requestConfirmation"),
		"has no trade":                     edit(t, ndf, element(ndf, "trade"), ""),
		"has trade after trade":            inside(element(ndf, "trade")),
		"has trade after deClear":          inside("<deClear/>"),
		"has no header":                    edit(t, ndf, element(ndf, "header"), ""),
	} {
		t.Run(words, func(t *testing.T) {
			request, reason := fpml.ReadRequest([]byte(document), matcher)
			wantReason(t, reason, spec.Malformed, words)
			if request.Body != nil || request.Party != matcher.Code {
				t.Errorf("got %+v from %q", request.Body, request.Party)
			}
		})
	}
	if request, _ := fpml.ReadRequest([]byte(edit(t, ndf, "requestClearing", "requestConfirmation")), matcher); request.Origin != origin {
		t.Errorf("a message of the wrong type lost its origin: %+v", request.Origin)
	}
	if part := readPart(t, inside(strings.Repeat("<a>", 63)+strings.Repeat("</a>", 63))); part.Fault != nil {
		t.Errorf("a document at the limit of depth got %v", part.Fault)
	}
}

func TestPackages(t *testing.T) {
	want := packageOf(500, termsOf(spec.Swap))
	parts := readBody[spec.Presentation](t, write(t, presentation(want...))).Parts
	if len(parts) != len(want) {
		t.Fatalf("got %d parts", len(parts))
	}
	for i, part := range parts {
		checkSame(t, part, want[i])
	}
	checkSame(t, readPart(t, write(t, presentation(want[3]))), want[3])

	pair := compact(t, presentation(packageOf(2, termsOf(spec.NDF))...))
	for _, part := range readBody[spec.Presentation](t, edit(t, pair, "<size>2<", "<size>3<")).Parts {
		wantReason(t, part.Fault, spec.PackageInvalid, "has size 3 but holds 2")
	}
	parts = readBody[spec.Presentation](t, strings.Replace(pair, "<rate>96<", "<rate>97<", 1)).Parts
	if parts[0].Fault == nil || parts[1].Fault != nil || *parts[0].Package != *parts[1].Package {
		t.Errorf("a faulty part must stay in its package: %+v", parts)
	}
	parts = readBody[spec.Presentation](t, edit(t, pair, element(pair, "packageHeader"), "")).Parts
	if got := *parts[1].Package; got != (spec.Package{ID: origin.Correlation, Size: 2}) {
		t.Errorf("a package with no header is %+v", got)
	}
	wantReason(t, readPart(t, edit(t, pair, element(pair, "tradePackage"), "<tradePackage/>")).Fault, spec.PackageInvalid, "holds 0 trade")
	wantReason(t, readPart(t, edit(t, write(t, presentation(want[0])), "<size>500</size>", "")).Fault, spec.PackageInvalid, "size 0")
}

func TestPackageNamesTheVenueForAllItsTrades(t *testing.T) {
	parts := packageOf(2, termsOf(spec.NDF))
	parts[0].Venue = nil
	document := edit(t, compact(t, presentation(parts...)),
		"</packageHeader>", `<packageInformation><relatedParty><partyReference href="sef"/><role>ExecutionFacility</role></relatedParty></packageInformation></packageHeader>`,
		"</requestClearing>", `<party id="sef"><partyId>SEF</partyId></party></requestClearing>`)
	got := readBody[spec.Presentation](t, document).Parts
	if len(got[0].Venue) != 1 || got[0].Venue[0] != "SEF" {
		t.Errorf("got the venue %v", got[0].Venue)
	}
	wantReason(t, got[1].Fault, spec.Malformed, `its package names "SEF"`)
}

func TestCancellations(t *testing.T) {
	deClear := compact(t, spec.Cancellation{ClearingID: "C1", TradeID: "T-1"})
	unmarked := edit(t, deClear, "urn:novate:clearing-id", "urn:bank")
	retraction := edit(t, requestFor(t, spec.NDF), "requestClearing", "requestClearingRetracted", "<isCorrection>false</isCorrection>", "")
	lone := edit(t, retraction, element(retraction, "trade"), "", "correlationId", "other", "</header>", "</header><correlationId>T-9</correlationId>")
	byID := spec.Cancellation{ClearingID: "C1"}
	for document, want := range map[string]spec.Cancellation{
		deClear:  byID,
		unmarked: byID,
		lone:     {Correlation: "T-9"},
		edit(t, unmarked, "<sendTo>NOVATE</sendTo>", ""):                                                     byID,
		edit(t, unmarked, element(unmarked, "tradeIdentifier"), "", "NOVATE</partyId>", "MATCHER</partyId>"): byID,
		retraction: {TradeID: "T-1"},
		edit(t, retraction, "source-trade-id", "clearing-id", "T-1", "C1"): byID,
	} {
		if got := readBody[spec.Cancellation](t, document); got != want {
			t.Errorf("got %+v, want %+v from %s", got, want, document)
		}
	}
	for words, document := range map[string]string{
		`names both "T-1" and "C1"`: edit(t, deClear, "source-trade-id", "clearing-id"),
		"has no tradeId":            edit(t, deClear, "tradeIdentifier", "other"),
		"cannot be amended":         edit(t, deClear, ">false<", ">true<"),
		"withdraws a cancellation":  edit(t, deClear, "requestClearing", "requestClearingRetracted"),
		"has no trade;":             edit(t, lone, "<correlationId>T-9</correlationId>", ""),
		"cancel each":               edit(t, retraction, element(retraction, "trade"), "<tradePackage/>"),
	} {
		wantReason(t, readBody[spec.Cancellation](t, document).Fault, spec.Malformed, words)
	}
}

func TestConsentNeedsNoState(t *testing.T) {
	ask := toMember(noticeOf(clientTrade("T/1", termsOf(spec.NDF)), spec.PendingConsent, nil), "AAA", spec.Sell)
	ask.Kind = spec.ConsentRequest
	_, id, _ := strings.Cut(string(answer(t, ask)), `conversation">`)
	id, _, _ = strings.Cut(id, "<")
	reply := func(name, inReplyTo, correlation string) spec.ConsentAnswer {
		return readBody[spec.ConsentAnswer](t, fmt.Sprintf(`<%s xmlns="http://www.fpml.org/FpML-5/confirmation"><header><messageId>9</messageId>`+
			`<inReplyTo>%s</inReplyTo></header><correlationId>%s</correlationId></%[1]s>`, name, inReplyTo, correlation))
	}
	want := spec.ConsentAnswer{ClearingID: "C-T/1", Side: spec.Sell}
	if got := reply("consentRefused", id, "ours"); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	want.Grant = true
	if got := reply("consentGranted", "ours", id); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	wantReason(t, reply("consentGranted", "1", "2").Fault, spec.Malformed, "must be that of the requestConsent")
	wantReason(t, reply("consentGranted", "CONSENT/BUY/C9", id).Fault, spec.Malformed, "one requestConsent")
	for _, want := range []spec.ConsentAnswer{want, {ClearingID: "C1"}} {
		if got := readBody[spec.ConsentAnswer](t, write(t, want)); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
