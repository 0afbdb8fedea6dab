package fpml_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/spec"
)

func TestASideIsKnownByItsMembersOwnTradeID(t *testing.T) {
	id := func(party, scheme, id string) string {
		return `<partyTradeIdentifier><partyReference href="` + party + `"/><tradeId tradeIdScheme="` + scheme + `">` + id + `</tradeId></partyTradeIdentifier>`
	}
	sent := clientTrade("T-1", termsOf(spec.NDF))
	document := compact(t, presentation(sent))
	href := func(partyID string) string {
		before, _, _ := strings.Cut(document, ">"+partyID+"</partyId>")
		name, _, _ := strings.Cut(before[strings.LastIndex(before, `<party id="`)+len(`<party id="`):], `"`)
		return name
	}
	client, firm, seller := href("FUNDKYKYXXX"), href("AAAAGB2LXXX"), href("BBBBUS33XXX")
	for ids, want := range map[string]string{
		"": ",",
		id(client, "x", "F-1") + id(seller, "x", "B-1"):                       "F-1,B-1",
		id(client, "x", "F-1") + id(firm, "x", "A-1"):                         "A-1,",
		id(seller, "urn:uti", "UTI-1") + id(seller, "x", "B-1"):               ",B-1",
		id(client, "x", "NONREF") + id(seller, "x", strings.Repeat("9", 141)): ",",
	} {
		got := readPart(t, strings.Replace(document, "<partyTradeInformation>", ids+"<partyTradeInformation>", 1))
		if references := got.Buyer.Reference + "," + got.Seller.Reference; references != want || got.TradeID != "T-1" {
			t.Errorf("%s gives the trade %s the references %q, want %q", ids, got.TradeID, references, want)
		}
	}
	sent.Buyer.Reference, sent.Seller.Reference = "A-1", "B-1"
	checkSame(t, readPart(t, write(t, presentation(sent))), sent)
}
