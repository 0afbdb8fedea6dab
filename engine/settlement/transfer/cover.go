package transfer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// Side is what a transfer does to one account. Only its member and the house may see it.
type Side struct {
	Account spec.AccountID `json:"account"`
	Before  Cover          `json:"before"`
	After   Cover          `json:"after"`
	// Obstacles are all that would stop the transfer on this side.
	Obstacles []*spec.Reason `json:"obstacles"`
}

// Cover is an account's standing in USD. Headroom is negative if it is short.
type Cover struct {
	novation.Standing
	Headroom decimal.Decimal `json:"headroom"`
}

func coverOf(s novation.Standing) Cover { return Cover{s, s.Cover().Sub(s.Liabilities())} }

// rehearse returns a copy of a view in which all has moved but the contracts.
func (p *plan) rehearse(view *book.State, now time.Time) (*book.State, *spec.Reason) {
	tx := book.Begin(view.Fork(), now, nil)
	reason, _ := errors.AsType[*spec.Reason](p.accompany(tx, "rehearsal"))
	return tx.State, reason
}

// judgement weighs a plan against the accounts' cover and limits.
type judgement struct {
	*plan
	view, rehearsed *book.State
	now             time.Time
	// risk knows the member's contracts as they are.
	risk collateral.Risk
	// Either the moves are few enough to try on risk, or after has them made already.
	moved []Move
	after *margin.Book
}

// project returns a member's accounts and payments with the moves made.
func (j judgement) project(member spec.PartyCode) (_ []novation.Impact, _ []novation.Payment, unvalued *spec.Reason) {
	if j.after != nil {
		impacts, unvalued := collateral.Risk{Book: j.after}.Standings(j.rehearsed, j.now, j.probe(member))
		return impacts, j.after.PaymentsSince(j.risk.Book, member), unvalued
	}
	trial := j.trial(member)
	impacts, unvalued := j.risk.Standings(j.rehearsed, j.now, trial)
	payments, _ := j.risk.Payments(j.rehearsed, j.now, trial) // Standings has said what cannot be valued.
	return impacts, payments, unvalued
}

// trial returns a member's part in the moves.
func (j judgement) trial(member spec.PartyCode) (trial novation.Trial) {
	for _, m := range j.moved {
		if member == j.From.Member {
			trial.End = append(trial.End, m.Old)
		}
		if member == j.From.Member && m.Kept != nil {
			trial.Open = append(trial.Open, m.Kept)
		}
		if member == j.To.Member {
			trial.Open = append(trial.Open, m.Moved)
		}
	}
	return trial
}

// probe returns a trial that touches a member's accounts and changes nothing. It
// opens and ends each one's oldest new contract, since an old trade gets no tolerance.
func (j judgement) probe(member spec.PartyCode) (trial novation.Trial) {
	for _, account := range j.accounts() {
		contract := j.oldest[account]
		if contract == nil {
			contract = new(*j.oldest[j.To])
			contract.Account, contract.Terms.TradeDate = account, j.today
		}
		if account.Member == member {
			trial.Open, trial.End = append(trial.Open, contract), append(trial.End, contract)
		}
	}
	return trial
}

func (p *plan) accounts() []spec.AccountID { return slices.Compact([]spec.AccountID{p.From, p.To}) }

// side judges one account.
func (j judgement) side(account spec.AccountID) Side {
	side := Side{Account: account, Before: coverOf(j.risk.StandingOnWriter(j.view, account)), Obstacles: []*spec.Reason{}}
	after := j.risk.StandingOnWriter(j.rehearsed, account, j.accounts()...)
	impacts, payments, unvalued := j.project(account.Member)
	if at := slices.IndexFunc(impacts, func(i novation.Impact) bool { return i.Account == account }); at >= 0 {
		tolerance := after.Tolerance
		if after = impacts[at].After; after.Liabilities().LessThanOrEqual(after.Cover()) {
			after.Tolerance = tolerance // The check counts tolerance only if it is needed, but the account has it anyway.
		}
	}
	givesCollateral := account == j.From && len(j.assets(j.view)) > 0
	if givesCollateral {
		after.Tolerance = decimal.Zero // Collateral is never released against the house's forbearance.
	}
	side.After = coverOf(after)
	object := func(code spec.Code, text string) {
		if text != "" {
			side.Obstacles = append(side.Obstacles, &spec.Reason{Code: code, Text: text})
		}
	}
	switch {
	case unvalued != nil:
		object(unvalued.Code, unvalued.Text)
	case givesCollateral && (collateral.Owes(j.view, account) || after.Cover().IsNegative()):
		object(spec.InsufficientCollateral, fmt.Sprintf("%s has a call or a debit to pay before collateral can leave it", account))
	case account != j.From || j.DefaultedClient == "" || givesCollateral:
		// With no Before, it is not enough that liabilities fall: the account must be covered.
		object(spec.InsufficientCollateral, novation.Impact{Account: account, After: after}.Shortfall())
	}
	if givesCollateral && len(side.Obstacles) == 0 {
		if reason := j.risk.CheckFunded(j.rehearsed, account, after); reason != nil {
			object(reason.Code, reason.Text)
		}
	}
	for _, payment := range payments {
		object(spec.SettlementLimit, payment.Excess(j.view, j.today))
	}
	return side
}

// refusal is what stops a transfer at the last moment.
type refusal struct {
	// public is for both members, and details has each one's own figures.
	public  *spec.Reason
	details map[spec.PartyCode]string
	// overtaken says that a fresh plan might pass.
	overtaken bool
}

func (r *refusal) Error() string { return r.public.Error() }

// judge makes the last checks, on the writer, and returns a *refusal if one fails.
func (p *plan) judge(tx *book.Tx, risk collateral.Risk, after *margin.Book) error {
	j, r := judgement{plan: p, view: tx.Freeze(), now: tx.Now, risk: risk, after: after}, &refusal{}
	if j.rehearsed, r.public = p.rehearse(j.view, tx.Now); r.public != nil {
		return r
	}
	if account, _ := tx.Account(p.To); account.Moving {
		return &refusal{public: spec.Conflict.Because("%s is being moved whole, and takes no new contracts", p.To)}
	}
	if p.isOvertaken(tx.State) {
		return &refusal{public: spec.Conflict.Because("%s went on registering trades while its port was prepared; ask again when it has paused", p.IndirectClient), overtaken: true}
	}
	if after == nil {
		j.moved = p.all(j.view)
	} else {
		after.Tolerance = risk.Tolerance // The members' other accounts are the same in both.
	}
	r.details = map[spec.PartyCode]string{}
	for _, account := range p.accounts() {
		if obstacles := j.side(account).Obstacles; len(obstacles) > 0 {
			r.public = cmp.Or(r.public, obstacles[0].Code.Because("%s could not bear it", account))
			r.details[account.Member] = cmp.Or(r.details[account.Member], obstacles[0].Text)
		}
	}
	if r.public != nil {
		return r
	}
	return nil
}
