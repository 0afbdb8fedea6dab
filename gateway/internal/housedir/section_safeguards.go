package housedir

import (
	"fmt"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
)

// safeguardsSection has the fields of book.Safeguards, so that a new one cannot be forgotten here.
type safeguardsSection struct {
	CapVenueShortfall      bool `toml:"cap_venue_shortfall"`
	RejectOffMarket        bool `toml:"reject_off_market"`
	HoldDoubtfulClose      bool `toml:"hold_doubtful_close"`
	ConfirmUnusualPrices   bool `toml:"confirm_unusual_prices"`
	MetricsNeedToken       bool `toml:"metrics_need_token"`
	SecondOperator         bool `toml:"second_operator"`
	NamedSignIn            bool `toml:"named_sign_in"`
	ConfirmUnusualDeposits bool `toml:"confirm_unusual_deposits"`
	AnnounceChanges        bool `toml:"announce_changes"`
}

// safeguard is one key of the section. Its risk says what can happen while it is off.
type safeguard struct {
	key  string
	on   *bool
	risk string
}

func (s *safeguardsSection) all() []safeguard {
	return []safeguard{
		{"cap_venue_shortfall", &s.CapVenueShortfall, "a venue's small trades can take an account any distance beyond its cover"},
		{"reject_off_market", &s.RejectOffMarket, "a trade clears, and an option is exercised, at any distance from the market"},
		{"hold_doubtful_close", &s.HoldDoubtfulClose, "a day closes on stale or doubtful prices without waiting for an operator"},
		{"confirm_unusual_prices", &s.ConfirmUnusualPrices, "an operator's mistyped price is taken at once, unless it looks upside down"},
		{"metrics_need_token", &s.MetricsNeedToken, "anyone who can reach /metrics can see which parties trade, and when"},
		{"second_operator", &s.SecondOperator, "one operator alone can move cash, set a price or change a party"},
		{"named_sign_in", &s.NamedSignIn, "a party's shared secret signs in to the portal, where its acts name no person"},
		{"confirm_unusual_deposits", &s.ConfirmUnusualDeposits, "a deposit with two zeros too many is credited at once"},
		{"announce_changes", &s.AnnounceChanges, "rules and parameters can change with no notice to members"},
	}
}

func (s *safeguardsSection) load(from *book.State) { *s = safeguardsSection(from.Safeguards()) }

func (s *safeguardsSection) turnAllOn() {
	for _, guard := range s.all() {
		*guard.on = true
	}
}

func (s *safeguardsSection) template() string {
	var text strings.Builder
	text.WriteString("# A house with real money wants all of these; `novate doctor` lists those that are off.\n")
	for _, guard := range s.all() {
		fmt.Fprintf(&text, "# If false, %s.\n%s = %t\n", guard.risk, guard.key, *guard.on)
	}
	return text.String()
}

// adopt takes the section whole: only the file can change a safeguard.
func (s *safeguardsSection) adopt(a *adoption) error {
	a.SetSafeguards(book.Safeguards(*s))
	return nil
}
