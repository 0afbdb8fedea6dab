package spec_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/spec"
)

func TestIdentifiers(t *testing.T) {
	for id, want := range map[string]string{"aaaagb2l": "AAAAGB2LXXX", "AAAAGB2LXXX": "AAAAGB2LXXX", "AAAAGB2L001": "AAAAGB2L001", "aaa": "AAA"} {
		expect(t, id, spec.NormalID(id), want)
	}
	client := spec.Party{Code: "FUNDKYKYXXX", BIC: "fundkyky", LEI: "549300abcdefghijkl12"}
	expect(t, "identifiers", strings.Join(client.Identifiers(), " "), "FUNDKYKYXXX 549300ABCDEFGHIJKL12")
	for text, want := range map[string]string{"AAA/H": "AAA/H", "AAA": "", "AAA/": "", "/H": ""} {
		account, _ := spec.ParseAccountID(text)
		expect(t, text, account.String(), want)
	}
}

func TestSeenByHidesTheOtherMember(t *testing.T) {
	side := func(member spec.PartyCode) spec.Clearing {
		booking := spec.Booking{Account: spec.AccountID{Member: member, Name: "H"}, SubAccount: "DESK"}
		return spec.Clearing{Booking: booking, UTI: "UTI" + string(member), Private: "short of cover"}
	}
	public := func(member spec.PartyCode) spec.Clearing {
		return spec.Clearing{Booking: spec.Booking{Account: spec.AccountID{Member: member}}, UTI: "UTI" + string(member)}
	}
	trade := spec.Trade{Source: "MATCHER", ExecutedOn: "VENUE", Buying: side("AAA"), Selling: side("BBB")}
	for party, want := range map[spec.PartyCode][2]spec.Clearing{
		"AAA": {side("AAA"), {}}, "BBB": {{}, side("BBB")}, "CCC": {},
		"MATCHER": {public("AAA"), public("BBB")}, "VENUE": {public("AAA"), public("BBB")},
	} {
		seen := trade.SeenBy(party)
		expect(t, string(party), [2]spec.Clearing{seen.Buying, seen.Selling}, want)
		expect(t, string(party)+" involved", trade.Involves(party), party != "CCC")
	}
	expect(t, "the original", [2]spec.Clearing{trade.Buying, trade.Selling}, [2]spec.Clearing{side("AAA"), side("BBB")})
}
