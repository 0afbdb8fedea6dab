package approval

import (
	"iter"
	"slices"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// Desk is those who approve each other's requests: one member's people, or those of all operators together.
type Desk string

// Operators is no party's code, since those are in capitals.
const Operators Desk = "operators"

// DeskOf returns the desk of a party's people.
func DeskOf(party *spec.Party) Desk {
	if party.Role == spec.RoleOperator {
		return Operators
	}
	return Desk(party.Code)
}

func (d Desk) key(name string) string { return string(d) + "/" + name }

func (d Desk) has() string {
	if d == Operators {
		return "the operators have"
	}
	return string(d) + " has"
}

func (d Desk) parties(s *book.State) iter.Seq[*spec.Party] {
	if d == Operators {
		return s.PartiesIn(spec.RoleOperator)
	}
	return slices.Values([]*spec.Party{s.Party(spec.PartyCode(d))})
}

// isBarred leaves out a suspended member, which may still withdraw and transfer.
func isBarred(party *spec.Party) bool { return party.Role == spec.RoleOperator && party.Suspended }

// holders yields those of the desk who can use a right now.
func (d Desk) holders(s *book.State, right people.Right) iter.Seq[people.Person] {
	return func(yield func(people.Person) bool) {
		for party := range d.parties(s) {
			if isBarred(party) {
				continue
			}
			if roster.HasSecret(s, party.Code) && !yield(people.Person{Party: party.Code}) {
				return
			}
			for user := range people.Of(s, party.Code) {
				if user.Rights.Has(right) && !yield(people.Person{Party: party.Code, User: user}) {
					return
				}
			}
		}
	}
}

// Unstaffed returns those of some rights that no two different people of the desk can use.
func (d Desk) Unstaffed(s *book.State, rights ...people.Right) people.Rights {
	return slices.DeleteFunc(slices.Clone(rights), func(right people.Right) bool {
		for first := range d.holders(s, right) {
			// A member's secret is one with all its users, so to pair it would only waste time.
			if (d == Operators || first.User != nil) && (Request{Desk: d, Right: right, Maker: SignerOf(first)}).HasApprover(s) {
				return true
			}
		}
		return false
	})
}

// Signer is a person as they were when they made or decided a request. A party's own secret has only Party.
type Signer struct {
	Party spec.PartyCode `json:"party"`
	User  people.UserID  `json:"user,omitempty"`
	Name  string         `json:"name,omitempty"`
	Email string         `json:"email,omitempty"`
}

// SignerOf returns a person as they are now.
func SignerOf(p people.Person) Signer {
	if p.User == nil {
		return Signer{Party: p.Party}
	}
	return Signer{p.Party, p.User.ID, p.User.Name, p.User.Email}
}

func (s Signer) String() string {
	if s.User == "" {
		return string(s.Party)
	}
	return s.Name + " of " + string(s.Party)
}

func (s Signer) key() string { return string(s.Party) + "/" + string(s.User) }

// Is reports whether two signers are the same user, or the same party's secret.
func (s Signer) Is(other Signer) bool { return s.key() == other.key() }

// Person returns the signer as they are now, even if they have been removed.
func (s Signer) Person(state *book.State) people.Person {
	user, _ := people.Users.Get(state, string(s.User))
	return people.Person{Party: s.Party, User: user}
}

// isOneWith reports whether the house cannot tell a person from the signer.
func (s Signer) isOneWith(state *book.State, other people.Person) bool {
	own := s.Person(state)
	switch {
	case own.User == nil && other.User == nil:
		return own.Party == other.Party
	case own.User == nil:
		return mayHoldSecret(state, other.User, own.Party)
	case sameEmail(s.Email, other.User): // A maker cannot become another by changing its address.
		return true
	case other.User == nil:
		return mayHoldSecret(state, own.User, other.Party)
	default:
		return areOne(own.User, other.User)
	}
}

// marksOf returns what shows two users to be one person.
func marksOf(user *people.User) []string {
	marks := []string{"id " + string(user.ID)}
	if user.Email != "" {
		marks = append(marks, "email "+strings.ToLower(user.Email))
	}
	if user.Subject != "" {
		marks = append(marks, "subject "+user.Provider+" "+user.Subject)
	}
	return marks
}

// everOf has removed users too, or someone could part itself from a secret that it knows by removing itself.
var everOf = book.NewIndex(people.Users, func(terms []string, user *people.User) []string {
	for _, mark := range marksOf(user) {
		terms = append(terms, string(user.Party)+" "+mark)
	}
	return terms
})

// mayHoldSecret is true of whoever is or was a party's user, under whichever party they now act.
func mayHoldSecret(s *book.State, user *people.User, party spec.PartyCode) bool {
	for _, mark := range marksOf(user) {
		for range everOf.Keys(s, string(party)+" "+mark) {
			return true
		}
	}
	return false
}

func areOne(a, b *people.User) bool {
	marks := marksOf(a)
	return slices.ContainsFunc(marksOf(b), func(mark string) bool { return slices.Contains(marks, mark) })
}

func sameEmail(address string, user *people.User) bool {
	return user != nil && address != "" && strings.EqualFold(address, user.Email)
}

// CheckApprover refuses a person of the request's desk who may not approve or reject it.
func (r Request) CheckApprover(s *book.State, person people.Person) error {
	switch {
	case r.Maker.Is(SignerOf(person)):
		return spec.Forbidden.Because("%s made %s, so another person must decide on it; its maker can only withdraw it", person, r.ID)
	case r.Maker.isOneWith(s, person):
		return spec.Forbidden.Because("%s made %s, and the house cannot tell %s from them: they share an email address, or one is a party's secret and the other its user; "+
			"another person must decide on it", r.Maker, r.ID, person)
	case !person.Rights().Has(r.Right):
		return spec.Forbidden.Because("to decide on %s needs the right %s, which %s lacks", r.ID, r.Right, person)
	case isBarred(s.Party(person.Party)):
		return spec.Forbidden.Because("the operator %s is suspended, so it may read and not act", person.Party)
	default:
		return nil
	}
}

// CheckMaker refuses a request whose maker could not make it now.
func (r Request) CheckMaker(s *book.State) error {
	switch maker, party := r.Maker.Person(s), s.Party(r.Maker.Party); {
	case r.Maker.User != "" && people.Find(s, r.Maker.User) == nil:
		return spec.Conflict.Because("its maker, %s, has since been removed", r.Maker)
	case !maker.Rights().Has(r.Right):
		return spec.Conflict.Because("its maker, %s, no longer has the right %s", r.Maker, r.Right)
	case r.MadeWith.hasEnded(s, maker):
		return spec.Conflict.Because("the secret, token or password with which %s made it has since been replaced or revoked, and may have been stolen", r.Maker)
	case isBarred(party) || DeskOf(party) != r.Desk:
		return spec.Conflict.Because("its maker, %s, has since been suspended or given another role", r.Maker)
	default:
		return nil
	}
}

// approvers yields those who could approve the request now.
func (r Request) approvers(s *book.State) iter.Seq[people.Person] {
	return func(yield func(people.Person) bool) {
		for person := range r.Desk.holders(s, r.Right) {
			if !r.Maker.isOneWith(s, person) && !yield(person) {
				return
			}
		}
	}
}

// HasApprover reports whether anybody could approve the request now.
func (r Request) HasApprover(s *book.State) bool {
	for range r.approvers(s) {
		return true
	}
	return false
}
