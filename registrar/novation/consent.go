package novation

import (
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// checkConsent settles what can be settled without asking. A side that is left
// with no state needs its member's answer.
func checkConsent(tx *book.Tx, f *filing) *spec.Reason {
	for _, side := range spec.Sides() {
		clearing := f.Clearing(side)
		switch member := tx.Party(clearing.Account.Member); {
		case tx.Party(clearing.Party).Role != spec.RoleClient, slices.Contains(member.Venues, f.ExecutedOn):
			clearing.Consent = spec.ConsentAutomatic
		case f.ExecutedOn != "":
			return spec.VenueNotAccepted.Because("the %s is a client, and its member %s does not accept the venue %s for its clients",
				sideName(side), member.Code, f.ExecutedOn)
		}
	}
	return nil
}

func (f *filing) awaitsConsent() bool {
	awaits := func(c spec.Consent) bool { return c == "" || c == spec.ConsentAwaited }
	return awaits(f.Buying.Consent) || awaits(f.Selling.Consent)
}

// awaitConsent asks each member that has not been asked, once for each side.
func awaitConsent(tx *book.Tx, filings []*filing) {
	for _, f := range filings {
		var ask []spec.Side
		for _, side := range spec.Sides() {
			if clearing := f.Clearing(side); clearing.Consent == "" {
				clearing.Consent, ask = spec.ConsentAwaited, append(ask, side)
			}
		}
		startsWaiting := f.Status != spec.PendingConsent
		if startsWaiting {
			f.CutOff = tx.Now.Add(tx.Rules().ConsentCutOff)
			tx.SetTimer(f.consentTimer())
		}
		trade := f.record(tx, spec.PendingConsent)
		if startsWaiting {
			f.tellSource(tx, trade)
		}
		for _, side := range ask {
			request := statusNotice(trade, trade.Clearing(side).Account.Member)
			request.Kind, request.Side = spec.ConsentRequest, side
			tx.Notify(request)
		}
		pending.Put(tx, string(f.ID), *f)
	}
}

// Consent takes a member's answer, and answers it with the trade's status after it.
func (d Desk) Consent(tx *book.Tx, origin spec.Origin, answer spec.ConsentAnswer) {
	reply := spec.Notice{Party: origin.Party, Kind: spec.StatusNotice, Status: spec.Rejected, Reason: answer.Fault, Answers: &origin}
	if reply.Reason != nil {
		tx.Notify(reply)
		return
	}
	f := findFiling(tx, answer.ClearingID)
	sides := f.sidesOf(origin.Party, answer.Side)
	if len(sides) == 0 {
		reply.Reason = spec.UnknownTrade.Because("the clearing ID %.40q is not that of a trade which %s clears", answer.ClearingID, origin.Party)
		tx.Notify(reply)
		return
	}
	// The timer may not have fired yet, but an answer at or after the cut-off is void.
	if f.Status == spec.PendingConsent && !tx.Now.Before(f.CutOff) {
		timeOutConsent(tx, together(tx, f))
	}
	awaited := slices.DeleteFunc(slices.Clone(sides), func(side spec.Side) bool {
		return f.Status != spec.PendingConsent || f.Clearing(side).Consent != spec.ConsentAwaited
	})
	if len(awaited) == 0 {
		// The status is the trade's, so that nobody takes a void answer for a rejected trade.
		reply = statusNotice(&f.Trade, origin.Party)
		reply.Side, reply.Answers = sides[0], &origin
		reply.Reason = spec.NoConsentAwaited.Because("trade %s is %s and awaits no consent from %s; this answer is void and changes nothing",
			f.ID, f.Status, origin.Party)
		tx.Notify(reply)
		return
	}
	d.takeConsent(tx, f, awaited, answer.Grant)
	trade, _ := book.Trades.Get(tx, string(f.ID))
	reply = statusNotice(trade, origin.Party)
	reply.Side, reply.Answers = awaited[0], &origin
	tx.Notify(reply)
}

// sidesOf returns the sides that a member clears, or just one of them. A nil
// filing has none.
func (f *filing) sidesOf(member spec.PartyCode, only spec.Side) (sides []spec.Side) {
	for _, side := range spec.Sides() {
		if f != nil && f.Clearing(side).Account.Member == member && (only == "" || only == side) {
			sides = append(sides, side)
		}
	}
	return sides
}

func (d Desk) takeConsent(tx *book.Tx, f *filing, sides []spec.Side, grant bool) {
	member := f.Clearing(sides[0]).Account.Member
	filings := together(tx, f)
	if !grant {
		for _, side := range sides {
			f.Clearing(side).Consent = spec.ConsentWithheld
		}
		fail(tx, filings, &refusal{spec.ConsentRefused.Because("the %s's member %s refused consent", sideName(sides[0]), member), f})
		return
	}
	for _, side := range sides {
		f.Clearing(side).Consent = spec.ConsentGranted
	}
	f.note = string(member) + " granted consent"
	if slices.ContainsFunc(filings, (*filing).awaitsConsent) {
		awaitConsent(tx, []*filing{f})
		return
	}
	d.register(tx, filings)
}

func timeOutConsent(tx *book.Tx, filings []*filing) {
	silent := filings[slices.IndexFunc(filings, (*filing).awaitsConsent)]
	side := spec.Sell
	if silent.Buying.Consent == spec.ConsentAwaited {
		side = spec.Buy
	}
	fail(tx, filings, &refusal{spec.ConsentTimedOut.Because("the %s's member %s did not consent by %s",
		sideName(side), silent.Clearing(side).Account.Member, silent.CutOff.Format(time.RFC3339)), silent})
}
