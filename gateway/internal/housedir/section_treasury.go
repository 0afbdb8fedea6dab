package housedir

import (
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar/book"
)

// treasurySection reads its basis points as dollars are read: plain decimals, zero or more.
type treasurySection struct {
	HouseSpread         dollars `toml:"house_spread"`
	ClientSpread        dollars `toml:"client_spread"`
	SecuritiesCharge    dollars `toml:"securities_charge"`
	FeePerMillion       dollars `toml:"fee_per_million"`
	OptionFeePerMillion dollars `toml:"option_fee_per_million"`
	FlatFee             dollars `toml:"flat_fee"`
}

var filedTreasury = book.NewCell[*treasury.Settings]("filed_treasury")

func (t *treasurySection) load(from *book.State) {
	d := treasury.SettingsOf(from)
	*t = treasurySection{
		dollars{d.HouseSpread},
		dollars{d.ClientSpread},
		dollars{d.SecuritiesCharge},
		dollars{d.FeePerMillion},
		dollars{d.OptionFeePerMillion},
		dollars{d.FlatFee},
	}
}

func (*treasurySection) template() string {
	return `# These numbers are this house's own choices, not LCH's.
# Basis points a year below the overnight rate that cash earns, and above it that a debit pays.
house_spread = "{{.HouseSpread}}"
client_spread = "{{.ClientSpread}}"
# Basis points a year on the securities that cover margin.
securities_charge = "{{.SecuritiesCharge}}"
# USD for each million of a contract's notional, or for a month on the flat tariff.
fee_per_million = "{{.FeePerMillion}}"
option_fee_per_million = "{{.OptionFeePerMillion}}"
flat_fee = "{{.FlatFee}}"
`
}

func (t *treasurySection) adopt(a *adoption) error {
	now := treasury.Settings{
		HouseSpread: t.HouseSpread.Decimal, ClientSpread: t.ClientSpread.Decimal, SecuritiesCharge: t.SecuritiesCharge.Decimal,
		FeePerMillion: t.FeePerMillion.Decimal, OptionFeePerMillion: t.OptionFeePerMillion.Decimal, FlatFee: t.FlatFee.Decimal,
	}
	return adoptChanges(a, filedTreasury, treasury.SettingsOf(a.State), now, treasury.SetSettings)
}
