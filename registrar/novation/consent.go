package novation

import (
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// checkConsent settles what can be settled without asking. A side that is left
// with no state needs its member's answer.
func checkConsent(tx *book.Tx, r *registration) *spec.Reason {
	for _, side := range spec.Sides() {
		clearing := r.Clearing(side)
		switch member := tx.Party(clearing.Account.Member); {
		case tx.Party(clearing.Party).Role != spec.RoleClient, slices.Contains(member.Venues, r.ExecutedOn):
			clearing.Consent = spec.ConsentAutomatic
		case r.ExecutedOn != "":
			return spec.VenueNotAccepted.Because("the %s is a client, and its member %s does not accept the venue %s for its clients",
				sideName(side), member.Code, r.ExecutedOn)
		}
	}
	return nil
}

func (r *registration) awaitsConsent() bool {
	awaits := func(c spec.Consent) bool { return c == "" || c == spec.ConsentAwaited }
	return awaits(r.Buying.Consent) || awaits(r.Selling.Consent)
}

// awaitConsent asks each member that has not been asked, once for each side.
func awaitConsent(tx *book.Tx, registrations []*registration) {
	for _, r := range registrations {
		var ask []spec.Side
		for _, side := range spec.Sides() {
			if clearing := r.Clearing(side); clearing.Consent == "" {
				clearing.Consent, ask = spec.ConsentAwaited, append(ask, side)
			}
		}
		startsWaiting := r.Status != spec.PendingConsent
		if startsWaiting {
			r.CutOff = tx.Now.Add(tx.Rules().ConsentCutOff)
			tx.SetTimer(r.consentTimer())
		}
		trade := r.record(tx, spec.PendingConsent)
		if startsWaiting {
			r.tellSource(tx, trade)
		}
		for _, side := range ask {
			request := statusNotice(trade, trade.Clearing(side).Account.Member)
			request.Kind, request.Side = spec.ConsentRequest, side
			tx.Notify(request)
		}
		pending.Put(tx, string(r.ID), *r)
	}
}

// Consent takes a member's answer, and answers it with the trade's status after it.
func (d Desk) Consent(tx *book.Tx, origin spec.Origin, answer spec.ConsentAnswer) {
	reply := spec.Notice{Party: origin.Party, Kind: spec.StatusNotice, Status: spec.Rejected, Reason: answer.Fault, Answers: &origin}
	if reply.Reason != nil {
		tx.Notify(reply)
		return
	}
	r := findRegistration(tx, answer.ClearingID)
	sides := r.sidesOf(origin.Party, answer.Side)
	if len(sides) == 0 {
		reply.Reason = spec.UnknownTrade.Because("the clearing ID %.40q is not that of a trade which %s clears", answer.ClearingID, origin.Party)
		tx.Notify(reply)
		return
	}
	// The timer may not have fired yet, but an answer at or after the cut-off is void.
	if r.Status == spec.PendingConsent && !tx.Now.Before(r.CutOff) {
		timeOutConsent(tx, together(tx, r))
	}
	awaited := slices.DeleteFunc(slices.Clone(sides), func(side spec.Side) bool {
		return r.Status != spec.PendingConsent || r.Clearing(side).Consent != spec.ConsentAwaited
	})
	if len(awaited) == 0 {
		// The status is the trade's, so that nobody takes a void answer for a rejected trade.
		reply = standingFor(r.Trade, origin.Party, sides[0])
		reply.Side, reply.Answers = sides[0], &origin
		reply.Reason = spec.NoConsentAwaited.Because("trade %s is %s and awaits no consent from %s; this answer is void and changes nothing",
			r.ID, reply.Status, origin.Party)
		tx.Notify(reply)
		return
	}
	d.takeConsent(tx, r, awaited, answer.Grant)
	trade, _ := book.Trades.Get(tx, string(r.ID))
	reply = statusNotice(trade, origin.Party)
	reply.Side, reply.Answers = awaited[0], &origin
	tx.Notify(reply)
}

// standingFor tells a member where its side of a trade stands. Once its contract has been
// replaced, the trade's status and later steps are those of the other member's, so they are left out.
func standingFor(trade spec.Trade, member spec.PartyCode, side spec.Side) spec.Notice {
	own := trade.Clearing(side).Status
	if !own.IsReplaced() {
		return statusNotice(&trade, member)
	}
	novated := slices.IndexFunc(trade.Timeline, func(step spec.Step) bool { return step.Status == spec.Novated })
	trade.Status, trade.Timeline = spec.Novated, trade.Timeline[:novated+1]
	notice := statusNotice(&trade, member)
	notice.Status = own
	return notice
}

// sidesOf returns the sides that a member clears, or just one of them. A nil
// registration has none.
func (r *registration) sidesOf(member spec.PartyCode, only spec.Side) (sides []spec.Side) {
	for _, side := range spec.Sides() {
		if r != nil && r.Clearing(side).Account.Member == member && (only == "" || only == side) {
			sides = append(sides, side)
		}
	}
	return sides
}

func (d Desk) takeConsent(tx *book.Tx, r *registration, sides []spec.Side, grant bool) {
	member := r.Clearing(sides[0]).Account.Member
	registrations := together(tx, r)
	if !grant {
		for _, side := range sides {
			r.Clearing(side).Consent = spec.ConsentWithheld
		}
		fail(tx, registrations, &refusal{spec.ConsentRefused.Because("the %s's member %s refused consent", sideName(sides[0]), member), r})
		return
	}
	for _, side := range sides {
		r.Clearing(side).Consent = spec.ConsentGranted
	}
	r.note = string(member) + " granted consent"
	if slices.ContainsFunc(registrations, (*registration).awaitsConsent) {
		awaitConsent(tx, []*registration{r})
		return
	}
	d.register(tx, registrations)
}

func timeOutConsent(tx *book.Tx, registrations []*registration) {
	silent := registrations[slices.IndexFunc(registrations, (*registration).awaitsConsent)]
	side := spec.Sell
	if silent.Buying.Consent == spec.ConsentAwaited {
		side = spec.Buy
	}
	fail(tx, registrations, &refusal{spec.ConsentTimedOut.Because("the %s's member %s did not consent by %s",
		sideName(side), silent.Clearing(side).Account.Member, silent.CutOff.Format(time.RFC3339)), silent})
}
