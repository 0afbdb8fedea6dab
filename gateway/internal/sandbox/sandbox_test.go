package sandbox

import (
	"encoding/json"
	"slices"
	"testing"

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
	equal(t, standing.Rules, rules)
	equal(t, opening.Roster, plan.Roster)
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
