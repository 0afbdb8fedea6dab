package book

// Safeguards are the protections that refuse or delay what an earlier release
// allowed. Each is off unless the house has asked for it.
type Safeguards struct {
	// CapVenueShortfall bounds how far venue trades that skip the risk check may
	// take an account beyond its cover, and exempts none while a call is overdue.
	CapVenueShortfall bool `json:"cap_venue_shortfall,omitempty"`
	// RejectOffMarket rejects a trade of today that is far from the market.
	RejectOffMarket bool `json:"reject_off_market,omitempty"`
	// HoldDoubtfulClose has a close with stale or doubtful prices wait for an operator.
	HoldDoubtfulClose bool `json:"hold_doubtful_close,omitempty"`
	// ConfirmUnusualPrices has an operator confirm a price that is far from the
	// last close, or is for a day with no publication.
	ConfirmUnusualPrices bool `json:"confirm_unusual_prices,omitempty"`
	// MetricsNeedToken keeps the metrics, which show who trades, from strangers.
	MetricsNeedToken bool `json:"metrics_need_token,omitempty"`
	// SecondOperator has an operator's act wait until a second person approves it.
	SecondOperator bool `json:"second_operator,omitempty"`
	// NamedSignIn keeps a party's secret out of the portal once the party has an administrator.
	NamedSignIn bool `json:"named_sign_in,omitempty"`
	// ConfirmUnusualDeposits has an operator confirm a deposit or a lodgement far above the account's usual size.
	ConfirmUnusualDeposits bool `json:"confirm_unusual_deposits,omitempty"`
	// AnnounceChanges has a change of rules or parameters wait out its period of notice.
	AnnounceChanges bool `json:"announce_changes,omitempty"`
}

var safeguards = NewCell[Safeguards]("safeguards")

// Safeguards returns the safeguards in force.
func (s *State) Safeguards() Safeguards { return safeguards.Value(s) }

// SetSafeguards replaces the safeguards. It writes nothing if they are the same.
func (tx *Tx) SetSafeguards(on Safeguards) {
	if on != tx.Safeguards() {
		safeguards.Set(tx, on)
	}
}
