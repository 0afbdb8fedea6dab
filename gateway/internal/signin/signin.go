// Package signin lets a user in by a password and a one-time code.
//
// The house stores no hash of the password. It stores the authenticator's seed, sealed under a key that argon2id
// makes from the password, so a standby and a restored house need no key of their own and the journal holds neither.
//
// Both factors are judged together and get one answer. A stranger therefore cannot tell a right password from a wrong one,
// and there is no need for a lock on the account that a stranger could close.
package signin

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// ErrWrong is the one answer to an unknown account, a wrong password, and a wrong or used code.
var ErrWrong = errors.New("the sign-in is wrong")

// TooManyError refuses an attempt that has not been judged.
type TooManyError struct{ Wait time.Duration }

func (e TooManyError) Error() string {
	return fmt.Sprintf("try again in %d seconds", (e.Wait+time.Second-1)/time.Second)
}

var (
	// atOneAccount is for the failures of one address, or one known browser, at one account.
	atOneAccount = rate{5, time.Minute}
	// atSecondFactor is for the failures, from anywhere, of those who have an account's first factor.
	atSecondFactor = rate{10, 10 * time.Minute}
	alarms         = rate{1, 24 * time.Hour}
)

// Desk judges attempts to sign in. Its counts are this process's.
type Desk struct {
	hasher     *hasher
	allowances allowances
	perAddress rate
}

// NewDesk allows each address so many failures.
func NewDesk(failuresAMinute int) *Desk {
	return &Desk{hasher: newHasher(), perAddress: rate{failuresAMinute, time.Minute / time.Duration(failuresAMinute)}}
}

// Attempt names an account, and has two of Password, Code and RecoveryCode.
type Attempt struct {
	Party                        spec.PartyCode
	Email                        string
	Password, Code, RecoveryCode string
	// Address is the caller's network, and Browser the hash of the cookie that it got when it last signed in.
	Address string
	Browser roster.SecretHash
	Now     time.Time
}

// WithCode takes a code of either kind.
func (a Attempt) WithCode(code string) Attempt {
	if isRecoveryCode(code) {
		a.RecoveryCode = code
	} else {
		a.Code = code
	}
	return a
}

// Proof is an attempt that was right. It counts for nothing until it is spent.
type Proof struct {
	User *people.User
	// KnownBrowser says that the attempt's browser has signed in as the user before.
	KnownBrowser bool
	// Guessed comes with ErrWrong, at most once a day. Someone has one of that user's factors, and keeps getting the other wrong.
	Guessed *people.User

	seed Seed
	// sealed is the seal of the password that was judged, and recovery that of the recovery code, if one was given.
	sealed, recovery []byte
	step             uint64
}

// UsesRecoveryCode reports whether spending the proof leaves the user one fewer.
func (p Proof) UsesRecoveryCode() bool { return p.recovery != nil }

// Judge does the same work, and keeps the same counts, whether or not the account exists.
func (d *Desk) Judge(ctx context.Context, s *book.State, a Attempt) (Proof, error) {
	user := people.WithEmail(s, a.Party, a.Email)
	row := people.PasswordOf(s, user)
	proof := Proof{User: user, KnownBrowser: slices.Contains(row.Browsers, a.Browser), sealed: row.Seed}
	giveBack, err := d.admit(a, proof.KnownBrowser)
	if err != nil {
		return Proof{}, err
	}
	if !row.IsSet() {
		row.Hashing = newHashing()
	}
	password, err := d.hasher.key(ctx, a.Password, row.Hashing, proof.KnownBrowser)
	if err == nil && !d.complete(&proof, a, row, password) {
		return Proof{Guessed: proof.Guessed}, ErrWrong
	}
	giveBack()
	return proof, err
}

// admit gives a known browser an allowance of its own, which nobody else at its address can spend.
func (d *Desk) admit(a Attempt, knownBrowser bool) (giveBack func(), _ error) {
	account := string(roster.HashSecret(string(a.Party) + " " + strings.ToLower(a.Email)))
	limits := map[string]rate{a.Address: d.perAddress, account + a.Address: atOneAccount}
	if knownBrowser {
		limits = map[string]rate{account + string(a.Browser): atOneAccount}
	}
	var taken []string
	giveBack = func() {
		for _, name := range taken {
			d.allowances.giveBack(name, limits[name])
		}
	}
	for name, limit := range limits {
		if wait := d.allowances.take(name, limit, a.Now); wait > 0 {
			giveBack()
			return nil, TooManyError{wait}
		}
		taken = append(taken, name)
	}
	return giveBack, nil
}

// complete judges both factors. The first is the recovery code if there is one, and otherwise the password.
func (d *Desk) complete(proof *Proof, a Attempt, row people.Password, password key) bool {
	byPassword, first := password.open(row.Seed), "password "
	if proof.seed = byPassword; a.RecoveryCode != "" {
		proof.seed, proof.recovery = recoveryKey(a.RecoveryCode).openAny(row.Recovery)
		first = "recovery code "
	}
	if proof.seed == "" {
		return false
	}
	// The salt is in the name so that a new password starts afresh.
	if first += row.Hashing.Salt; d.allowances.take(first, atSecondFactor, a.Now) > 0 {
		if d.allowances.take("alarm "+first, alarms, a.Now) == 0 {
			proof.Guessed = proof.User
		}
		return false
	}
	proof.step = proof.seed.stepOf(a.Code, a.Now)
	right := proof.step > row.Step || proof.UsesRecoveryCode() && byPassword != ""
	if right {
		d.allowances.giveBack(first, atSecondFactor)
	}
	return right
}

// Spend uses up the proof's codes, and stores the user's row after change has had it. Of two attempts with one code, the second fails here.
func (p Proof) Spend(tx *book.Tx, change func(*people.Password)) error {
	row := people.PasswordOf(tx.State, people.Find(tx.State, p.User.ID))
	left := slices.DeleteFunc(slices.Clone(row.Recovery), func(sealed []byte) bool { return bytes.Equal(sealed, p.recovery) })
	if !bytes.Equal(row.Seed, p.sealed) || p.step != 0 && p.step <= row.Step || p.UsesRecoveryCode() && len(left) == len(row.Recovery) {
		return ErrWrong
	}
	row.Recovery, row.Step = left, max(row.Step, p.step)
	change(&row)
	people.Passwords.Put(tx, string(p.User.ID), row)
	return nil
}

// Welcome is the change that a sign-in makes: the user has taken up this address, and the browser is known.
func Welcome(email string, browser roster.SecretHash) func(*people.Password) {
	const mostBrowsers = 10
	return func(row *people.Password) {
		others := slices.DeleteFunc(slices.Clone(row.Browsers), func(known roster.SecretHash) bool { return known == browser })
		row.Email, row.Browsers = email, slices.Concat(others[max(len(others)-mostBrowsers+1, 0):], []roster.SecretHash{browser})
	}
}

// NewPassword returns the change that gives the user another password, with the same authenticator and recovery codes.
func (d *Desk) NewPassword(ctx context.Context, p Proof, password string) (func(*people.Password), error) {
	if err := checkPassword(password, p.User); err != nil {
		return nil, err
	}
	hashing := newHashing()
	made, err := d.hasher.key(ctx, password, hashing, true)
	sealed := made.seal(p.seed)
	return func(row *people.Password) { row.Hashing, row.Seed = hashing, sealed }, err
}

// NewRecoveryCodes returns a new set, and the change that puts it in place of the old.
func (p Proof) NewRecoveryCodes() ([]string, func(*people.Password)) {
	codes, sealed := newRecoveryCodes(p.seed)
	return codes, func(row *people.Password) { row.Recovery = sealed }
}
