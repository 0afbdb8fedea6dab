package fix_test

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// handEdited has a wrong length and a wrong checksum.
const handEdited = "8=FIXT.1.1|9=1|35=AE|571=M1|55=USD/INR|167=FXNDF|32=1000000|31=96|75=20260615|64=20260717|541=20260715|552=2|" +
	"54=1|453=1|448=AAAAGB2LXXX|447=B|452=1|54=2|453=1|448=BBBBUS33XXX|447=B|452=1|10=000|"

func partedBy(separator string) string { return strings.ReplaceAll(handEdited, "|", separator) }

func TestReadTheSamples(t *testing.T) {
	want := spec.Terms{
		Product: spec.NDF, TradeDate: spectest.Date("2026-06-15"), Pair: spec.Pair{Base: spec.USD, Quote: "INR"},
		Leg: spec.Leg{
			BaseAmount: spectest.Decimal("1000000"), QuoteAmount: spectest.Decimal("96000000"), SettlementDate: spectest.Date("2026-07-17"),
		},
		ValuationDate: spectest.Date("2026-07-15"), SettlementCurrency: spec.USD,
	}
	for name, version := range map[string]spec.Protocol{"ndf-fix44.fix": spec.FIX44, "ndf-fix50sp2.fix": spec.FIX50} {
		data, err := os.ReadFile(spectest.Shared(t, "samples/"+name))
		if err != nil {
			t.Fatal(err)
		}
		requests, err := fix.Read(data)
		if err != nil || len(requests) != 1 {
			t.Fatalf("%s gave %d requests, %v", name, len(requests), err)
		}
		part := requests[0].Body.(spec.Presentation).Parts[0]
		if requests[0].Origin != (spec.Origin{Protocol: version, MessageID: "MSG-1"}) || part.Fault != nil || part.TradeID != "TRADE-1" ||
			!part.Terms.Equal(want) || part.Buyer.IDs[0] != "AAAAGB2LXXX" || part.Seller.IDs[0] != "BBBBUS33XXX" {
			t.Errorf("%s gave %+v, %+v", name, requests[0].Origin, part)
		}
	}
}

func TestReadFilesAsPeopleSaveThem(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(handEdited + "\r\n")
	if err != nil {
		t.Fatal(err)
	}
	bare := strings.TrimSuffix(handEdited, "|")
	for name, c := range map[string]struct {
		file   string
		trades int
	}{
		"SOH":               {partedBy("\x01"), 1},
		"caret":             {partedBy("^A") + "\n\n", 1},
		"spaced":            {partedBy(" | "), 1},
		"named":             {partedBy("<SOH>"), 1},
		"escaped":           {strings.Repeat(partedBy(`\001`), 2), 2},
		"a field a line":    {partedBy("\r\n"), 1},
		"wrapped":           {strings.Replace(handEdited, "552=2|", "552=2|\r\n", 1), 1},
		"wrapped SOH":       {strings.Replace(partedBy("\x01"), "552=2\x01", "552=2\x01\r\n  ", 1), 1},
		"byte-order mark":   {"\uFEFF" + handEdited, 1},
		"UTF-16":            {utf16, 1},
		"no last separator": {bare + "\r\n" + bare, 2},
		"no line ends":      {handEdited + partedBy("\x01") + handEdited, 3},
		"log": {
			"09:00:00 : 8=FIXT.1.1|9=5|35=A|58=FIX.4.4|554=x|10=001|\n09:00:01 : " + bare + " (in)\n" +
				"09:00:02 : 8=FIXT.1.1|9=5|35=AR|571=M1|10=001|\n", 1,
		},
	} {
		requests, err := fix.Read([]byte(c.file))
		if err != nil || len(requests) != c.trades {
			t.Errorf("%s gave %d requests, %v", name, len(requests), err)
		}
		for _, request := range requests {
			if fault := request.Body.(spec.Presentation).Parts[0].Fault; fault != nil || string(request.Raw) != partedBy("\x01") {
				t.Errorf("%s gave %q, %v", name, request.Raw, fault)
			}
		}
	}
}

func TestReadKeepsADataFieldWhole(t *testing.T) {
	file := strings.Replace(partedBy("\x01"), "571=", "354=10\x01355=\xe9\x01\r\n\x0110=1\x00\x01571=", 1)
	requests, err := fix.Read([]byte(file))
	if err != nil || string(requests[0].Raw) != file || requests[0].Body.(spec.Presentation).Parts[0].Fault != nil {
		t.Errorf("got %+v, %v", requests, err)
	}
}

func TestReadRefusesWhatWouldLoseATrade(t *testing.T) {
	for file, says := range map[string]string{
		"":                                   "no FIX trade report",
		"8=FIX.4.4|9=5|35=0|10=000|":         "no FIX trade report",
		handEdited + "\n" + handEdited[:100]: "line 2: the message has no CheckSum (10)",
		handEdited[:100] + "\n" + handEdited: "line 1: the message has no CheckSum (10)",
		handEdited + "\n" + handEdited[3:]:   "no BeginString (8)",
		handEdited[3:] + "\n" + handEdited:   "no BeginString (8)",
		"8=FIX.4.4|9=5|35=D|10=000|":         `MsgType (35) is "D"`,
	} {
		if requests, err := fix.Read([]byte(file)); err == nil || !strings.Contains(err.Error(), says) || requests != nil {
			t.Errorf("%q gave %v; want %s", file, err, says)
		}
	}
}

func TestDictionariesAreFoundByName(t *testing.T) {
	for _, name := range append(fix.DictionaryNames(), "fix44") {
		if text, err := fix.Dictionary(name); err != nil || !bytes.Contains(text, []byte("<fix type=")) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := fix.Dictionary("FIX42"); err == nil || !strings.Contains(err.Error(), "FIX50SP2.xml") {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, separator := range []string{"|", "\x01", "^A", "\n"} {
		f.Add([]byte("in: " + partedBy(separator) + "\n" + handEdited))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		requests, err := fix.Read(data)
		if (err == nil) == (len(requests) == 0) {
			t.Fatalf("got %d requests and the error %v", len(requests), err)
		}
		for _, request := range requests {
			if request.Body == nil || !bytes.HasSuffix(request.Raw, []byte{1}) {
				t.Fatalf("got %+v", request)
			}
		}
	})
}
