// Package treasury is the house's own business with its members: interest on
// cash, the charge on securities, fees, statements, and converting an account
// from collateralised to settled to market.
package treasury

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Settings are the house's prices. None is negative.
type Settings struct {
	// HouseSpread and ClientSpread are the basis points a year below the
	// overnight rate that cash earns, and above it that a debit balance pays.
	HouseSpread  decimal.Decimal `json:"house_spread"`
	ClientSpread decimal.Decimal `json:"client_spread"`
	// SecuritiesCharge is in basis points a year on the securities that cover margin.
	SecuritiesCharge decimal.Decimal `json:"securities_charge"`
	// Fees are in USD: for each million of a contract's notional, or for a month.
	FeePerMillion       decimal.Decimal `json:"fee_per_million"`
	OptionFeePerMillion decimal.Decimal `json:"option_fee_per_million"`
	FlatFee             decimal.Decimal `json:"flat_fee"`
}

// DefaultSettings returns the settings with which a new house starts.
func DefaultSettings() Settings {
	whole := decimal.NewFromInt
	return Settings{
		HouseSpread: whole(10), ClientSpread: whole(15), SecuritiesCharge: whole(10),
		FeePerMillion: whole(2), OptionFeePerMillion: whole(4), FlatFee: whole(50_000),
	}
}

var settings = book.NewCell[*Settings]("treasury_settings")

// SettingsOf returns the settings in force.
func SettingsOf(s *book.State) Settings { return *cmp.Or(settings.Value(s), new(DefaultSettings())) }

// SetSettings replaces the settings. What has accrued stays as it is.
func SetSettings(tx *book.Tx, next Settings) error {
	settings.Set(tx, &next)
	return nil
}

// The house's own purses: its side of interest, and what it earns.
const (
	interestPurse book.Purse = "house:interest"
	incomePurse   book.Purse = "house:income"
)

// Month is a calendar month, as in 2026-06.
type Month string

func monthOf(date spec.Date) Month { return Month(date.Time().Format("2006-01")) }

// lastPayable returns the last month that is due by a date: a month is paid on
// the second business day of the next.
func lastPayable(date spec.Date) Month {
	endOfLastMonth := date.AddDays(-date.Time().Day())
	if date < endOfLastMonth.AddHouseDays(2) {
		return monthOf(endOfLastMonth.AddMonths(-1))
	}
	return monthOf(endOfLastMonth)
}

// takeDue deletes and returns the rows that are due, of a table whose keys start with their month.
func takeDue[Row any](tx *book.Tx, table *book.Table[Row], date spec.Date) (due []Row) {
	var keys []string
	for key, row := range table.All(tx.State) {
		if last := string(lastPayable(date)); key[:len(last)] > last {
			break
		}
		keys, due = append(keys, key), append(due, row)
	}
	for _, key := range keys {
		table.Delete(tx, key)
	}
	return due
}
