package api

import (
	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The records that have an ETag. The name of one that is counted is part of its rows' keys.
var (
	partyRecord        = stored("the party", ofParty((*book.State).Party))
	certificatesRecord = stored("the party's certificates", ofParty(house.CertificatesOf))
	emailRecord        = stored("the party's addresses", ofParty(addressesOf))
	coverRecord        = stored("the member's choices of cover", ofParty(collateral.ChoicesOf))
	exerciseRecord     = stored("the member's choices of exercise", ofParty(settlement.ChoicesOf))
	limitsRecord       = stored("the member's settlement limits", ofParty(settlementLimitsOf))
	calendarsRecord    = stored("the calendars", allCalendars)

	marginTermsRecord = counted("the member's grade or additional margin", oneMember)
	fundTermsRecord   = counted("the terms of a fund contribution", visibleMembers)
	tariffRecord      = counted("a tariff", visibleMembers)
	compressionRecord = counted("the orders for compression", visibleMembers)
	reductionRecord   = counted("a choice of margin reduction", visibleMembers)

	securitiesRecord   = counted("the eligible securities", allMembers)
	scenariosRecord    = counted("the stress scenarios", allMembers)
	rateOptionsRecord  = counted("the rate options", allMembers)
	fixingsRecord      = counted("the fixings", allMembers)
	expiryPricesRecord = counted("the expiry prices", allMembers)
	closesRecord       = counted("a close", allMembers)
)

func ofParty[Record any](read func(*book.State, spec.PartyCode) Record) func(*call, *book.State) Record {
	return func(c *call, s *book.State) Record { return read(s, c.named.party.Code) }
}

func addressesOf(s *book.State, party spec.PartyCode) (addresses []string) {
	box, _ := letters.Mailboxes.Get(s, string(party))
	for _, recipient := range box.Recipients {
		addresses = append(addresses, recipient.Address)
	}
	return addresses
}

func allCalendars(_ *call, s *book.State) (all []spec.Calendar) {
	for _, calendar := range book.Calendars.All(s) {
		all = append(all, calendar)
	}
	return all
}
