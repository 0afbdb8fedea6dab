package transfer

import (
	"cmp"
	"slices"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// plan is what a transfer would do to the book as it stands.
type plan struct {
	Request
	s     *book.State
	today spec.Date
	// client is the booking of a defaulted or indirect client.
	client spec.Booking
	// known are the receiving account's sub-accounts.
	known  []string
	moves  []Move
	assets []collateral.Asset
}

// plan checks all but cover and limits.
func (t Transfer) plan(s *book.State, today spec.Date) (*plan, *spec.Reason) {
	if reason := t.check(s); reason != nil {
		return nil, reason
	}
	p := &plan{Request: t.Request, s: s, today: today, known: subAccounts(s, t.To), assets: t.Collateral}
	if p.AllCollateral {
		p.assets = collateral.Assets(s, p.From)
	}
	if reason := p.findClient(); reason != nil {
		return nil, reason
	}
	parts := t.Agreed
	if len(parts) == 0 {
		parts = p.choose()
	}
	if len(parts) == 0 && p.IndirectClient == "" {
		return nil, spec.Conflict.Because("%s has no such contract that can still move", p.From)
	}
	named := map[spec.ContractID]bool{}
	for _, part := range parts {
		if named[part.Contract] {
			return nil, spec.Invalid.Because("contract %s is named twice; name it once", part.Contract)
		}
		move, reason := p.move(part)
		if reason != nil {
			return nil, reason
		}
		p.moves, named[part.Contract] = append(p.moves, move), true
	}
	return p, nil
}

// subAccounts returns those through which parties clear in an account, once for each party.
func subAccounts(s *book.State, account spec.AccountID) (names []string) {
	for _, party := range book.Parties.All(s) {
		for _, booking := range party.Clearers {
			if booking.Account == account {
				names = append(names, booking.SubAccount)
			}
		}
	}
	return names
}

func (p *plan) findClient() *spec.Reason {
	code := cmp.Or(p.DefaultedClient, p.IndirectClient)
	if code == "" {
		return nil
	}
	bookings := cmp.Or(p.s.Party(code), &spec.Party{}).Clearers
	at := slices.IndexFunc(bookings, func(b spec.Booking) bool { return b.Account == p.From })
	if at < 0 {
		return spec.NotFound.Because("%.40q is not a client that clears through %s", code, p.From)
	}
	p.client = bookings[at]
	if sharers := slices.DeleteFunc(subAccounts(p.s, p.From), func(name string) bool { return name != p.client.SubAccount }); len(sharers) > 1 {
		return spec.Conflict.Because("%s has no sub-account of its own in %s, so the house cannot tell which contracts are its; list them", code, p.From)
	}
	return nil
}

// choose returns the contracts that the request describes. Any that is too near its end stays, and ends where it is.
func (p *plan) choose() (parts []Part) {
	if len(p.Contracts) > 0 {
		return p.Contracts
	}
	for _, contract := range book.Contracts.All(p.s) {
		switch {
		case contract.Account != p.From:
		case p.client != spec.Booking{} && contract.Booking != p.client:
		case p.FromSubAccount != "" && contract.SubAccount != p.FromSubAccount:
		case p.Pair != spec.Pair{} && contract.Terms.Pair != p.Pair && contract.Terms.Pair != p.Pair.Inverse():
		case p.checkTime(contract) == nil:
			parts = append(parts, Part{Contract: contract.ID})
		}
	}
	return parts
}

// checkTime refuses a contract whose outcome is being fixed, or whose next payment is being funded.
func (p *plan) checkTime(contract *spec.Contract) *spec.Reason {
	terms := contract.Terms
	if contract.NearLegSettled {
		terms.Leg = *terms.Far
	}
	last := terms.LastDayToChange()
	if p.today > last || contract.Status != spec.Novated {
		return spec.Conflict.Because("contract %s could move until the end of day on %s", contract.ID, last)
	}
	return nil
}

func (p *plan) move(part Part) (Move, *spec.Reason) {
	contract, open := book.Contracts.Get(p.s, string(part.Contract))
	if !open || contract.Account != p.From {
		return Move{}, spec.NotFound.Because("%.40q is not an open contract of %s", part.Contract, p.From)
	}
	to, reason := p.destination(contract.SubAccount)
	if reason = cmp.Or(p.checkTime(contract), reason); reason != nil {
		return Move{}, reason
	}
	switch product := novation.ProductToApprove(p.s, contract.Terms); {
	case !slices.Contains(p.s.Party(p.To.Member).Products, product) && p.To.Member != p.From.Member:
		return Move{}, spec.MemberNotApproved.Because("%s is not approved to clear the product %s, which contract %s is", p.To.Member, product, contract.ID)
	case to == contract.Booking:
		return Move{}, spec.Invalid.Because("contract %s is in the sub-account %s already", contract.ID, to.SubAccount)
	case part.Amount == nil:
		return Whole(p.s, contract, to), nil
	default:
		return Partial(p.s, contract, *part.Amount, to)
	}
}

// destination returns where the contracts of one of the carrier's sub-accounts go.
func (p *plan) destination(from string) (spec.Booking, *spec.Reason) {
	to := spec.Booking{Account: p.To, SubAccount: p.ToSubAccount}
	switch kind := kindOf(p.s, p.To); {
	case p.IndirectClient != "":
		to.SubAccount = cmp.Or(to.SubAccount, from)
	case to.SubAccount != "":
		if !slices.Contains(p.known, to.SubAccount) {
			return to, spec.NotFound.Because("to_sub_account is %.40q; it must be one through which a party clears in %s", to.SubAccount, p.To)
		}
	case !kind.IsClient():
	case slices.Contains(p.known, from):
		to.SubAccount = from
	case kind.IsGross():
		return to, spec.Invalid.Because("to_sub_account is missing; %s is margined gross, so each contract needs one", p.To)
	case len(p.known) == 1 && (kind == spec.Segregated || kind == spec.FCMClient):
		to.SubAccount = p.known[0]
	}
	return to, nil
}

// accompany moves what goes with the contracts: collateral, and a ported client's future trades.
func (p *plan) accompany(tx *book.Tx, reference string) error {
	for _, asset := range p.assets {
		if err := collateral.Transfer(tx, p.From, p.To, asset, reference); err != nil {
			return err
		}
	}
	if p.IndirectClient == "" {
		return nil
	}
	client := *tx.Party(p.IndirectClient)
	to, _ := p.destination(p.client.SubAccount)
	client.Clearers = slices.Clone(client.Clearers)
	client.Clearers[slices.Index(client.Clearers, p.client)] = to
	// The roster's own words could name another member's client.
	if slices.Contains(p.known, to.SubAccount) || roster.Apply(tx, roster.Change{Parties: []spec.Party{client}}) != nil {
		return spec.Conflict.Because("%s cannot clear through %s as %.40q; to_sub_account must be a free name of capital letters and digits, and a client may have one account at a member",
			client.Code, p.To, to.SubAccount)
	}
	return nil
}
