package spec

import "github.com/shopspring/decimal"

// QuoteKind says what a quote is the price of.
type QuoteKind string

// The kinds of quote. Spot and points are in the pair's rate, not in pips.
// The rest are volatilities as fractions, so 0.05 is 5%.
const (
	SpotQuote      QuoteKind = "spot"
	PointsQuote    QuoteKind = "points"
	ATMQuote       QuoteKind = "atm"
	RiskReversal25 QuoteKind = "rr25"
	Butterfly25    QuoteKind = "bf25"
	RiskReversal10 QuoteKind = "rr10"
	Butterfly10    QuoteKind = "bf10"
)

// Quote is one mid price that a member contributes.
type Quote struct {
	// Pair is as the member wrote it.
	Pair Pair      `json:"pair"`
	Kind QuoteKind `json:"kind"`
	// Tenor is a standard term such as O/N or 3M, and is empty for spot.
	Tenor string          `json:"tenor,omitempty"`
	Value decimal.Decimal `json:"value"`
}

// Contribution is a member's quotes. It is answered only if some are refused.
type Contribution struct {
	Quotes []Quote
	// Fault is set if the message could not be read.
	Fault *Reason
}

func (Contribution) isBody() {}
