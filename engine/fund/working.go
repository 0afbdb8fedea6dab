package fund

import (
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Working says how a member's contribution came about, as it had last been set on a date.
type Working struct {
	Member spec.PartyCode `json:"member"`
	Date   spec.Date      `json:"date"`
	// SetOn and CalledOn are absent for a new member, which has no share in a sizing.
	SetOn    spec.Date `json:"set_on,omitzero"`
	CalledOn spec.Date `json:"called_on,omitzero"`
	// Contribution is in USD.
	Contribution decimal.Decimal `json:"contribution"`
	// TestedOn and Scenario name the member's worst loss, if it had one. Moves are absent if they were not kept.
	TestedOn spec.Date     `json:"tested_on,omitzero"`
	Scenario string        `json:"scenario,omitempty"`
	Moves    *margin.Shock `json:"moves,omitempty"`
	Steps    []WorkingStep `json:"steps"`
}

// WorkingStep is one figure on the way from a loss to a contribution.
type WorkingStep struct {
	Step string `json:"step"`
	spec.Money
	How string `json:"how"`
}

func (w *Working) add(step string, usd decimal.Decimal, how string, args ...any) {
	w.Steps = append(w.Steps, WorkingStep{step, spec.Dollars(usd), fmt.Sprintf(how, args...)})
}

// WorkingOn explains a member's contribution at the end of a past date, or as it stands today.
func WorkingOn(ctx context.Context, s *book.State, archives store.Reader, member spec.PartyCode, date, today spec.Date) (Working, error) {
	if date > today {
		return Working{}, spec.Invalid.Because("the date is %s; it must be no later than today, %s", date, today)
	}
	w, size, err := Working{Member: member, Date: date}, latest(s), error(nil)
	if date < today {
		if size, err = sizingOn(ctx, s, archives, date); err != nil {
			return w, err
		}
	}
	c := contributorOf(s, member)
	if _, shares := size.Allotments[member]; shares {
		err = w.explainShare(ctx, archives, size)
	} else if date == today && !s.Party(member).Defaulter {
		w.explainJoining(c.onJoining(s))
	} else {
		err = w.recallJoining(ctx, archives, size)
	}
	if err == nil && date == today && c.Currency != spec.USD {
		c.Required, c.Drawn = w.Contribution, decimal.Zero
		w.Steps = append(w.Steps, WorkingStep{
			"To hold in " + string(c.Currency),
			spec.Money{Currency: c.Currency, Amount: c.target(s, wholeBuffer)},
			fmt.Sprintf("The contribution plus a buffer of %s%%, at the last run's rate of %s.", SettingsOf(s).EURBuffer, spot(s, c.Currency)),
		})
	}
	return w, err
}

func (w *Working) recallJoining(ctx context.Context, archives store.Reader, size sizing) error {
	asked, err := joiningOn(ctx, archives, w.Member, w.Date)
	if err != nil {
		return err
	}
	if stillNew := size.Grounds != nil && slices.Contains(size.Grounds.New, w.Member); asked.Date == 0 || asked.Date < size.SetOn && !stillNew {
		return spec.NotFound.Because("no working of a contribution of %s is kept for %s: none had been set, or an earlier release set it. The report default-fund has each day's figures", w.Member, w.Date)
	}
	w.explainJoining(asked.Allotment)
	return nil
}

func (w *Working) explainJoining(a Allotment) {
	w.add("Minimum", a.Amount.Sub(a.Tolerance).Sub(a.Supplement), "A new member pays the minimum, and no share by stress loss. With any supplement it is rounded up to USD 1,000.")
	w.add("Supplement", a.Supplement, "What the house has asked of it on top.")
	w.finish(a, "The minimum, the supplement and the tolerance.")
}

func (w *Working) finish(a Allotment, how string) {
	w.add("Tolerance", a.Tolerance, "Its limit of tolerance, which a member funds in full.")
	w.add("Contribution", a.Amount, "%s", how)
	w.Contribution = a.Amount
}

func (w *Working) explainShare(ctx context.Context, archives store.Reader, size sizing) error {
	w.SetOn, w.CalledOn = size.SetOn, size.CalledOn
	a, total := size.Allotments[w.Member], size.totalLoss()
	if err := w.explainLoss(ctx, archives, size); err != nil {
		return err
	}
	// With no loss of its own, a member's share does not depend on the sum, which may be one other member's figure.
	if !a.StressLoss.IsZero() {
		w.add("All members' stress losses", total, "The sum of each member's largest.")
	}
	w.add("Combined loss", size.CombinedLoss, "The two largest members' losses under one scenario, at its highest in those days.")
	if buffered := withBuffer(size.CombinedLoss); size.SubFund.GreaterThan(buffered) {
		w.add("Sub-fund", size.SubFund, "The floor, since the combined loss plus 10%% is only %s.", spec.Dollars(buffered))
	} else {
		w.add("Sub-fund", size.SubFund, "The combined loss plus 10%%.")
	}
	if share := size.shareOf(a, total, spec.USD.Decimals()); total.IsZero() {
		w.add("Share", share, "No member had a stress loss, so %d share the sub-fund equally.", len(size.Allotments))
	} else {
		w.add("Share", share, "The sub-fund times its stress loss, over all members': %s%%.", a.StressLoss.Shift(2).DivRound(total, 4))
	}
	rounded, funded := size.shareOf(a, total, thousands), a.Amount.Sub(a.Tolerance)
	w.add("Rounded up", rounded, "To the next USD 1,000.")
	if funded.GreaterThan(rounded) {
		w.add("Raised to the minimum", funded, "No member pays less.")
	}
	w.finish(a, spec.Dollars(funded).String()+" plus the tolerance.")
	return nil
}

func (w *Working) explainLoss(ctx context.Context, archives store.Reader, size sizing) error {
	amount, span := size.Allotments[w.Member].StressLoss, book.Span{From: size.SetOn.AddHouseDays(1 - lookBackDays).String(), To: size.SetOn.AddDays(1).String()}
	if amount.IsZero() {
		w.add("Stress loss", amount, "No scenario gave it a loss beyond margin in the %d business days to %s.", lookBackDays, size.SetOn)
		return nil
	}
	if size.Grounds != nil {
		worst := size.Grounds.Peaks[w.Member]
		w.TestedOn, w.Scenario, span = worst.Date, worst.Scenario, book.Prefix(worst.Date.String())
	}
	how := fmt.Sprintf("Its largest loss beyond margin in the %d business days to %s.", lookBackDays, size.SetOn)
	for result, err := range Results.Scan(ctx, archives, span) {
		if err != nil {
			return err
		}
		if outcome, loss, found := result.find(w.Member, amount); found {
			w.TestedOn, w.Scenario, w.Moves = result.Date, outcome.Scenario, outcome.Moves
			if loss.Margin == nil {
				w.add("Stress loss", amount, "%s An earlier release made the test, and kept neither the margin nor the moves.", how)
				return nil
			}
			w.add("Loss in the scenario", amount.Add(*loss.Margin), "On %s, under %q, of the accounts that lost more than their margin.", result.Date, outcome.Scenario)
			w.add("Their initial margin", *loss.Margin, "It bears the loss first. Spare collateral does not count.")
			w.add("Stress loss", amount, "%s", how)
			return nil
		}
	}
	w.add("Stress loss", amount, "%s That test has since been made again on a corrected close, and gives another figure.", how)
	return nil
}

// find returns the first scenario in which a member lost an amount.
func (r Result) find(member spec.PartyCode, amount decimal.Decimal) (Outcome, Loss, bool) {
	for _, outcome := range r.Outcomes {
		for _, loss := range outcome.Losses {
			if loss.Member == member && loss.Amount.Equal(amount) {
				return outcome, loss, true
			}
		}
	}
	return Outcome{}, Loss{}, false
}
