package sandbox

import (
	"cmp"
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestTheFilesReadBackAsPlanned(t *testing.T) {
	plan, dir := Plan(nil), housedir.Dir(t.TempDir())
	if err := dir.Create(plan); err != nil {
		t.Fatal(err)
	}
	standing, err := dir.Standing()
	if err != nil {
		t.Fatal(err)
	}
	opening, err := dir.Opening()
	if err != nil {
		t.Fatal(err)
	}
	rules := book.DefaultRules(spec.House{Code: "NOVATE", LEI: plan.LEI})
	rules.Sandbox = true
	tx := book.Begin(book.NewState(), time.Time{}, nil)
	if err := standing.Adopt(tx); err != nil {
		t.Fatal(err)
	}
	equal(t, tx.Rules(), &rules)
	if _, err := opening.Apply(tx); err != nil {
		t.Fatal(err)
	}
	for _, party := range plan.Roster.Parties {
		equal(t, tx.Party(party.Code), &party)
	}
	for _, planned := range plan.Roster.Accounts {
		account, _ := tx.Account(planned.ID)
		planned.Treatment = cmp.Or(planned.Treatment, account.Treatment)
		equal(t, account, planned)
	}
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	gotText, _ := json.Marshal(got)
	if wantText, err := json.Marshal(want); err != nil || string(gotText) != string(wantText) {
		t.Errorf("read %s\nwant %s (%v)", gotText, wantText, err)
	}
}

func TestEveryRoleAndKindOfAccountIsShown(t *testing.T) {
	roster := Plan(nil).Roster
	for _, kind := range spec.AccountKinds() {
		if !slices.ContainsFunc(roster.Accounts, func(a spec.Account) bool { return a.Kind == kind }) {
			t.Errorf("there is no account of kind %s", kind)
		}
	}
	for _, role := range []spec.Role{"member", "branch", "dealer", "client", "venue", "source", "operator"} {
		if !slices.ContainsFunc(roster.Parties, func(p spec.Party) bool { return p.Role == role }) {
			t.Errorf("there is no %s", role)
		}
	}
}
