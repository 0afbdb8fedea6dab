package collateral

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// buffer is an account's minimum excess requirement (MER), and the history behind it.
type buffer struct {
	// Amount is in USD, and holds from one end of day to the next.
	Amount decimal.Decimal `json:"amount"`
	// Opening is the margin at the last end of day, and Peak the highest at any run since.
	Opening decimal.Decimal `json:"opening"`
	Peak    decimal.Decimal `json:"peak"`
	// Rises are past days' peaks, as percentages above their openings, oldest first.
	Rises []decimal.Decimal `json:"rises,omitempty"`
}

var buffers = book.NewTable[buffer]("mer_buffer")

func bufferOf(s *book.State, account spec.AccountID) buffer {
	b, _ := buffers.Get(s, account.String())
	return b
}

func notePeak(tx *book.Tx, account spec.AccountID, margin decimal.Decimal) {
	if b := bufferOf(tx.State, account); margin.GreaterThan(b.Peak) {
		b.Peak = margin
		buffers.Put(tx, account.String(), b)
	}
}

// resetBuffer closes the day's record and returns the next day's buffer.
func resetBuffer(tx *book.Tx, account spec.AccountID, margin decimal.Decimal) decimal.Decimal {
	b := bufferOf(tx.State, account)
	if b.Peak.IsZero() {
		return decimal.Zero
	}
	next := b.next(tx.State, account.Member, margin)
	buffers.Put(tx, account.String(), next)
	return next.Amount
}

// NextBuffer returns the MER buffer that an end of day would set now, if it found the position's margin.
func (p Position) NextBuffer(s *book.State) decimal.Decimal {
	b := bufferOf(s, p.Account)
	b.Peak = decimal.Max(b.Peak, p.InitialMargin)
	return b.next(s, p.Account.Member, p.InitialMargin).Amount
}

// next returns the record of the day after. A day that opened with no margin
// has no relative rise, and an account with no margin has no buffer.
func (b buffer) next(s *book.State, member spec.PartyCode, margin decimal.Decimal) buffer {
	const riseDecimals = 6
	rules := SettingsOf(s)
	next := buffer{Opening: margin, Peak: margin, Rises: b.Rises}
	if b.Opening.IsPositive() {
		next.Rises = append(slices.Clone(b.Rises), b.Peak.Sub(b.Opening).Mul(hundred).DivRound(b.Opening, riseDecimals))
	}
	next.Rises = next.Rises[max(0, len(next.Rises)-rules.BufferDays):]
	optedOut := ChoicesOf(s, member).NoBuffer && ToleranceLimit(s, member).IsPositive()
	if margin.IsPositive() && !optedOut {
		rise := decimal.Min(percentile(next.Rises, rules.BufferPercentile), rules.BufferCap)
		next.Amount = decimal.Max(spec.USD.Round(percentOf(margin, rise)), rules.BufferFloor)
	}
	return next
}

// percentile goes by nearest rank, and is zero for no values.
func percentile(values []decimal.Decimal, percentage decimal.Decimal) decimal.Decimal {
	if len(values) == 0 {
		return decimal.Zero
	}
	rank := percentOf(decimal.NewFromInt(int64(len(values))), percentage).Ceil().IntPart()
	return slices.SortedFunc(slices.Values(values), decimal.Decimal.Cmp)[max(rank, 1)-1]
}
