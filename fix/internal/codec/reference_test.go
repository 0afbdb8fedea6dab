package codec_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/spec"
)

func TestEachSideKeepsItsOwnReferenceAndNoneRefusesATrade(t *testing.T) {
	for name, c := range map[string]struct{ body, buyer, seller string }{
		"both":            {edit(ndf, "54=1|", "54=1|11=A-1|", "54=2|", "54=2|11=B-1|"), "A-1", "B-1"},
		"seller first":    {ndfTerms + "552=2|" + seller + "11=B-1|" + buyer, "", "B-1"},
		"at the top":      {"11=A-1|" + ndf, "", ""},
		"after the sides": {sides + ndfTerms + "11=A-1|", "", ""},
		"before its side": {edit(ndf, "54=1|", "11=A-1|54=1|", "54=2|", "11=B-1|54=2|"), "", ""},
		"twice":           {edit(ndf, "54=1|", "54=1|11=A-1|", "54=2|", "11=B-1|54=2|"), "", ""},
		"blank, NONREF":   {edit(ndf, "54=1|", "54=1|11=|", "54=2|", "54=2|11=NONREF|"), "", ""},
		"unfit to keep":   {edit(ndf, "54=1|", "54=1|11=é|", "54=2|", "54=2|11="+strings.Repeat("9", 141)+"|"), "", ""},
	} {
		for _, version := range versions {
			if got := decodeTrade(t, inbound(version, c.body)); got.Buyer.Reference != c.buyer || got.Seller.Reference != c.seller {
				t.Errorf("%s in %s: the references are %q and %q", name, version, got.Buyer.Reference, got.Seller.Reference)
			}
		}
	}
}

func TestNoReportCarriesAReference(t *testing.T) {
	trade := sampleTrade(spec.NDF)
	trade.Buyer.Reference, trade.Seller.Reference = "OWN-A", "OWN-B"
	if sent := readable(encode(t, notice(trade, "AAA", spec.Buy, spec.Novated), stock44)); strings.Contains(sent, "OWN-") {
		t.Errorf("a client with the released dictionary would refuse %s", sent)
	}
}
