package roster_test

import (
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func account(member spec.PartyCode, name string) spec.AccountID {
	return spec.AccountID{Member: member, Name: name}
}

func client(code spec.PartyCode, name, sub string) spec.Party {
	return spec.Party{Code: code, Role: spec.RoleClient, Clearers: []spec.Booking{{Account: account("AAA", name), SubAccount: sub}}}
}

func founded(t *testing.T) *book.Tx {
	t.Helper()
	tx := book.Begin(book.NewState(), spectest.Time("2026-06-15T09:00:00Z"), map[store.Key]book.Recalled{})
	tx.SetRules(book.DefaultRules(spec.House{Code: "NOVATE"}))
	err := roster.Apply(tx, roster.Change{
		Parties: []spec.Party{
			client("FUND", "FUND", ""), client("ONE", "GROSS", "ONE"),
			{Code: "AAA", Role: spec.RoleMember, BIC: "AAAAGB2L"},
			{Code: "FFF", Role: spec.RoleMember, FCM: true},
		},
		Accounts: []spec.Account{{ID: account("AAA", "FUND"), Kind: spec.Segregated}, {ID: account("AAA", "GROSS"), Kind: spec.OmnibusGross}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return tx
}

func TestMembersGetAHouseAccountAndAreFoundByEitherBIC(t *testing.T) {
	tx := founded(t)
	for member, want := range map[spec.PartyCode]spec.Treatment{"AAA": spec.CTM, "FFF": spec.STM} {
		if got, _ := tx.Account(account(member, "H")); got.Treatment != want {
			t.Errorf("%s: %+v, want %s", member, got, want)
		}
	}
	if tx.Identify("aaaagb2lxxx") != tx.Party("AAA") || tx.Identify("AAAAGB2L123") != nil {
		t.Error("a BIC must match itself with XXX, and no other branch")
	}
}

func TestUnsoundChangesAreRefused(t *testing.T) {
	party := func(p spec.Party) roster.Change { return roster.Change{Parties: []spec.Party{p}} }
	open := func(a spec.Account) roster.Change { return roster.Change{Accounts: []spec.Account{a}} }
	tooHigh := map[spec.Currency]decimal.Decimal{spec.EUR: spectest.Decimal("5000000000.01")}
	for want, change := range map[string]roster.Change{
		"three capital letters":      party(spec.Party{Code: "ABCD", Role: spec.RoleMember}),
		"the house's own":            party(spec.Party{Code: "NOVATE", Role: spec.RoleVenue}),
		"already AAA's":              party(spec.Party{Code: "BBB", Role: spec.RoleMember, BIC: "AAAAGB2LXXX"}),
		"check digits":               party(spec.Party{Code: "BBB", Role: spec.RoleMember, LEI: "506700GE1G29325QX364"}),
		"closed to FCMs":             party(spec.Party{Code: "FFF", Role: spec.RoleMember, FCM: true, Products: []spec.Product{spec.Spot}}),
		"from 0 to 5000000000":       party(spec.Party{Code: "AAA", Role: spec.RoleMember, SettlementLimits: tooHigh}),
		"not a venue":                party(spec.Party{Code: "AAA", Role: spec.RoleMember, Venues: []spec.PartyCode{"FFF"}}),
		"cannot change its role":     party(spec.Party{Code: "AAA", Role: spec.RoleVenue}),
		"must be STM":                party(spec.Party{Code: "AAA", Role: spec.RoleMember, US: true}),
		"share AAA/FUND with FUND":   party(client("TWO", "FUND", "TWO")),
		"share AAA/GROSS with ONE":   party(client("TWO", "GROSS", "ONE")),
		"needs a sub-account":        party(client("TWO", "GROSS", "")),
		"needs a client account":     party(client("TWO", "H", "")),
		"an FCM's client accounts":   open(spec.Account{ID: account("FFF", "OMNI"), Kind: spec.OmnibusGross}),
		"which cannot be edited":     open(spec.Account{ID: account("AAA", "FUND"), Kind: spec.OmnibusGross}),
		"default fund and liquidity": open(spec.Account{ID: account("AAA", "F"), Kind: spec.Segregated}),
		"FUND is not a member; add ": open(spec.Account{ID: account("FUND", "X"), Kind: spec.Segregated}),
	} {
		if err := roster.Apply(founded(t), change); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if !roster.IsLEI("506700GE1G29325QX363") {
		t.Error("GLEIF's own LEI was refused")
	}
}

func TestANewSecretEndsTheOld(t *testing.T) {
	tx := founded(t)
	old, fresh := roster.NewSecret(), roster.NewSecret()
	for _, secret := range []string{old, fresh} {
		if err := roster.SetSecret(tx, "AAA", roster.HashSecret(secret)); err != nil {
			t.Fatal(err)
		}
	}
	if roster.Authenticate(tx.State, fresh) != tx.Party("AAA") || roster.Authenticate(tx.State, old) != nil {
		t.Error("only the latest secret may log in")
	}
	if roster.SetSecret(tx, "FFF", roster.HashSecret(fresh)) == nil || roster.SetSecret(tx, "FFF", roster.HashSecret("")) == nil {
		t.Error("a shared or empty secret was taken")
	}
}
