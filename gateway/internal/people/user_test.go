package people

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
)

var userTestNoon = time.Date(2026, 6, 15, 12, 0, 0, 0, time.UTC)

func TestAPartysUsersAreBounded(t *testing.T) {
	tx := book.Begin(book.NewState(), userTestNoon, nil)
	enrol := func(want string) *User {
		t.Helper()
		user, err := Enrol(tx, User{Party: "AAA", Name: "Ann", Rights: Rights{View}})
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Fatalf("adding a user gave %v, want %s", err, want)
		}
		return user
	}
	const none = "<nil>"
	var last *User
	for range 1000 {
		last = enrol(none)
	}
	enrol("AAA has 1000 users")
	if _, err := Enrol(tx, User{Party: "AAAB", Name: "Bo", Rights: Rights{View}}); err != nil {
		t.Errorf("another party is refused: %v", err)
	}
	for i := range 1001 {
		if _, err := Remove(tx, Person{Party: "AAA"}, last.ID); err != nil {
			t.Fatal(err)
		}
		if i < 1000 {
			last = enrol(none)
		}
	}
	enrol("2000 users added on this business day")
	tx.Again(userTestNoon.AddDate(0, 0, 1))
	enrol(none)
}

func TestAUseIsStoredOnlyWhenTheStoredOneIsOld(t *testing.T) {
	tx, uses := book.Begin(book.NewState(), userTestNoon, nil), new(Uses)
	token, err := Issue(tx, Add(tx, User{Party: "AAA"}), roster.HashSecret("any"), Token{Name: "one", Made: userTestNoon})
	if err != nil {
		t.Fatal(err)
	}
	at := func(minute int) time.Time { return userTestNoon.Add(time.Duration(minute) * time.Minute) }
	for _, step := range []struct{ used, before, stored int }{{1, -9, 1}, {5, -5, 1}, {11, 1, 1}, {11, 2, 11}} {
		uses.Note(token.ID, at(step.used))
		StoreUses(tx, uses.Due(tx.State, at(step.before)))
		if live, stored := uses.Last(tx.State, token.ID), new(Uses).Last(tx.State, token.ID); !live.Equal(at(step.used)) || !stored.Equal(at(step.stored)) {
			t.Errorf("at %+v this process shows %v, and another %v", step, live, stored)
		}
	}
	uses.Note(token.ID, at(30))
	due := uses.Due(tx.State, at(30))
	Revoke(tx, token.ID)
	if StoreUses(tx, due); lastUses.Len(tx.State) > 0 || len(uses.Due(tx.State, at(30))) > 0 || len(uses.pending) > 0 {
		t.Error("a revoked token's use is kept")
	}
}
