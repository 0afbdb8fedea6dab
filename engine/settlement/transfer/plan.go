package transfer

import (
	"cmp"
	"slices"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/clients"
	"github.com/novate-fx/novate/engine/internal/handover"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// plan is what a transfer would do to the book as it stands. It keeps no hold
// on a view or on the contracts, which would double the memory of a large one.
type plan struct {
	Request
	today spec.Date
	// client is the booking of a defaulted or indirect client.
	client spec.Booking
	// known are the receiving account's sub-accounts, and kind is its kind.
	known map[string]int
	kind  spec.AccountKind

	moves []item
	marks handover.Marks
	// oldest is each account's new contract with the earliest trade date.
	oldest map[spec.AccountID]*spec.Contract
	// newest is the last of the carrier's contracts that choose has seen.
	newest spec.ContractID
}

// plan checks all but cover and limits.
func (t Transfer) plan(s *book.State, today spec.Date) (*plan, *spec.Reason) {
	if reason := t.check(s); reason != nil {
		return nil, reason
	}
	p := &plan{
		Request: t.Request, today: today, known: subAccounts(s, t.To), kind: kindOf(s, t.To),
		marks: handover.Marks{}, oldest: map[spec.AccountID]*spec.Contract{},
	}
	if reason := p.findClient(s); reason != nil {
		return nil, reason
	}
	parts := t.Agreed
	if len(parts) == 0 {
		parts = p.choose(s)
	}
	if len(parts) == 0 && p.IndirectClient == "" {
		return nil, spec.Conflict.Because("%s has no such contract that can still move", p.From)
	}
	p.moves = make([]item, 0, len(parts))
	named := make(map[spec.ContractID]bool, len(parts))
	for _, part := range parts {
		if named[part.Contract] {
			return nil, spec.Invalid.Because("contract %s is named twice; name it once", part.Contract)
		}
		if reason := p.add(s, part); reason != nil {
			return nil, reason
		}
		named[part.Contract] = true
	}
	return p, nil
}

// subAccounts counts the parties that clear through each of an account's sub-accounts.
func subAccounts(s *book.State, account spec.AccountID) map[string]int {
	parties := map[string]int{}
	for party := range clients.Of(s, account) {
		for _, booking := range party.Clearers {
			if booking.Account == account {
				parties[booking.SubAccount]++
			}
		}
	}
	return parties
}

func (p *plan) findClient(s *book.State) *spec.Reason {
	code := cmp.Or(p.DefaultedClient, p.IndirectClient)
	if code == "" {
		return nil
	}
	bookings := cmp.Or(s.Party(code), &spec.Party{}).Clearers
	at := slices.IndexFunc(bookings, func(b spec.Booking) bool { return b.Account == p.From })
	if at < 0 {
		return spec.NotFound.Because("%.40q is not a client that clears through %s", code, p.From)
	}
	p.client = bookings[at]
	if subAccounts(s, p.From)[p.client.SubAccount] > 1 {
		return spec.Conflict.Because("%s has no sub-account of its own in %s, so the house cannot tell which contracts are its; list them", code, p.From)
	}
	return nil
}

// choose returns the contracts that the request describes. Any that is too near its end stays, and ends where it is.
func (p *plan) choose(s *book.State) (parts []Part) {
	if len(p.Contracts) > 0 {
		return p.Contracts
	}
	for contract := range s.ContractsIn(p.From, "") {
		if p.newest = contract.ID; p.describes(contract) {
			parts = append(parts, Part{Contract: contract.ID})
		}
	}
	return parts
}

func (p *plan) describes(contract *spec.Contract) bool {
	return p.fits(contract) && p.checkTime(contract) == nil
}

func (p *plan) fits(contract *spec.Contract) bool {
	switch {
	case p.client != spec.Booking{} && contract.Booking != p.client:
	case p.FromSubAccount != "" && contract.SubAccount != p.FromSubAccount:
	case p.Pair != spec.Pair{} && contract.Terms.Pair != p.Pair && contract.Terms.Pair != p.Pair.Inverse():
	default:
		return true
	}
	return false
}

// isOvertaken reports whether a client that is being ported has registered a
// trade since the plan, which would be stranded in the account that it has left.
func (p *plan) isOvertaken(s *book.State) bool {
	if p.IndirectClient == "" {
		return false
	}
	for contract := range s.ContractsIn(p.From, p.newest) {
		if contract.ID != p.newest && p.describes(contract) {
			return true
		}
	}
	return false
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

func (p *plan) add(s *book.State, part Part) *spec.Reason {
	contract, open := book.Contracts.Get(s, string(part.Contract))
	if !open || contract.Account != p.From {
		return notOpen(part.Contract, p.From)
	}
	to, reason := p.destination(contract.SubAccount)
	if reason = cmp.Or(p.checkTime(contract), reason); reason != nil {
		return reason
	}
	if p.To.Member != p.From.Member {
		if product := novation.ProductToApprove(s, contract.Terms); !slices.Contains(s.Party(p.To.Member).Products, product) {
			return spec.MemberNotApproved.Because("%s is not approved to clear the product %s, which contract %s is", p.To.Member, product, contract.ID)
		}
	}
	if to == contract.Booking {
		return spec.Invalid.Because("contract %s is in the sub-account %s already", contract.ID, to.SubAccount)
	}
	next := item{Contract: contract.ID, Amount: part.Amount, SubAccount: to.SubAccount}
	m, reason := next.moveOf(s, contract, p.To)
	if reason != nil {
		return reason
	}
	p.moves = append(p.moves, next)
	p.marks.Add(m.Old, m.Moved)
	for _, opened := range [...]*spec.Contract{m.Moved, m.Kept} {
		if opened != nil && opened.Terms.TradeDate <= cmp.Or(p.oldest[opened.Account], opened).Terms.TradeDate {
			p.oldest[opened.Account] = opened
		}
	}
	return nil
}

func notOpen(id spec.ContractID, in spec.AccountID) *spec.Reason {
	return spec.NotFound.Because("%.40q is not an open contract of %s", id, in)
}

// all returns the moves, which must still be open in the state.
func (p *plan) all(s *book.State) []Move {
	moves := make([]Move, len(p.moves))
	for i, next := range p.moves {
		moves[i], _ = next.move(s, p.Request) // add has made the same one.
	}
	return moves
}

// destination returns where the contracts of one of the carrier's sub-accounts go.
func (p *plan) destination(from string) (spec.Booking, *spec.Reason) {
	to := spec.Booking{Account: p.To, SubAccount: p.ToSubAccount}
	switch kind := p.kind; {
	case p.IndirectClient != "":
		to.SubAccount = cmp.Or(to.SubAccount, from)
	case to.SubAccount != "":
		if p.known[to.SubAccount] == 0 {
			return to, spec.NotFound.Because("to_sub_account is %.40q; it must be one through which a party clears in %s", to.SubAccount, p.To)
		}
	case !kind.IsClient():
	case p.known[from] > 0:
		to.SubAccount = from
	case kind.IsGross():
		return to, spec.Invalid.Because("to_sub_account is missing; %s is margined gross, so each contract needs one", p.To)
	case len(p.known) == 1 && (kind == spec.Segregated || kind == spec.FCMClient):
		for only, parties := range p.known {
			if parties == 1 {
				to.SubAccount = only
			}
		}
	}
	return to, nil
}

// accompany moves what goes with the contracts: collateral, marks, and a ported client's future trades.
func (p *plan) accompany(tx *book.Tx, reference string) error {
	for _, asset := range p.assets(tx.State) {
		if err := collateral.Transfer(tx, p.From, p.To, asset, reference); err != nil {
			return err
		}
	}
	if p.marks.Post(tx, reference); p.IndirectClient == "" {
		return nil
	}
	client := *tx.Party(p.IndirectClient)
	to, _ := p.destination(p.client.SubAccount)
	client.Clearers = slices.Clone(client.Clearers)
	client.Clearers[slices.Index(client.Clearers, p.client)] = to
	// The roster's own words could name another member's client.
	if p.known[to.SubAccount] > 0 || roster.Apply(tx, roster.Change{Parties: []spec.Party{client}}) != nil {
		return spec.Conflict.Because("%s cannot clear through %s as %.40q; to_sub_account must be a free name of capital letters and digits, and a client may have one account at a member",
			client.Code, p.To, to.SubAccount)
	}
	return nil
}
