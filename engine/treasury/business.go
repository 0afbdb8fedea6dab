package treasury

import (
	"context"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Business is the new business of a date, and the month's invoices with it.
type Business struct {
	tally    Tally
	invoiced *book.State
	archives store.Reader
}

// BusinessOf returns a date's business as a view of that date has it, whether or not it has been tallied yet.
func BusinessOf(ctx context.Context, view *book.State, archives store.Reader, date spec.Date) (Business, error) {
	tally, err := Count(ctx, view, archives, date)
	if err != nil {
		return Business{}, err
	}
	trial := book.Begin(view.Fork(), view.At, nil)
	tally.Record(trial)
	return Business{tally, trial.Freeze(), archives}, nil
}

// Volumes returns a member's volumes of the date, by product and pair.
func (b Business) Volumes(ctx context.Context, member spec.PartyCode) (volumes []Volume, _ error) {
	for _, key := range slices.Sorted(maps.Keys(b.tally.volumes)) {
		if volume := b.tally.volumes[key]; volume.Member == member {
			volumes = append(volumes, volume)
		}
	}
	if len(volumes) > 0 {
		return volumes, nil
	}
	for volume, err := range Volumes.Scan(ctx, b.archives, book.Prefix(string(member)+"/"+b.tally.date.String()+"/")) {
		if err != nil {
			return nil, err
		}
		volumes = append(volumes, volume)
	}
	return volumes, nil
}

// Invoice returns a member's invoice for the month so far.
func (b Business) Invoice(member spec.PartyCode) Invoice {
	draft, _ := Drafts.Get(b.invoiced, draftKey(monthOf(b.tally.date), member))
	return draft
}

// Fee returns what a volume adds to its member's invoice, not rounded.
func (b Business) Fee(volume Volume) decimal.Decimal {
	if b.Invoice(volume.Member).Tariff == Flat {
		return decimal.Zero
	}
	return SettingsOf(b.invoiced).perMillion(volume.Product).Mul(volume.Notional.Shift(-6))
}
