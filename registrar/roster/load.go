package roster

import (
	"errors"
	"reflect"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Load is a set of edits that take effect together. What it does not mention stays as it is.
type Load struct {
	Parties  []Row[PartyEdit]
	Accounts []Row[spec.Account]
	Clearers []Row[Clearer]
	Limits   []Row[Limit]
	Receipts []Row[Receipt]
	Secrets  []Row[Secret]
}

// Row is one edit. Source, such as a file and line, starts any error about it, and may be empty.
type Row[Edit any] struct {
	Edit   Edit
	Source string
}

// Clearer books a party's trades at a member, in place of any booking that it has there.
type Clearer struct {
	Party   spec.PartyCode
	Account spec.AccountID
	// SubAccount is nil to keep the one that the party has at the member.
	SubAccount *string
}

func (c Clearer) booking(s *book.State) spec.Booking {
	var kept string
	for _, old := range given(s.Party(c.Party), spec.Party{}).Clearers {
		if old.Account.Member == c.Account.Member {
			kept = old.SubAccount
		}
	}
	return spec.Booking{Account: c.Account, SubAccount: given(c.SubAccount, kept)}
}

// Limit is a member's settlement limit in one currency.
type Limit struct {
	Member   spec.PartyCode
	Currency spec.Currency
	USD      decimal.Decimal
}

// Secret is a party's hashed secret.
type Secret struct {
	Party spec.PartyCode
	Hash  SecretHash
}

// Apply makes the edits and says what they changed; if that is nothing, it
// writes nothing. After an error the command must fail, which undoes the rest.
func (l Load) Apply(tx *book.Tx) (differences []Difference, err error) {
	err = tx.Try(func(tx *book.Tx) error {
		first := len(tx.Changes())
		for _, step := range []func(*book.Tx) error{l.putParties, l.putClearers, l.putLimits} {
			if err := step(tx); err != nil {
				return err
			}
		}
		if differences = rosterDifferences(tx.Changes()[first:]); len(differences) == 0 {
			return errNoDifference
		}
		return nil
	})
	if err != nil && !errors.Is(err, errNoDifference) {
		return nil, err
	}
	credits, err := applyEach(tx, l.Receipts, credit)
	if err != nil {
		return nil, err
	}
	secrets, err := applyEach(tx, l.Secrets, replaceSecret)
	if err != nil {
		return nil, err
	}
	if reason := checkOperators(tx.State); reason != nil {
		return nil, reason
	}
	return slices.Concat(differences, credits, secrets), nil
}

var errNoDifference = errors.New("the edits restate what the house already has")

func applyEach[Edit any](tx *book.Tx, rows []Row[Edit], apply func(*book.Tx, Edit) ([]Difference, error)) (all []Difference, _ error) {
	for _, row := range rows {
		differences, err := apply(tx, row.Edit)
		if err != nil {
			return nil, placed(row.Source, err)
		}
		all = append(all, differences...)
	}
	return all, nil
}

// placed starts a reason's text with where its cause is.
func placed(source string, err error) error {
	if reason, refused := errors.AsType[*spec.Reason](err); refused && source != "" {
		return reason.Code.Because("%s: %s", source, reason.Text)
	}
	return err
}

func (l Load) putParties(tx *book.Tx) error {
	var change Change
	sources := map[string]string{}
	for _, row := range l.Parties {
		party, reason := row.Edit.onto(tx.State)
		if reason != nil {
			return placed(row.Source, reason)
		}
		change.Parties, sources[string(party.Code)] = append(change.Parties, party), row.Source
	}
	for _, row := range l.Accounts {
		change.Accounts, sources[row.Edit.ID.String()] = append(change.Accounts, row.Edit), row.Source
	}
	if subject, reason := apply(tx, change); reason != nil {
		return placed(sources[subject], reason)
	}
	return nil
}

func (l Load) putClearers(tx *book.Tx) error {
	// The old bookings go first, so that two clients can swap accounts.
	bookings := make([]spec.Booking, len(l.Clearers))
	for i, row := range l.Clearers {
		bookings[i] = row.Edit.booking(tx.State)
		replaced := func(old spec.Booking) bool {
			return old.Account.Member == row.Edit.Account.Member && old != bookings[i]
		}
		err := editParty(tx, row.Edit.Party, func(p *spec.Party) { p.Clearers = slices.DeleteFunc(slices.Clone(p.Clearers), replaced) })
		if err != nil {
			return placed(row.Source, err)
		}
	}
	for i, row := range l.Clearers {
		err := editParty(tx, row.Edit.Party, func(p *spec.Party) {
			if !slices.Contains(p.Clearers, bookings[i]) {
				p.Clearers = append(slices.Clip(p.Clearers), bookings[i])
			}
		})
		if err != nil {
			return placed(row.Source, err)
		}
	}
	return nil
}

func (l Load) putLimits(tx *book.Tx) error {
	for _, row := range l.Limits {
		edit := map[spec.Currency]*decimal.Decimal{row.Edit.Currency: &row.Edit.USD}
		err := editParty(tx, row.Edit.Member, func(p *spec.Party) { p.SettlementLimits = withLimits(p.SettlementLimits, edit) })
		if err != nil {
			return placed(row.Source, err)
		}
	}
	return nil
}

// editParty gives edit a shallow copy, whose lists and maps it must replace and not change.
func editParty(tx *book.Tx, code spec.PartyCode, edit func(*spec.Party)) error {
	old := tx.Party(code)
	if old == nil {
		return spec.Invalid.Because("there is no party %.40q; correct the code or add the party", code)
	}
	party := *old
	if edit(&party); reflect.DeepEqual(party, *old) {
		return nil
	}
	return Apply(tx, Change{Parties: []spec.Party{party}})
}
