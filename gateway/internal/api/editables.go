package api

import (
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/changes"
	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/revision"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The records that have an ETag. The name of one that is counted is part of its rows' keys.
var (
	partyRecord        = stored("the party", ofParty((*book.State).Party)).within(partiesRecord)
	certificatesRecord = stored("the party's certificates", ofParty(house.CertificatesOf))
	emailRecord        = stored("the party's addresses", ofParty(addressesOf))
	coverRecord        = stored("the member's choices of cover", ofParty(collateral.ChoicesOf))
	exerciseRecord     = stored("the member's choices of exercise", ofParty(settlement.ChoicesOf))
	limitsRecord       = stored("the member's settlement limits", ofParty(settlementLimitsOf))
	secondPersonRecord = stored("the member's choice of a second person", ofParty(approval.IsChosenBy))
	calendarsRecord    = stored("the calendars", allCalendars)
	settingsRecord     = stored("a setting or an announcement", settingsAndChanges)
	rateOptionsRecord  = stored("the rate options", rateOptionsIn)
	closesRecord       = stored("a close", stagesOfCloses)
	conversionsRecord  = stored("the conversions that are waiting", visibleConversions)
	bidsRecord         = stored("the bids", visibleBids)

	marginTermsRecord = counted("the member's grade or additional margin", oneMember)
	fundTermsRecord   = counted("the terms of a fund contribution", visibleMembers)
	affiliateRecord   = counted("the notice of an affiliate", visibleMembers)
	tariffRecord      = counted("a tariff", visibleMembers)
	compressionRecord = counted("the orders for compression", visibleMembers)
	reductionRecord   = counted("a choice of margin reduction", visibleMembers)

	securitiesRecord   = counted(revision.Securities, allMembers)
	partiesRecord      = counted("a party or an account", allMembers)
	loadedPricesRecord = counted("the loaded prices", allMembers)
	scenariosRecord    = counted("the stress scenarios", allMembers)
	fixingsRecord      = counted("the fixings", allMembers)
	expiryPricesRecord = counted("the expiry prices", allMembers)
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

type settingsVersion struct {
	InForce housedir.Values
	Pending []changes.Change
}

func settingsAndChanges(_ *call, s *book.State) settingsVersion {
	return settingsVersion{housedir.InForce(s), changes.Pending(s)}
}

func rateOptionsIn(_ *call, s *book.State) RateOptions {
	return RateOptions{s.Rules().Catalogue.Listings, each(fixing.Replacements(s), func(row fixing.Replacement) RateReplacement { return RateReplacement(row) })}
}

// closeStage leaves out the prices, which are many, and change only by a correction.
type closeStage struct {
	Date        spec.Date
	Held        bool
	Corrections int
}

func stagesOfCloses(_ *call, s *book.State) []closeStage {
	return each(market.Closes(s), func(kept market.Close) closeStage { return closeStage{kept.Date, kept.IsHeld(), len(kept.Corrections)} })
}

func visibleConversions(c *call, s *book.State) (waiting []treasury.Conversion) {
	for _, conversion := range treasury.Conversions.All(s) {
		if visibleMembers(c).has(conversion.Account.Member) {
			waiting = append(waiting, conversion)
		}
	}
	return waiting
}

// visibleBids are as the caller sees them while they are sealed, so that a tag gives no price away.
func visibleBids(c *call, s *book.State) map[defaults.AuctionID][]defaults.Bid {
	bids := map[defaults.AuctionID][]defaults.Bid{}
	for _, auction := range defaults.Auctions(s, time.Time{}, c.party) {
		if len(auction.Bids) > 0 {
			bids[auction.ID] = auction.Bids
		}
	}
	return bids
}
