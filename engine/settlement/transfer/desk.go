package transfer

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Timer is the kind of timer that Desk.Expire handles.
const Timer = "transfer"

// Desk decides transfers on the writer. Any of its methods may move contracts, so
// call them inside Scheduler.Alone. If one refuses, the command must fail, which undoes it.
type Desk struct{ Risk collateral.Risk }

// Ask takes a request from the carrier, or from an operator on a client's
// instruction. One that needs no answer is carried out or refused at once.
func (d Desk) Ask(tx *book.Tx, by *spec.Party, r Request) (Transfer, error) {
	if reason := mayAsk(by, r); reason != nil {
		return Transfer{}, reason
	}
	if err := spec.CheckLine("reference", r.Reference, spec.LongestReference); err != nil {
		return Transfer{}, err
	}
	key := string(by.Code) + "/" + strings.ToUpper(r.Reference)
	if id, used := references.Get(tx, key); used {
		earlier, _ := transfers.Get(tx, string(id))
		if !earlier.asksTheSameAs(r) {
			return Transfer{}, spec.Conflict.Because("the reference %q has been used for transfer %s; give this request one of its own", r.Reference, id)
		}
		return earlier.seenBy(by), nil
	}
	t := Transfer{ID: ID("X" + book.Serial(tx.Next("transfer"))), Request: r, By: by.Code, At: tx.Now, Status: Waiting}
	if reason := t.admit(tx, by); reason != nil {
		return Transfer{}, reason
	}
	references.Put(tx, key, t.ID)
	if len(t.Awaits) > 0 {
		t.wait(tx)
		return t, nil
	}
	if err := d.execute(tx, &t); err != nil {
		return Transfer{}, err
	}
	if t.Status == Rejected {
		// Only a member's transfer between its own accounts needs no answer, so the figures are its own.
		return Transfer{}, t.Reason.Code.Because("%s", cmp.Or(t.Details[by.Code], t.Reason.Text))
	}
	return t, nil
}

func mayAsk(by *spec.Party, r Request) *spec.Reason {
	if by.Code != r.From.Member && (by.Role != spec.RoleOperator || r.DefaultedClient != "") {
		return spec.Forbidden.Because("from is %.80q; only its own member may ask for this transfer", r.From)
	}
	return nil
}

// asksTheSameAs compares requests as the journal holds them, so 1.0 and 1 are one amount.
func (r Request) asksTheSameAs(other Request) bool {
	other.Reference = r.Reference
	first, firstErr := json.Marshal(r)
	second, secondErr := json.Marshal(other)
	return firstErr == nil && secondErr == nil && bytes.Equal(first, second)
}

func checkOpen(now time.Time) *spec.Reason {
	if spec.IsOpen(now) {
		return nil
	}
	return spec.ServiceClosed.Because("it is %s in London, and no transfer is asked for or agreed to while the service is closed", now.In(spec.London).Format("Monday "+time.DateTime))
}

// admit checks all but cover and limits, which count only at the end, and finds whose answers are needed.
func (t *Transfer) admit(tx *book.Tx, by *spec.Party) *spec.Reason {
	p, _, reason := t.prepare(tx.Freeze(), tx.Now)
	if reason = cmp.Or(checkOpen(tx.Now), reason); reason != nil {
		return reason
	}
	if reason := p.checkFree(); reason != nil {
		return reason
	}
	if t.Agreed = t.Contracts; len(t.Agreed) == 0 && !t.isWholeAccount() && p.client == (spec.Booking{}) {
		for _, m := range p.moves {
			t.Agreed = append(t.Agreed, Part{Contract: m.Old.ID})
		}
	}
	t.Awaits = []Voice{Receiver, Carrier}
	if t.needsApproval(tx.State) {
		t.Awaits = append(t.Awaits, House)
	}
	t.hear(by)
	return nil
}

// checkFree refuses what would change another transfer under its receiver's feet.
func (p *plan) checkFree() *spec.Reason {
	for _, id := range p.accounts() {
		if account, _ := p.s.Account(id); account.Moving {
			return spec.Conflict.Because("%s is being moved whole; ask again when that is decided", id)
		}
	}
	reserved := Reserved(p.s)
	for _, m := range p.moves {
		if reserved[m.Old.ID] {
			return spec.Conflict.Because("contract %s is in a transfer that waits; ask again when that is decided", m.Old.ID)
		}
	}
	return nil
}

// hear takes a party's yes for each voice that is its own.
func (t *Transfer) hear(party *spec.Party) {
	own := map[Voice]bool{Receiver: party.Code == t.To.Member, Carrier: party.Code == t.From.Member, House: party.Role == spec.RoleOperator}
	t.Awaits = slices.DeleteFunc(slices.Clone(t.Awaits), func(v Voice) bool { return own[v] })
}

func (t *Transfer) wait(tx *book.Tx) {
	rules := settingsOf(tx.State)
	t.Deadline = tx.Now.Add(rules.TimeLimit)
	news := fmt.Sprintf("waits for %s until %s", t.awaited(), t.Deadline.Format(time.RFC3339))
	if slices.Contains(t.Awaits, Carrier) {
		t.ObjectBy = tx.Now.Add(rules.ObjectionPeriod)
		news += ". The carrier's silence is assent from " + t.ObjectBy.Format(time.RFC3339)
	}
	t.record(tx)
	t.tell(tx, "transfer requested", news)
	if slices.Contains(t.Awaits, House) {
		tx.Alert(t.event("transfer requested", news))
	}
}

func (t Transfer) awaited() string {
	words := make([]string, len(t.Awaits))
	for i, voice := range t.Awaits {
		words[i] = "the " + string(voice)
	}
	return strings.Join(words, " and ")
}

// Answer takes a party's yes or no. Either member or the house may say no for
// as long as the transfer waits. An answer that the outcome agrees with is a harmless repeat.
func (d Desk) Answer(tx *book.Tx, by *spec.Party, id ID, grant bool) (Transfer, error) {
	t, found := transfers.Get(tx, string(id))
	switch closed := checkOpen(tx.Now); {
	case !found || !t.concerns(by):
		return Transfer{}, notFound(by, id)
	case t.Status != Waiting && grant != (t.Status == Done):
		return Transfer{}, spec.Conflict.Because("transfer %s is %s, and that is final", id, t.Status)
	case t.Status != Waiting:
	case !grant:
		t.reject(tx, spec.ConsentRefused.Because("%s said no", by.Code))
	case closed != nil:
		return Transfer{}, closed
	default:
		t.hear(by)
		if err := d.proceed(tx, &t); err != nil {
			return Transfer{}, err
		}
	}
	return t.seenBy(by), nil
}

// Expire ends the carrier's time to object, or the transfer's time to wait.
func (d Desk) Expire(tx *book.Tx, timer book.Timer) error {
	t, waits := waiting.Get(tx.State, timer.Subject)
	switch {
	case !waits:
		return nil
	case timer.At.Before(t.Deadline):
		t.Awaits = slices.DeleteFunc(slices.Clone(t.Awaits), func(v Voice) bool { return v == Carrier })
		return d.proceed(tx, &t)
	default:
		t.reject(tx, spec.ConsentTimedOut.Because("%s had not agreed by %s", t.awaited(), t.Deadline.Format(time.RFC3339)))
		return nil
	}
}

func (d Desk) proceed(tx *book.Tx, t *Transfer) error {
	if len(t.Awaits) > 0 {
		t.record(tx)
		return nil
	}
	return d.execute(tx, t)
}

// execute runs every check again, and then moves everything or rejects the transfer.
func (d Desk) execute(tx *book.Tx, t *Transfer) error {
	p, rehearsed, reason := t.prepare(tx.Freeze(), tx.Now)
	if reason == nil {
		reason = d.checkSides(tx, t, p, rehearsed)
	}
	if reason != nil {
		t.reject(tx, reason)
		return nil
	}
	// The rehearsal has passed, so nothing is refused from here on.
	if err := p.accompany(tx, t.name()); err != nil {
		return err
	}
	for _, m := range p.moves {
		t.Ended = append(t.Ended, m.Old.ID)
	}
	t.Status, t.Opened, t.CollateralMoved = Done, Carry(tx, p.moves, t.name()), p.assets
	t.record(tx)
	t.tell(tx, "transfer done", fmt.Sprintf("is done. Contracts moved: %d", len(p.moves)))
	if t.DefaultedClient != "" {
		tx.Alert(t.event("client in default", fmt.Sprintf("has taken the contracts of %s, which its member says is in default", t.DefaultedClient)))
	}
	return nil
}

// checkSides returns a reason that both members may hear, and notes each one's own figures.
func (d Desk) checkSides(tx *book.Tx, t *Transfer, p *plan, rehearsed *book.State) (public *spec.Reason) {
	if account, _ := tx.Account(t.To); account.Moving {
		return spec.Conflict.Because("%s is being moved whole, and takes no new contracts", t.To)
	}
	t.Details = map[spec.PartyCode]string{}
	for _, account := range p.accounts() {
		if obstacles := p.side(account, rehearsed, tx.Now, d.Risk).Obstacles; len(obstacles) > 0 {
			public = cmp.Or(public, obstacles[0].Code.Because("%s could not bear it", account))
			t.Details[account.Member] = cmp.Or(t.Details[account.Member], obstacles[0].Text)
		}
	}
	return public
}

// RejectWaiting rejects every transfer that waits and to which a defaulter is a party.
func RejectWaiting(tx *book.Tx, defaulter spec.PartyCode) {
	for _, t := range waiting.All(tx.Freeze()) {
		if slices.Contains(t.members(), defaulter) {
			t.reject(tx, spec.MemberInDefault.Because("%s has been declared in default", defaulter))
		}
	}
}

func (t *Transfer) reject(tx *book.Tx, reason *spec.Reason) {
	t.Status, t.Reason, t.Awaits = Rejected, reason, nil
	t.record(tx)
	t.tell(tx, "transfer rejected", "is rejected, and nothing has moved: "+reason.Error())
}
