package collateral

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// CallStatus says whether a call has been met.
type CallStatus string

// A call is outstanding while it is Called or Overdue.
const (
	Called    CallStatus = "CALLED"
	Overdue   CallStatus = "OVERDUE"
	Paid      CallStatus = "PAID"
	Cancelled CallStatus = "CANCELLED"
)

// Call is a demand for cash, which the member's bank must confirm.
type Call struct {
	ID      string         `json:"id"`
	Account spec.AccountID `json:"account"`
	// Money is what the member must pay: the sum of Parts.
	spec.Money
	Parts  Parts      `json:"parts"`
	Status CallStatus `json:"status"`
	// Bank is UK or US.
	Bank string    `json:"bank"`
	At   time.Time `json:"at"`
	Due  time.Time `json:"due"`
	// Run made the call. Its warnings say what was doubtful in the figures. It
	// has no number if the call was made between runs.
	Run Run `json:"run"`
	// Levy is set on a call for the default fund, which no run made and which is never cover.
	Levy *Levy `json:"levy,omitempty"`
	// ClosedBy is the operator who confirmed or cancelled it; a sandbox's bank has no code.
	ClosedAt time.Time      `json:"closed_at,omitzero"`
	ClosedBy spec.PartyCode `json:"closed_by,omitempty"`
	Reason   string         `json:"reason,omitempty"`
	// Warning says that its payment may have been credited as a deposit too.
	Warning string `json:"warning,omitempty"`
	// Correction is the ID of the one that made the call, or last reversed its payment.
	Correction string `json:"correction,omitempty"`
}

// Parts say what a call is for, in its currency. None is negative.
type Parts struct {
	Debit         decimal.Decimal `json:"debit"`
	UnpaidLoss    decimal.Decimal `json:"unpaid_loss"`
	InitialMargin decimal.Decimal `json:"initial_margin"`
	Tolerance     decimal.Decimal `json:"tolerance"`
	Buffer        decimal.Decimal `json:"buffer"`
	DefaultFund   decimal.Decimal `json:"default_fund,omitzero"`
	// Advance is called beyond a shortfall that venue trades are still adding to.
	Advance decimal.Decimal `json:"advance,omitzero"`
}

func (p Parts) total() decimal.Decimal {
	return decimal.Sum(p.Debit, p.UnpaidLoss, p.InitialMargin, p.Tolerance, p.Buffer, p.DefaultFund, p.Advance)
}

// Purpose lists the call's parts for people.
func (c Call) Purpose() string {
	var parts []string
	add := func(name string, amount decimal.Decimal) {
		if amount.IsPositive() {
			parts = append(parts, name+" "+spec.Money{Currency: c.Currency, Amount: amount}.String())
		}
	}
	add("debit balance", c.Parts.Debit)
	add("unpaid loss", c.Parts.UnpaidLoss)
	add("initial margin", c.Parts.InitialMargin)
	add("tolerance used", c.Parts.Tolerance)
	add("MER buffer", c.Parts.Buffer)
	add("advance for further venue trades", c.Parts.Advance)
	if c.Levy != nil {
		add(c.Levy.Kind, c.Parts.DefaultFund)
	}
	return strings.Join(parts, "; ")
}

var (
	// Calls holds every call by ID, which is also the order in which they were made.
	Calls = book.NewArchive[Call]("call")
	// outstanding is keyed by account, then ID.
	outstanding = book.NewTable[Call]("outstanding_call")
)

// The kinds of timer that a call sets, for BankConfirms and FallDue.
const (
	BankTimer = "call confirmation"
	DueTimer  = "call due"
)

// Outstanding returns the unpaid calls of the accounts whose IDs start with a prefix, such as "AAA/".
func Outstanding(s *book.State, prefix string) (calls []Call) {
	for _, call := range outstanding.Under(s, prefix) {
		calls = append(calls, call)
	}
	return calls
}

// Owed returns the sum of an account's outstanding calls in each currency.
func Owed(s *book.State, account spec.AccountID) map[spec.Currency]decimal.Decimal {
	owed := map[spec.Currency]decimal.Decimal{}
	for _, call := range outstanding.Under(s, under(account)) {
		owed[call.Currency] = owed[call.Currency].Add(call.Amount)
	}
	return owed
}

// Owes reports whether an account has a call outstanding.
func Owes(s *book.State, account spec.AccountID) bool { return len(Owed(s, account)) > 0 }

// issue makes a call, if the parts come to anything. Its time runs from now
// and not from the run's, so that a member has all of it after downtime.
func issue(tx *book.Tx, run Run, account spec.AccountID, currency spec.Currency, parts Parts) {
	if parts.total().IsPositive() {
		Call{Account: account, Money: spec.Money{Currency: currency}, Parts: parts, Run: run}.send(tx)
	}
}

func (c Call) send(tx *book.Tx) (id string) {
	const ukCloses = 16
	c.ID, c.Amount, c.Status, c.At = "CALL"+book.Serial(tx.Next("call")), c.Parts.total(), Called, tx.Now
	if soonest := tx.Now.Add(SettingsOf(tx.State).TimeToPay); c.Due.Before(soonest) {
		c.Due = soonest
	}
	if tx.Now.In(spec.London).Hour() >= ukCloses && c.Bank == "" {
		c.Bank = "US"
	}
	c.Bank = cmp.Or(c.Bank, "UK")
	c.keepOutstanding(tx)
	tx.SetTimer(c.dueTimer())
	if tx.Rules().Sandbox {
		tx.SetTimer(c.bankTimer())
	}
	text := fmt.Sprintf("%s must pay %s through its %s bank by %s: %s.", c.Account, c.Money, c.Bank, c.deadline(), c.Purpose())
	if len(c.Run.Warnings) > 0 {
		text += " The figures are in doubt: " + strings.Join(c.Run.Warnings, "; ") + "."
		tx.Alert(c.event("doubtful call", text))
	}
	tx.Tell(c.Account.Member, c.event("payment call", text))
	return c.ID
}

func (c Call) keepOutstanding(tx *book.Tx) {
	outstanding.Put(tx, under(c.Account)+c.ID, c)
	Calls.Put(tx, c.ID, c)
}

func (c Call) deadline() string {
	return c.Due.In(spec.London).Format("15:04 London time on 2006-01-02")
}

func (c Call) event(name, text string) spec.Event {
	return spec.Event{Name: name, Account: c.Account, Money: new(c.Neg()), Date: c.Run.Date, Reference: c.ID, Text: text}
}

func (c Call) dueTimer() book.Timer {
	return book.Timer{At: c.Due, Kind: DueTimer, Subject: under(c.Account) + c.ID}
}

// bankTimer is when a sandbox's bank confirms: with a sixth of the time to spare.
func (c Call) bankTimer() book.Timer {
	const spare = 6
	return book.Timer{At: c.Due.Add(-c.Due.Sub(c.At) / spare), Kind: BankTimer, Subject: under(c.Account) + c.ID}
}

// Confirm records that the member's bank has paid a call, and credits the cash. A repeat changes nothing.
func Confirm(tx *book.Tx, id string, by spec.PartyCode) (Call, error) {
	return conclude(tx, id, Paid, func(c Call) Call {
		c.Warning = c.receipt().Check(tx)
		c.receipt().Record(tx)
		return c.pay(tx, by)
	})
}

// Cancel takes back a call, such as one made on a bad price. The next run calls whatever is still short.
func Cancel(tx *book.Tx, id string, by spec.PartyCode, reason string) (Call, error) {
	reason = strings.TrimSpace(reason)
	if err := spec.CheckLine("reason", reason, spec.LongestReference); err != nil {
		return Call{}, err
	}
	return conclude(tx, id, Cancelled, func(c Call) Call { return c.cancel(tx, by, reason) })
}

func (c Call) cancel(tx *book.Tx, by spec.PartyCode, reason string) Call {
	c.Reason = reason
	tx.Tell(c.Account.Member, c.event("call cancelled", fmt.Sprintf("The call on %s for %s is cancelled: %s.", c.Account, c.Money, reason)))
	return c.closeAs(tx, Cancelled, by)
}

func conclude(tx *book.Tx, id string, status CallStatus, end func(Call) Call) (Call, error) {
	switch c, found := Calls.Get(tx, id); {
	case !found:
		return Call{}, spec.NotFound.Because("there is no call %.40q; an ID looks like CALL000000000001", id)
	case c.Status == status:
		return c, nil
	case !c.ClosedAt.IsZero():
		return Call{}, spec.Conflict.Because("call %s is already %s; only an outstanding call can be confirmed or cancelled", id, c.Status)
	default:
		return end(c), nil
	}
}

func (c Call) pay(tx *book.Tx, by spec.PartyCode) Call {
	if c.Levy != nil {
		c.creditFund(tx)
	} else {
		tx.Post(book.Entry{Kind: "call payment", From: book.Bank, To: book.Cash(c.Account), Money: c.Money, Reference: c.ID})
	}
	tx.Tell(c.Account.Member, c.event("call paid", fmt.Sprintf("The %s bank has confirmed %s, which is credited to %s.", c.Bank, c.Money, c.Account)))
	return c.closeAs(tx, Paid, by)
}

func (c Call) closeAs(tx *book.Tx, status CallStatus, by spec.PartyCode) Call {
	c.Status, c.ClosedAt, c.ClosedBy = status, tx.Now, by
	outstanding.Delete(tx, under(c.Account)+c.ID)
	Calls.Put(tx, c.ID, c)
	tx.ClearTimer(c.dueTimer())
	tx.ClearTimer(c.bankTimer())
	return c
}

// BankConfirms plays the member's bank in a sandbox.
func BankConfirms(tx *book.Tx, timer book.Timer) error {
	if first, isRest := strings.CutPrefix(timer.Subject, missedFrom); isRest {
		confirmMissed(tx, first)
	} else if c, unpaid := outstanding.Get(tx.State, timer.Subject); unpaid {
		c.confirmInSandbox(tx)
	}
	return nil
}

// missedFrom starts the subject of a timer that goes on with confirmMissed.
const missedFrom = "missed from "

// confirmMissed confirms a member's calls whose time has come, from a key on. If there are many, it sets a timer for the rest.
func confirmMissed(tx *book.Tx, first string) {
	const atOnce = 64
	member, _, _ := strings.Cut(first, "/")
	seen := 0
	for key, call := range outstanding.From(tx.Freeze(), first) {
		if string(call.Account.Member) != member {
			return
		}
		if seen++; seen > atOnce {
			tx.SetTimer(book.Timer{At: tx.Now, Kind: BankTimer, Subject: missedFrom + key})
			return
		}
		if !call.bankTimer().At.After(tx.Now) {
			call.confirmInSandbox(tx)
		}
	}
}

func (c Call) confirmInSandbox(tx *book.Tx) {
	if member := c.Account.Member; !ChoicesOf(tx.State, member).BankOff && !isDefaulter(tx.State, member) {
		c.pay(tx, "")
	}
}

// FallDue marks a call overdue, and says so to the operators and the member.
func FallDue(tx *book.Tx, timer book.Timer) error {
	if c, unpaid := outstanding.Get(tx.State, timer.Subject); unpaid {
		c.fallOverdue(tx)
	}
	return nil
}

func (c Call) fallOverdue(tx *book.Tx) Call {
	c.Status = Overdue
	c.keepOutstanding(tx)
	event := c.event("overdue call", fmt.Sprintf("%s has not paid %s, which was due by %s.", c.Account, c.Money, c.deadline()))
	tx.Alert(event)
	tx.Tell(c.Account.Member, event)
	return c
}
