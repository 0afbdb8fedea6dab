package people

import (
	"cmp"
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// Login is a browser's standing. It stands for a party's secret, for a user's token or, if Secret is empty, for the user.
type Login struct {
	Key    string            `json:"key"`
	Cookie roster.SecretHash `json:"cookie"`
	Party  spec.PartyCode    `json:"party"`
	User   UserID            `json:"user,omitempty"`
	Secret roster.SecretHash `json:"secret,omitempty"`
	// Successor is the secret that this login has asked for. It carries the login on until
	// someone signs in with it, so that a party whose answer is lost can ask again.
	Successor roster.SecretHash `json:"successor,omitempty"`
	// Expires is real time, which a sandbox's clock does not move.
	Expires time.Time `json:"expires"`
}

const (
	// loginsEach bounds the table. One more ends the oldest of that user or that party's secret, and nobody else's.
	loginsEach = 100
	// mostCleared is how many expired logins each new one clears away.
	mostCleared = 100
)

// logins are by holder, oldest first.
var logins = book.NewTable[*Login]("login")

var (
	loginsByCookie = book.NewIndex(logins, func(terms []string, l *Login) []string { return append(terms, string(l.Cookie)) })
	loginsByExpiry = book.NewIndex(logins, func(terms []string, l *Login) []string { return append(terms, secondOf(l.Expires)) })
)

func secondOf(t time.Time) string { return book.Serial(uint64(t.Unix())) }

// holder starts a login's key. No party's code has a colon.
func (l Login) holder() string {
	return cmp.Or(string(l.User), ":"+string(l.Party)) + "/"
}

func (l Login) siblings(s *book.State) (all []*Login) {
	for _, login := range logins.Under(s, l.holder()) {
		all = append(all, login)
	}
	return all
}

// FindLogin returns the login whose cookie has this hash, or nil if it has ended.
func FindLogin(s *book.State, cookie roster.SecretHash, now time.Time) *Login {
	for login := range loginsByCookie.Under(s, string(cookie), "") {
		if now.Before(login.Expires) {
			return login
		}
	}
	return nil
}

// BeginLogin stores a login. A command may begin only one for each holder.
func BeginLogin(tx *book.Tx, login Login, now time.Time) {
	var ended []*Login
	for _, expired := range loginsByExpiry.Between(tx.State, "", secondOf(now.Add(-time.Second))) {
		if ended = append(ended, expired); len(ended) == mostCleared {
			break
		}
	}
	endLogins(tx, ended)
	own := login.siblings(tx.State)
	if at := slices.IndexFunc(own, func(older *Login) bool { return login.Secret != "" && older.Successor == login.Secret }); at >= 0 {
		endLogins(tx, own[at:at+1])
	} else if len(own) >= loginsEach {
		endLogins(tx, own[:1])
	}
	login.Key = login.holder() + book.Serial(tx.Number())
	logins.Put(tx, login.Key, &login)
}

// CarryLogin gives a login that has not ended a successor to its present secret.
func CarryLogin(tx *book.Tx, login Login, present, successor roster.SecretHash) {
	if _, stands := logins.Get(tx.State, login.Key); stands {
		login.Secret, login.Successor = present, successor
		logins.Put(tx, login.Key, &login)
	}
}

// EndLogin ends one login.
func EndLogin(tx *book.Tx, login *Login) { logins.Delete(tx, login.Key) }

// EndLoginsOf ends all of a user's logins, those made with a token too.
func EndLoginsOf(tx *book.Tx, user UserID) { EndOtherLogins(tx, user, nil) }

// EndOtherLogins ends all of a user's logins but one, which may be nil.
func EndOtherLogins(tx *book.Tx, user UserID, kept *Login) {
	endLogins(tx, slices.DeleteFunc(Login{User: user}.siblings(tx.State), func(l *Login) bool { return kept != nil && l.Key == kept.Key }))
}

func endLogins(tx *book.Tx, ended []*Login) {
	for _, login := range ended {
		EndLogin(tx, login)
	}
}
