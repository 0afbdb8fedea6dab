package transfer

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// decision is what a request, an answer or a timer comes to. Making it changes nothing.
type decision struct {
	// row is the transfer as it is to stand. A new one has no ID yet.
	row
	// unchanged marks a repeat, or a timer that has come too late.
	unchanged bool
	fired     *book.Timer
	// plan is set if the transfer is to be carried out, which its last checks may still refuse.
	plan *plan
}

// clerk makes decisions on a frozen view.
type clerk struct {
	archives
	view *book.State
	now  time.Time
}

func referenceKey(by spec.PartyCode, reference string) string {
	return string(by) + "/" + strings.ToUpper(reference)
}

func (c clerk) ask(by *spec.Party, r Request) (decision, error) {
	if reason := mayAsk(by, r); reason != nil {
		return decision{}, reason
	}
	if err := spec.CheckLine("reference", r.Reference, spec.LongestReference); err != nil {
		return decision{}, err
	}
	id, err := one(c.references, referenceKey(by.Code, r.Reference))
	if err != nil {
		return decision{}, err
	}
	if id != "" {
		return c.repeat(id, r)
	}
	d := decision{row: row{Transfer: Transfer{Request: r, By: by.Code, Status: Waiting}}}
	p, reason := c.admit(&d.Transfer, by)
	if reason != nil {
		return decision{}, reason
	}
	if len(d.Awaits) == 0 {
		d.plan = p
	}
	return d, nil
}

func (c clerk) repeat(id ID, r Request) (decision, error) {
	t, err := one(c.transfers, string(id))
	if err != nil {
		return decision{}, err
	}
	earlier, err := t.whole(c.archives)
	if err == nil && !earlier.asksTheSameAs(r) {
		err = spec.Conflict.Because("the reference %q has been used for transfer %s; give this request one of its own", r.Reference, id)
	}
	return decision{row: t, unchanged: true}, err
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

func checkOpen(view *book.State, now time.Time) *spec.Reason {
	if spec.IsOpen(now) {
		return view.CheckClosures(now)
	}
	return spec.ServiceClosed.Because("it is %s in London, and no transfer is asked for or agreed to while the service is closed", now.In(spec.London).Format("Monday "+time.DateTime))
}

// admit checks all but cover and limits, which count only at the end, and finds whose answers are needed.
func (c clerk) admit(t *Transfer, by *spec.Party) (*plan, *spec.Reason) {
	p, _, reason := t.prepare(c.view, c.now)
	if reason = cmp.Or(checkOpen(c.view, c.now), reason); reason != nil {
		return nil, reason
	}
	if reason := p.checkFree(c.view); reason != nil {
		return nil, reason
	}
	if t.Agreed = t.Contracts; len(t.Agreed) == 0 && !t.isWholeAccount() && p.client == (spec.Booking{}) {
		t.Agreed = make([]Part, len(p.moves))
		for i, m := range p.moves {
			t.Agreed[i].Contract = m.Contract
		}
	}
	t.Awaits = []Voice{Receiver, Carrier}
	if t.needsApproval(c.view) {
		t.Awaits = append(t.Awaits, House)
	}
	t.hear(by)
	return p, nil
}

// checkFree refuses what would change another transfer under its receiver's feet.
func (p *plan) checkFree(s *book.State) *spec.Reason {
	for _, id := range p.accounts() {
		if account, _ := s.Account(id); account.Moving {
			return spec.Conflict.Because("%s is being moved whole; ask again when that is decided", id)
		}
	}
	reserved := map[spec.ContractID]bool{}
	for t := range waitingByMember.Under(s, string(p.From.Member), "") {
		if t.From == p.From {
			t.reserve(s, reserved)
		}
	}
	for _, m := range p.moves {
		if reserved[m.Contract] {
			return spec.Conflict.Because("contract %s is in a transfer that waits; ask again when that is decided", m.Contract)
		}
	}
	return nil
}

// hear takes a party's yes for each voice that is its own.
func (t *Transfer) hear(party *spec.Party) {
	own := map[Voice]bool{Receiver: party.Code == t.To.Member, Carrier: party.Code == t.From.Member, House: party.Role == spec.RoleOperator}
	t.Awaits = slices.DeleteFunc(slices.Clone(t.Awaits), func(v Voice) bool { return own[v] })
}

func (c clerk) answer(by *spec.Party, id ID, grant bool) (decision, error) {
	t, err := c.find(id)
	d := decision{row: t}
	switch closed := checkOpen(c.view, c.now); {
	case err != nil:
		return d, err
	case t.ID == "" || !t.concerns(by):
		return d, notFound(by, id)
	case t.Status != Waiting && grant != (t.Status == Done):
		return d, spec.Conflict.Because("transfer %s is %s, and that is final", id, t.Status)
	case t.Status != Waiting:
		d.unchanged = true
	case !grant:
		d.reject(spec.ConsentRefused.Because("%s said no", by.Code))
	case closed != nil:
		return d, closed
	default:
		d.hear(by)
		c.proceed(&d)
	}
	return d, nil
}

func (c clerk) find(id ID) (row, error) {
	if t, waits := waiting.Get(c.view, string(id)); waits {
		return t, nil
	}
	return one(c.transfers, string(id))
}

func (c clerk) expire(timer book.Timer) decision {
	t, waits := waiting.Get(c.view, timer.Subject)
	d := decision{row: t, fired: &timer}
	switch {
	case !waits:
		d.unchanged = true
	case timer.At.Before(t.Deadline):
		d.Awaits = slices.DeleteFunc(slices.Clone(t.Awaits), func(v Voice) bool { return v == Carrier })
		c.proceed(&d)
	default:
		d.reject(spec.ConsentTimedOut.Because("%s had not agreed by %s", t.awaited(), t.Deadline.Format(time.RFC3339)))
	}
	return d
}

// proceed runs every check again once the last answer has come.
func (c clerk) proceed(d *decision) {
	if len(d.Awaits) > 0 {
		return
	}
	p, _, reason := d.asAgreed(c.view).prepare(c.view, c.now)
	if reason != nil {
		d.reject(reason)
		return
	}
	d.plan = p
}

func (t *Transfer) reject(reason *spec.Reason) {
	t.Status, t.Reason, t.Awaits = Rejected, reason, nil
}

// refused returns the decision to reject a transfer that has failed its last checks. A new one is refused outright.
func (d decision) refused(r *refusal) (decision, error) {
	if d.ID == "" {
		// Only a member's transfer between its own accounts needs no answer, so the figures are its own.
		return d, r.public.Code.Because("%s", cmp.Or(r.details[d.By], r.public.Text))
	}
	d.reject(r.public)
	d.Details, d.plan = r.details, nil
	return d, nil
}
