package signin

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
)

// These are from the appendix of RFC 6238.
const (
	exampleSeed = Seed("GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ")
	exampleCode = "005924"
	password    = "quince harbour ninety"
)

var exampleTime = time.Unix(1234567890, 0)

func TestACodeMayBeOneStepOut(t *testing.T) {
	for seconds, want := range map[time.Duration]bool{-31: false, -30: true, 0: true, 59: true, 60: false} {
		if got := exampleSeed.stepOf("005 924", exampleTime.Add(seconds*time.Second)) != 0; got != want {
			t.Errorf("%d seconds after its step begins, the code works: %t", seconds, got)
		}
	}
}

// enrolled has a password that costs nothing to hash.
func enrolled(t *testing.T, d *Desk) (*book.Tx, *people.User, []string) {
	tx := book.Begin(book.NewState(), exampleTime, nil)
	user := people.Add(tx, people.User{Party: "AAA", Name: "Ann", Email: "ann@example.com"})
	row := people.Password{Hashing: people.Hashing{Salt: "salt", KiB: 8, Passes: 1}}
	made, err := d.hasher.key(t.Context(), password, row.Hashing, false)
	if err != nil {
		t.Fatal(err)
	}
	codes, sealed := newRecoveryCodes(exampleSeed)
	row.Seed, row.Recovery, row.Browsers = made.seal(exampleSeed), sealed, append(row.Browsers, "known")
	people.Passwords.Put(tx, string(user.ID), row)
	return tx, user, codes
}

func attemptFrom(address, password, code string, before time.Duration) Attempt {
	return Attempt{Party: "AAA", Email: "ann@example.com", Password: password, Address: address, Now: exampleTime.Add(-before)}.WithCode(code)
}

func TestOnlyWhoeverHasThePasswordCanHoldUpAnAccount(t *testing.T) {
	for _, c := range []struct {
		guess  string
		before time.Duration
		alarms int
		want   error
	}{
		{"not the password", 0, 0, nil},
		{password, 10*time.Minute - time.Second, 1, ErrWrong},
		{password, 10 * time.Minute, 1, nil},
	} {
		d, alarms := NewDesk(60), 0
		tx, _, codes := enrolled(t, d)
		for i := range 50 {
			proof, err := d.Judge(t.Context(), tx.State, attemptFrom(fmt.Sprint("address ", i), c.guess, "12345", c.before))
			if !errors.Is(err, ErrWrong) {
				t.Fatalf("%+v: guess %d got %v", c, i, err)
			}
			if proof.Guessed != nil {
				alarms++
			}
		}
		if _, err := d.Judge(t.Context(), tx.State, attemptFrom("home", password, exampleCode, 0)); !errors.Is(err, c.want) || alarms != c.alarms {
			t.Errorf("%+v: the user got %v, and %d alarms", c, err, alarms)
		}
		if _, err := d.Judge(t.Context(), tx.State, attemptFrom("home", password, codes[0], 0)); err != nil {
			t.Errorf("%+v: with a recovery code, the user got %v", c, err)
		}
	}
}

func TestAnAddressIsHeldUpForAWhile(t *testing.T) {
	for _, c := range []struct {
		perAddress, allowed int
		wait                time.Duration
	}{{60, 5, time.Minute}, {3, 3, 20 * time.Second}} {
		d := NewDesk(c.perAddress)
		tx, _, _ := enrolled(t, d)
		for i := range c.allowed + 3 {
			want := ErrWrong
			if i >= c.allowed {
				want = TooManyError{c.wait}
			}
			if _, err := d.Judge(t.Context(), tx.State, attemptFrom("cafe", "a guess", exampleCode, c.wait)); !errors.Is(err, want) {
				t.Errorf("%+v: guess %d got %v", c, i, err)
			}
		}
		if _, err := d.Judge(t.Context(), tx.State, attemptFrom("cafe", password, exampleCode, 0)); err != nil {
			t.Errorf("%+v: after the wait, %v", c, err)
		}
	}
}

func TestAFullQueueTurnsAwayOnlyStrangers(t *testing.T) {
	d := NewDesk(1)
	tx, _, _ := enrolled(t, d)
	d.hasher.waiting.Store(mostWaiting)
	attempt := attemptFrom("home", password, exampleCode, 0)
	for range 2 {
		if _, err := d.Judge(t.Context(), tx.State, attempt); !errors.Is(err, ErrBusy) {
			t.Errorf("a stranger got %v", err)
		}
	}
	attempt.Browser = "known"
	if _, err := d.Judge(t.Context(), tx.State, attempt); err != nil {
		t.Errorf("a known browser got %v", err)
	}
}

func TestAnInvitationExpires(t *testing.T) {
	tx, user, _ := enrolled(t, NewDesk(1))
	Invite(tx, user, "token", exampleTime)
	if people.Invitee(tx.State, "token", exampleTime.Add(-time.Second)) != user || people.Invitee(tx.State, "token", exampleTime) != nil {
		t.Error("the invitation does not end when it should")
	}
}

func TestAProvidersUserHasNoPassword(t *testing.T) {
	d := NewDesk(60)
	tx, user, _ := enrolled(t, d)
	Invite(tx, user, "token", exampleTime.Add(time.Hour))
	user.Provider = "https://id.example.com"
	_, signingIn := d.Judge(t.Context(), tx.State, attemptFrom("home", password, exampleCode, 0))
	_, resetting := Offer{Invitation: people.Invitation{User: user.ID}, Reset: true}.Make(tx)
	if !errors.Is(signingIn, ErrWrong) || resetting == nil || people.Invitee(tx.State, "token", exampleTime) != nil {
		t.Errorf("signing in gives %v, and a reset %v", signingIn, resetting)
	}
}
