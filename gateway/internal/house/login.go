package house

import (
	"context"
	"time"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// PersonBy returns whom a browser's login proves, while both it and what it stands for are good.
func (c Credentials) PersonBy(s *book.State, cookie roster.SecretHash) (person people.Person, known bool) {
	switch login := people.FindLogin(s, cookie, time.Now()); {
	case login == nil:
		return person, false
	case login.Secret != "":
		person, known = c.Person(s)
		return person, known && MaySignIn(s, person)
	default:
		person = people.Person{Party: login.Party, User: people.Find(s, login.User)}
		return person, person.User != nil && certifies(s, login.Party, c.Certificate)
	}
}

// CheckUser says why a user, who has proved who they are, cannot sign in with these credentials.
func (c Credentials) CheckUser(s *book.State, user *people.User) error {
	switch party := s.Party(user.Party); {
	case people.Find(s, user.ID) == nil:
		return spec.Forbidden.Because("the user has been removed; ask an administrator of %s", user.Party)
	case !certifies(s, user.Party, c.Certificate):
		return spec.Forbidden.Because("%s needs its client certificate, and the browser has not shown it", user.Party)
	case party.Role == spec.RoleOperator && party.Suspended:
		return spec.Forbidden.Because("the operator %s is suspended, so its users cannot sign in", user.Party)
	default:
		return nil
	}
}

// MaySignIn keeps a party's secret out of the portal where its people can sign in by name.
func MaySignIn(s *book.State, person people.Person) bool {
	return person.User != nil || !s.Safeguards().NamedSignIn || !people.HasAdministrator(s, person.Party)
}

// NetworkOf returns the address by which the failures from HOST:PORT are counted.
func NetworkOf(remote string) string { return networkOf(remote).String() }

// EmailSecret sends a user what must not be journalled, and waits for the mail server. The house must have one.
func (h *House) EmailSecret(ctx context.Context, user *people.User, subject, body string) error {
	letter := letters.Letter{Party: user.Party, At: time.Now(), Subject: subject, Body: body}
	err := h.mail.SendUnrecorded(ctx, h.View().Rules().House, letter, user.Email)
	if err != nil {
		h.Monitor.MailFailures.Inc()
		h.Log.Error().Err(err).Str("user", string(user.ID)).Str("subject", subject).Msg("cannot send an email to a user")
	}
	return err
}
