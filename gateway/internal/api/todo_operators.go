package api

import (
	"fmt"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

func (f *taskFinder) awards() {
	for _, a := range defaults.Auctions(f.view, f.now, f.party) {
		if a.Status == defaults.Closed {
			f.add(Task{
				Kind: "award", Reference: string(a.ID), Member: a.Defaulter, Right: people.Risk,
				Text: fmt.Sprintf("Bidding for the %s portfolio of %s has ended. Award the auction, or cancel it.", a.Portfolio.Pair, a.Defaulter),
			})
		}
	}
}

func (f *taskFinder) heldCloses() {
	for _, kept := range market.Closes(f.view) {
		if !kept.HeldUntil.IsZero() {
			f.add(Task{
				Kind: "close", Reference: kept.Date.String(), Date: kept.Date, Deadline: kept.HeldUntil, Right: people.Risk,
				Text: "Correct or release the close. Otherwise the end of day goes on with its doubtful prices.",
			})
		}
	}
}

func (f *taskFinder) roundingStops() {
	for _, excess := range f.house.RoundingExcesses() {
		if excess.Stopped {
			f.add(Task{
				Kind: "rounding", Reference: excess.Step + " " + string(excess.Currency), Deadline: excess.At, Overdue: true, Right: people.Treasury,
				Text: fmt.Sprintf("Retry the step, or accept its difference of %s. No run is made until then.", excess.Money),
			})
		}
	}
}

func (f *taskFinder) fixings() {
	for _, wait := range fixing.Waits(f.view, f.now, "") {
		task := Task{Kind: "fixing", Reference: string(wait.Currency) + " " + wait.ValuationDate.String(), Date: wait.ValuationDate, Right: people.Risk}
		if wait.Stage == fixing.NeedsFallback {
			task.Deadline, task.Overdue = wait.LastDay.EndOfDay(), true
			task.Text = fmt.Sprintf("Enter a survey or house rate. Contracts that cannot settle without it: %d.", wait.Contracts)
		} else {
			task.Deadline = wait.PublishedOn.EndOfDay()
			task.Text = fmt.Sprintf("Post the rate of %s, or valuation is postponed. Contracts that wait for it: %d.", wait.Awaits, wait.Contracts)
		}
		f.add(task)
	}
}

func (f *taskFinder) limitRequests() {
	currencies := delivery.Currencies(f.view)
	for member := range f.view.PartiesIn(spec.RoleMember) {
		for _, currency := range currencies {
			if asked := delivery.LimitsOf(f.view, member.Code, currency).Requested; asked != nil {
				f.add(Task{
					Kind: "limit request", Reference: string(currency), Member: member.Code, Right: people.Risk,
					Text: fmt.Sprintf("Approve or refuse the position limit of %s that %s asks for.", spec.Dollars(*asked), member.Code),
				})
			}
		}
	}
}

func (f *taskFinder) conversions() {
	for _, asked := range treasury.Conversions.All(f.view) {
		if asked.Date == 0 {
			f.add(Task{
				Kind: "conversion", Reference: asked.Account.String(), Member: asked.Account.Member, Right: people.Treasury,
				Text: "Set the date on which the account converts to STM.",
			})
		}
	}
}
