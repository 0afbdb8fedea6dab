package collateral

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// RestateBuffers sets accounts' buffers again, given what their margin should
// have been at the last end of day, when the last few days' closes were wrong.
// Those days' true peaks are lost. Each is scaled down as the margin is, but
// not below the rise that the days before them gave.
func RestateBuffers(tx *book.Tx, days int, margins map[spec.AccountID]decimal.Decimal) {
	const riseDecimals = 6
	for _, account := range book.Accounts.All(tx.State) {
		b := bufferOf(tx.State, account.ID)
		margin, restated := margins[account.ID]
		if !restated {
			continue
		}
		rises, sound := slices.Clone(b.Rises), max(0, len(b.Rises)-days)
		usual := percentile(rises[:sound], SettingsOf(tx.State).BufferPercentile)
		for i := sound; i < len(rises) && b.Opening.IsPositive(); i++ {
			scaled := rises[i].Add(hundred).Mul(margin).DivRound(b.Opening, riseDecimals).Sub(hundred)
			rises[i] = decimal.Min(rises[i], decimal.Max(scaled, usual))
		}
		// With no opening, the reset adds no rise of its own.
		buffers.Put(tx, account.ID.String(), buffer{Peak: decimal.Max(b.Peak, margin), Rises: rises})
		resetBuffer(tx, account.ID, margin)
	}
}
