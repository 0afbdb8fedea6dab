// Package roster changes who the house deals with: parties, their accounts,
// their secrets and their cash. Every change is checked here, so the
// rules of registration can take the roster as sound.
package roster

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Change adds or replaces parties and accounts. They may refer to each other
// in any order. An account with no Treatment keeps the one it has, or gets its member's.
type Change struct {
	Parties  []spec.Party
	Accounts []spec.Account
}

// Apply makes a change, or returns a *spec.Reason; the command must then fail,
// which undoes it. A new member gets its house account.
func Apply(tx *book.Tx, change Change) error {
	if _, reason := apply(tx, change); reason != nil {
		return reason
	}
	return nil
}

// apply returns, with a refusal, the party or account that it is about.
func apply(tx *book.Tx, change Change) (subject string, _ *spec.Reason) {
	// Free the old identifiers first, so that one change can swap two.
	for _, party := range change.Parties {
		if old := tx.Party(party.Code); old != nil {
			for _, id := range old.Identifiers() {
				book.Identifiers.Delete(tx, id)
			}
		}
	}
	for _, party := range change.Parties {
		if reason := putParty(tx, party); reason != nil {
			return string(party.Code), reason
		}
	}
	for _, account := range slices.Concat(change.Accounts, houseAccounts(change)) {
		if reason := putAccount(tx, account); reason != nil {
			return account.ID.String(), reason
		}
	}
	for _, party := range change.Parties {
		if reason := checkReferences(tx.State, party); reason != nil {
			return string(party.Code), reason
		}
	}
	return "", nil
}

func houseAccounts(change Change) (accounts []spec.Account) {
	for _, party := range change.Parties {
		if party.Role == spec.RoleMember {
			accounts = append(accounts, spec.Account{ID: spec.HouseAccountOf(party.Code), Kind: spec.Proprietary})
		}
	}
	return accounts
}

func putParty(tx *book.Tx, party spec.Party) *spec.Reason {
	if reason := checkParty(party); reason != nil {
		return reason
	}
	if party.Code == tx.Rules().House.Code {
		return spec.Conflict.Because("the code %s is the house's own; choose another", party.Code)
	}
	old := tx.Party(party.Code)
	if old != nil {
		if reason := checkReplacement(tx.State, *old, party); reason != nil {
			return reason
		}
	}
	// Only a declaration of default sets this, never a file or a form.
	party.Defaulter = old != nil && old.Defaulter
	for _, id := range party.Identifiers() {
		if holder, taken := book.Identifiers.Get(tx.State, id); taken {
			return spec.Conflict.Because("party %s: the identifier %s is already %s's; each must name one party, once", party.Code, id, holder)
		}
		book.Identifiers.Put(tx, id, party.Code)
	}
	book.Parties.Put(tx, string(party.Code), &party)
	return nil
}

func putAccount(tx *book.Tx, account spec.Account) *spec.Reason {
	member := tx.Party(account.ID.Member)
	if member == nil || member.Role != spec.RoleMember {
		return spec.Invalid.Because("account %s: %s is not a member; add the member first", account.ID, account.ID.Member)
	}
	old, exists := tx.Account(account.ID)
	account.Moving = old.Moving // Only a transfer sets this.
	switch {
	case account.Treatment != "":
	case exists:
		account.Treatment = old.Treatment
	case member.US || member.FCM:
		account.Treatment = spec.STM
	default:
		account.Treatment = spec.CTM
	}
	if exists && old != account {
		return spec.Conflict.Because("account %s is %s and %s, which cannot be edited; open another account, or ask for a conversion to STM",
			account.ID, old.Kind, old.Treatment)
	}
	if reason := checkAccount(*member, account); reason != nil {
		return reason
	}
	if !exists {
		book.Accounts.Put(tx, account.ID.String(), account)
	}
	return nil
}

// Deposit credits an account with cash that has reached the house's bank.
func Deposit(tx *book.Tx, account spec.AccountID, cash spec.Money, reference string) error {
	if _, exists := tx.Account(account); !exists {
		return spec.NotFound.Because("there is no account %s; open it first", account)
	}
	if _, accepted := tx.Rules().Catalogue.Centres[cash.Currency]; !accepted {
		return spec.Invalid.Because("the currency is %q; cash collateral must be in a deliverable currency", cash.Currency)
	}
	if !cash.Amount.IsPositive() || !cash.Currency.Round(cash.Amount).Equal(cash.Amount) {
		return spec.Invalid.Because("the amount is %s; it must be above zero, in steps of %s", cash.Amount, decimal.New(1, -cash.Currency.Decimals()))
	}
	tx.Post(book.Entry{Kind: "deposit", From: book.Bank, To: book.Cash(account), Money: cash, Reference: reference})
	return nil
}
