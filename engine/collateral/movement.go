package collateral

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Instruction asks for collateral to move into or out of an account.
type Instruction struct {
	Account spec.AccountID `json:"account"`
	// Asset is a currency or an ISIN. Amount is cash or nominal, and positive.
	Asset  string          `json:"asset"`
	Amount decimal.Decimal `json:"amount"`
	// Reference names the instruction among its member's, so that a repeat moves nothing.
	Reference string `json:"reference"`
}

// MovementStatus says how far an instruction has got.
type MovementStatus string

// A lodgement may be Announced first. It is then Lodged, and Reversed if that was a mistake.
// A withdrawal is Requested, and then Returned or Refused. Either can be Revoked while it waits.
const (
	Announced MovementStatus = "ANNOUNCED"
	Revoked   MovementStatus = "CANCELLED"
	Lodged    MovementStatus = "LODGED"
	Reversed  MovementStatus = "REVERSED"
	Requested MovementStatus = "REQUESTED"
	Returned  MovementStatus = "RETURNED"
	Refused   MovementStatus = "REFUSED"
)

// Movement is an instruction that the house has taken.
type Movement struct {
	Instruction
	Status MovementStatus `json:"status"`
	// At is when the collateral moves, or was to.
	At time.Time `json:"at"`
	// AnnouncedAt is set on a lodgement that was announced. Until it is confirmed, At is the same.
	AnnouncedAt time.Time `json:"announced_at,omitzero"`
	// Reason says why a withdrawal was refused when it came to be paid, a lodgement reversed, or either cancelled.
	Reason string `json:"reason,omitempty"`
}

// IsLodgement reports whether the collateral is to come in, whatever has become of it.
func (m Movement) IsLodgement() bool {
	return m.Status == Lodged || m.Status == Reversed || !m.AnnouncedAt.IsZero()
}

var (
	// Movements holds every movement by member and reference, as in AAA/REPAY-7.
	Movements = book.NewArchive[Movement]("collateral_movement")
	// requested holds the withdrawals that wait, by account and then order of arrival.
	requested = book.NewTable[Movement]("collateral_withdrawal")
)

// WithdrawalTimer is the kind of timer that PayWithdrawals handles.
const WithdrawalTimer = "collateral withdrawal"

func (i Instruction) key() string {
	return string(i.Account.Member) + "/" + strings.ToUpper(i.Reference)
}

func (i Instruction) isCash() bool { return !isinPattern.MatchString(i.Asset) }

func (i Instruction) money() spec.Money {
	return spec.Money{Currency: spec.Currency(i.Asset), Amount: i.Amount}
}

func (i Instruction) what() string {
	if i.isCash() {
		return i.money().String()
	}
	return i.Amount.String() + " nominal of " + i.Asset
}

func (i Instruction) check(s *book.State) error {
	currency := spec.Currency(i.Asset)
	if security, listed := Securities.Get(s, i.Asset); listed {
		currency = security.Currency
	}
	_, exists := s.Account(i.Account)
	_, accepted := s.Rules().Catalogue.Centres[currency]
	switch {
	case !exists:
		return spec.NotFound.Because("there is no account %.80q", i.Account)
	case !accepted:
		return spec.Invalid.Because("the asset is %.40q; it must be a deliverable currency or the ISIN of an eligible security", i.Asset)
	case !i.Amount.IsPositive() || !currency.Round(i.Amount).Equal(i.Amount):
		return spec.Invalid.Because("the amount is %s; it must be above zero, in steps of %s", i.Amount, decimal.New(1, -currency.Decimals()))
	case i.Reference == "" || !spec.IsLine(i.Reference, spec.LongestReference):
		return spec.Invalid.Because("the reference is %.40q; it must be one line of 1 to %d characters", i.Reference, spec.LongestReference)
	default:
		return nil
	}
}

// once carries out an instruction unless its reference has been used, when it returns the earlier movement.
// The one use that a reference may have twice is to lodge what it has announced.
func (i Instruction) once(tx *book.Tx, status MovementStatus, carryOut func(*Movement) error) (Movement, error) {
	i.Reference = strings.TrimSpace(i.Reference)
	if err := i.check(tx.State); err != nil {
		return Movement{}, err
	}
	m := Movement{Instruction: i, Status: status, At: tx.Now}
	if earlier, used := Movements.Get(tx, i.key()); used {
		differs := earlier.Account != i.Account || earlier.Asset != i.Asset || !earlier.Amount.Equal(i.Amount) || earlier.IsLodgement() == (status == Requested)
		if differs || earlier.Status == Reversed || earlier.Status == Revoked {
			return Movement{}, spec.Conflict.Because("the reference %q has been used for %s on %s, now %s; give this instruction one of its own",
				i.Reference, earlier.what(), earlier.Account, earlier.Status)
		}
		if earlier.Status != Announced || status != Lodged {
			return earlier, nil
		}
		m.Instruction, m.AnnouncedAt = earlier.Instruction, earlier.AnnouncedAt
	}
	if err := carryOut(&m); err != nil {
		return Movement{}, err
	}
	Movements.Put(tx, m.key(), m)
	return m, nil
}

// Lodge credits an account with securities that have reached the house's custodian, and so confirms any announcement
// under the same reference. A guarded house refuses an amount that is far above the account's usual size.
func Lodge(tx *book.Tx, i Instruction) (Movement, error) { return lodge(tx, i, false) }

// LodgeConfirmed is Lodge for an amount that the operator vouches for, however large.
func LodgeConfirmed(tx *book.Tx, i Instruction) (Movement, error) { return lodge(tx, i, true) }

func lodge(tx *book.Tx, i Instruction, confirmed bool) (Movement, error) {
	return i.once(tx, Lodged, func(m *Movement) error {
		if err := checkAccepted(tx.State, m.Asset); err != nil {
			return err
		}
		lodged := credit{m.lodgementName(), sizeOf(tx.State, holding{ISIN: m.Asset, Nominal: m.Amount}.proceeds(tx.State))}
		if err := lodged.weigh(tx, m.Account, sizeOfAccount(tx.State, m.Account), m.what(), confirmed); err != nil {
			return err
		}
		hold(tx, m.Account, m.Asset, m.Amount)
		if !m.AnnouncedAt.IsZero() {
			announced.Delete(tx, m.key())
		}
		m.tell(tx, "securities lodged", fmt.Sprintf("%s has been lodged in %s.", m.what(), m.Account))
		return nil
	})
}

func checkAccepted(s *book.State, asset string) error {
	switch security, listed := Securities.Get(s, asset); {
	case !listed:
		return spec.Invalid.Because("the asset is %s; only securities are lodged, so credit cash as a deposit", asset)
	case security.Haircut.Equal(hundred):
		return spec.Conflict.Because("%s has a haircut of 100%% and is no longer accepted; lodge another security", asset)
	default:
		return nil
	}
}

// repaymentOn is when a day's withdrawals are paid. They must be asked for before it.
func repaymentOn(day spec.Date) time.Time {
	const hour, minute = 9, 30
	return day.At(hour, minute, spec.London).UTC()
}

// Withdraw asks for excess cash to be repaid, or securities released, at 09:30 on the business date.
func (r Risk) Withdraw(tx *book.Tx, i Instruction) (Movement, error) {
	return r.WithdrawAsOf(tx, i, tx.Now)
}

// WithdrawAsOf is Withdraw for a request that was received earlier, and has waited for bulk work.
func (r Risk) WithdrawAsOf(tx *book.Tx, i Instruction, received time.Time) (Movement, error) {
	return i.once(tx, Requested, func(m *Movement) error {
		if received.After(tx.Now) || spec.BusinessDate(received) != tx.Today() {
			received = tx.Now
		}
		if m.At = repaymentOn(tx.Today()); !received.Before(m.At) {
			return spec.Conflict.Because("it is %s in London, and collateral must be asked for before 09:30; ask from 22:00 for the next business day",
				received.In(spec.London).Format("15:04"))
		}
		rehearsal, waiting := r.afterWaiting(tx.Freeze(), tx.Now, m.Account)
		if waiting >= mostRequested {
			return spec.Conflict.Because("%s has %d withdrawals waiting, which is the most; cancel some, and ask for their sum as one", m.Account, waiting)
		}
		if err := r.payOut(rehearsal, *m); err != nil {
			return err
		}
		requested.Put(tx, under(m.Account)+book.Serial(tx.Next("collateral withdrawal")), *m)
		tx.SetTimer(book.Timer{At: m.At, Kind: WithdrawalTimer, Subject: m.Account.String()})
		return nil
	})
}

// afterWaiting returns a copy of a view in which an account has been paid those of its withdrawals that can still be paid,
// and how many there are in all.
func (r Risk) afterWaiting(view *book.State, now time.Time, account spec.AccountID) (*book.Tx, int) {
	var waiting, sums []Movement
	for _, earlier := range requested.Under(view, under(account)) {
		waiting = append(waiting, earlier)
		if at := slices.IndexFunc(sums, func(sum Movement) bool { return sum.Asset == earlier.Asset }); at >= 0 {
			sums[at].Amount = sums[at].Amount.Add(earlier.Amount)
		} else {
			sums = append(sums, earlier)
		}
	}
	// If they can all be paid together, as is usual, then each can in its turn.
	rehearsal := book.Begin(view.Fork(), now, nil)
	if slices.ContainsFunc(sums, func(sum Movement) bool { return r.payOut(rehearsal, sum) != nil }) {
		rehearsal.Undo()
		for _, earlier := range waiting {
			_ = r.payOut(rehearsal, earlier) // One that is refused takes nothing.
		}
	}
	return rehearsal, len(waiting)
}

// PayWithdrawals checks an account's withdrawals again, and pays or refuses each in order of arrival.
// If there are many, it sets the timer again for the rest.
func (r Risk) PayWithdrawals(tx *book.Tx, timer book.Timer) error {
	const atOnce = 64
	var keys []string
	for key, m := range requested.Under(tx.State, timer.Subject+" ") {
		if m.At.After(timer.At) {
			continue
		}
		if len(keys) == atOnce {
			tx.SetTimer(timer)
			break
		}
		keys = append(keys, key)
	}
	for _, key := range keys {
		m, _ := requested.Get(tx.State, key)
		requested.Delete(tx, key)
		if err := r.payOut(tx, m); err == nil {
			m.Status = Returned
			m.tell(tx, "collateral returned", fmt.Sprintf("%s has been returned from %s.", m.what(), m.Account))
		} else if reason, refused := errors.AsType[*spec.Reason](err); refused {
			m.Status, m.Reason = Refused, reason.Text
			m.tell(tx, "withdrawal refused", fmt.Sprintf("%s has not been returned: %s.", m.what(), m.Reason))
		} else {
			return err
		}
		Movements.Put(tx, m.key(), m)
	}
	return nil
}

// payOut takes collateral out of an account, unless the account cannot spare it.
func (r Risk) payOut(tx *book.Tx, m Movement) error {
	return tx.Try(func(tx *book.Tx) error {
		unfunded.Update(tx, tx.Today())
		held := m.Instruction
		if m.isCash() {
			held.Amount = tx.Balance(book.Cash(m.Account), m.money().Currency)
			tx.Post(book.Entry{Kind: "repayment", From: book.Cash(m.Account), To: book.Bank, Money: m.money(), Reference: m.Reference})
		} else {
			held.Amount = nominalOf(tx.State, m.Account, m.Asset)
			hold(tx, m.Account, m.Asset, m.Amount.Neg())
		}
		if held.Amount.LessThan(m.Amount) {
			return spec.InsufficientCollateral.Because("the amount is %s, and %s has %s after any earlier requests", m.what(), m.Account, held.what())
		}
		if m.isCash() {
			if err := checkCashFunded(tx.State, m.Account, m.money()); err != nil {
				return err
			}
		}
		return r.checkSpared(tx.State, m.Account)
	})
}

// checkSpared judges an account from which collateral has just been taken. Tolerance does not count.
func (r Risk) checkSpared(s *book.State, account spec.AccountID) error {
	p := r.position(s, account)
	kept, required := p.Cash.Add(p.Securities), p.Liabilities().Add(p.Buffer)
	switch unvalued := r.Unvalued(s, account); {
	case isDefaulter(s, account.Member):
		return spec.MemberInDefault.Because("%s is in default, and its collateral stays with the house", account.Member)
	case unvalued != nil:
		return unvalued
	case Owes(s, account):
		return spec.Conflict.Because("%s has a call outstanding, which must be paid first", account)
	case isInArrears(s, account.Member):
		return spec.Conflict.Because("%s has a settlement pay-in outstanding, which must be paid first", account.Member)
	case kept.LessThan(required):
		return spec.InsufficientCollateral.Because("%s would keep %s, which is %s less than its liabilities and MER buffer",
			account, spec.Dollars(kept), spec.Dollars(required.Sub(kept)))
	case p.Cash.LessThan(p.UnpaidLoss):
		return spec.InsufficientCollateral.Because("%s would keep %s in cash against an unpaid loss of %s, and only cash covers a loss",
			account, spec.Dollars(p.Cash), spec.Dollars(p.UnpaidLoss))
	}
	p.InitialMargin = p.InitialMargin.Add(p.Buffer)
	if reason := r.CheckFunded(s, account, p.Standing); reason != nil {
		return reason
	}
	return nil
}

func (m Movement) tell(tx *book.Tx, name, text string) {
	event := spec.Event{Name: name, Account: m.Account, Reference: m.Reference, Text: text}
	if m.Status == Returned && m.isCash() {
		event.Money = new(m.money())
	}
	tx.Tell(m.Account.Member, event)
}
