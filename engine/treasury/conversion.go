package treasury

import (
	"fmt"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Conversion is a member's request to have an account settled to market.
type Conversion struct {
	Account   spec.AccountID `json:"account"`
	Requested spec.Date      `json:"requested"`
	// Date is zero until the house has set it.
	Date spec.Date `json:"date,omitzero"`
}

// Conversions holds those that have not happened yet, by account.
var Conversions = book.NewTable[Conversion]("conversion")

// RequestConversion records a member's request. A repeat changes nothing.
func RequestConversion(tx *book.Tx, id spec.AccountID) (Conversion, error) {
	account, exists := tx.Account(id)
	switch standing, asked := Conversions.Get(tx.State, id.String()); {
	case !exists:
		return Conversion{}, spec.NotFound.Because("there is no account %.80q", id)
	case account.Treatment == spec.STM:
		return Conversion{}, spec.Conflict.Because("account %s is settled to market already, and there is no way back", id)
	case tx.Party(id.Member).Defaulter:
		return Conversion{}, spec.MemberInDefault.Because("%s is in default, so it cannot convert an account", id.Member)
	case asked:
		return standing, nil
	}
	conversion := Conversion{Account: id, Requested: tx.Today()}
	Conversions.Put(tx, id.String(), conversion)
	tx.Alert(spec.Event{Name: "conversion requested", Account: id, Text: fmt.Sprintf("%s asks to convert %s to STM; set its date.", id.Member, id)})
	return conversion, nil
}

// ScheduleConversion sets, or moves, the date of a conversion that has been asked for.
func ScheduleConversion(tx *book.Tx, id spec.AccountID, date spec.Date) (Conversion, error) {
	conversion, asked := Conversions.Get(tx.State, id.String())
	if !asked {
		return Conversion{}, spec.NotFound.Because("no conversion of %.80q is waiting; its member must ask first", id)
	}
	if date <= tx.Today() || !date.IsHouseDay() {
		return Conversion{}, spec.Invalid.Because("the date is %s; it must be a business day after %s", date, tx.Today())
	}
	conversion.Date = date
	Conversions.Put(tx, id.String(), conversion)
	tx.Tell(id.Member, spec.Event{Name: "conversion scheduled", Account: id, Date: date, Text: fmt.Sprintf("%s converts to STM on %s.", id, date)})
	return conversion, nil
}

// Convert makes the conversions that are due by the date. Marks and trade dates
// belong to the contracts, so they carry over untouched.
func Convert(tx *book.Tx, date spec.Date) {
	var due []spec.AccountID
	for _, conversion := range Conversions.All(tx.State) {
		if conversion.Date != 0 && conversion.Date <= date {
			due = append(due, conversion.Account)
		}
	}
	for _, id := range due {
		tell := func(name, text string) {
			tx.Tell(id.Member, spec.Event{Name: name, Account: id, Date: date, Text: id.String() + text})
		}
		switch account, _ := tx.Account(id); {
		case tx.Party(id.Member).Defaulter:
			Conversions.Delete(tx, id.String())
			tell("conversion lapsed", " does not convert, because its member is in default.")
		case len(collateral.Outstanding(tx.State, string(id.Member)+"/")) > 0:
			tell("conversion postponed", " converts on the first business day that starts with no call owed.")
		default:
			account.Treatment = spec.STM
			book.Accounts.Put(tx, id.String(), account)
			Conversions.Delete(tx, id.String())
			tell("converted", " is now settled to market, for open and future contracts alike.")
		}
	}
}
