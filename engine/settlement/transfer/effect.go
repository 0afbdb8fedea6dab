package transfer

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/handover"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// item is one contract's move, or else some of the agreed contracts to store.
type item struct {
	Contract   spec.ContractID  `json:"contract,omitempty"`
	Amount     *decimal.Decimal `json:"amount,omitempty"`
	SubAccount string           `json:"sub_account,omitempty"`
	Agreed     []Part           `json:"agreed,omitempty"`
}

func (i item) move(s *book.State, r Request) (Move, *spec.Reason) {
	contract, open := book.Contracts.Get(s, string(i.Contract))
	if !open {
		return Move{}, notOpen(i.Contract, r.From)
	}
	return i.moveOf(s, contract, r.To)
}

func (i item) moveOf(s *book.State, contract *spec.Contract, account spec.AccountID) (Move, *spec.Reason) {
	to := spec.Booking{Account: account, SubAccount: i.SubAccount}
	if i.Amount == nil {
		return Whole(s, contract, to), nil
	}
	return Partial(s, contract, *i.Amount, to)
}

// work returns the transfer without its long lists, and the items that begin must be followed by.
func (d decision) work() (t row, items []item) {
	if t = d.row; d.unchanged {
		return t, nil
	}
	if items = t.cutAgreed(); d.plan == nil {
		return t, items
	}
	if len(d.plan.moves) > bulk.BatchSize {
		t.Paged.Contracts = len(d.plan.moves)
	}
	if items == nil {
		return t, d.plan.moves
	}
	return t, append(items, d.plan.moves...)
}

// begin commits the house to a decision, and moves all that registration's checks read besides risk.
func (d decision) begin(tx *book.Tx, t *row) error {
	if t.ID == "" {
		t.ID, t.At = ID("X"+book.Serial(tx.Next("transfer"))), tx.Now
		references.Put(tx, referenceKey(t.By, t.Reference), t.ID)
	}
	if d.plan != nil {
		t.Status, t.CollateralMoved = Done, t.assets(tx.State)
		if err := d.plan.accompany(tx, t.name()); err != nil {
			return err
		}
	}
	if t.Status != Waiting {
		t.track(tx)
	}
	return nil
}

func (d decision) clearTimer(tx *book.Tx) {
	if d.fired != nil {
		tx.ClearTimer(*d.fired)
	}
}

func apply(tx *book.Tx, t *row, items []item) error {
	var more page
	name := t.name()
	for _, next := range items {
		if next.Contract == "" {
			more.Agreed = append(more.Agreed, next.Agreed...)
			continue
		}
		m, reason := next.move(tx.State, t.Request)
		if reason != nil {
			return reason
		}
		more.Ended, more.Opened = append(more.Ended, m.Old.ID), append(more.Opened, handover.Contract(tx, m.Old, m.Moved, m.Kept, name))
	}
	t.add(tx, more)
	return nil
}

// finish stores the transfer and tells the members.
func (t *row) finish(tx *book.Tx) {
	isNew := t.Status == Waiting && t.Deadline.IsZero()
	if isNew {
		t.setDeadlines(tx)
	}
	t.record(tx)
	switch {
	case isNew:
		t.tellOfRequest(tx)
	case t.Status == Rejected:
		t.tell(tx, "transfer rejected", "is rejected, and nothing has moved: "+t.Reason.Error())
	case t.Status == Done:
		t.tell(tx, "transfer done", fmt.Sprintf("is done. Contracts moved: %d", len(t.Ended)+t.Paged.Contracts))
		if t.DefaultedClient != "" {
			tx.Alert(t.event("client in default", fmt.Sprintf("has taken the contracts of %s, which its member says is in default", t.DefaultedClient)))
		}
	}
}

// inOne gives a decision all its effect in one command. A *refusal has changed nothing.
func (d decision) inOne(tx *book.Tx, risk collateral.Risk) (row, error) {
	t, items := d.work()
	if d.plan != nil {
		if err := d.plan.judge(tx, risk, nil); err != nil {
			return t, err
		}
	}
	if d.clearTimer(tx); d.unchanged {
		return t, nil
	}
	if err := d.begin(tx, &t); err != nil {
		return t, err
	}
	for batch := range slices.Chunk(items, bulk.BatchSize) {
		if err := apply(tx, &t, batch); err != nil {
			return t, err
		}
	}
	t.finish(tx)
	return t, nil
}

func (t *Transfer) setDeadlines(tx *book.Tx) {
	rules := SettingsOf(tx.State)
	if t.Deadline = tx.Now.Add(rules.TimeLimit); slices.Contains(t.Awaits, Carrier) {
		t.ObjectBy = tx.Now.Add(rules.ObjectionPeriod)
	}
}

func (t Transfer) tellOfRequest(tx *book.Tx) {
	news := fmt.Sprintf("waits for %s until %s", t.awaited(), t.Deadline.Format(time.RFC3339))
	if !t.ObjectBy.IsZero() {
		news += ". The carrier's silence is assent from " + t.ObjectBy.Format(time.RFC3339)
	}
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

// RejectWaiting rejects every transfer that waits and to which a defaulter is a party.
func RejectWaiting(tx *book.Tx, defaulter spec.PartyCode) {
	for t := range waitingByMember.Under(tx.Freeze(), string(defaulter), "") {
		t.reject(spec.MemberInDefault.Because("%s has been declared in default", defaulter))
		t.finish(tx)
	}
}
