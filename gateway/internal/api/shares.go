package api

import (
	"fmt"
	"net/http"

	"github.com/novate-fx/novate/gateway/internal/people"
)

// share is a part of each of a party's limits. One user, or all who are not administrators, cannot use up the whole.
type share struct {
	// key tells the share from every other, of any party.
	key     string
	eighths int
}

const oneUser, allButAdministrators, wholeParty = 1, 6, 8

// sharesOf returns those that a person's requests count against, smallest first.
func sharesOf(person people.Person) []share {
	party := share{string(person.Party), wholeParty}
	if person.User == nil {
		return []share{party}
	}
	own := share{party.key + "/" + string(person.User.ID), oneUser}
	if person.Rights().Has(people.Admin) {
		return []share{own, party}
	}
	return []share{own, {party.key + "/", allButAdministrators}, party}
}

// of returns the share's part of a limit.
func (s share) of(limit int) int {
	return max(1, limit/wholeParty*s.eighths+limit%wholeParty*s.eighths/wholeParty)
}

// holder names, in a refusal, whoever has used up the share.
func (s share) holder(person people.Person) string {
	switch s.eighths {
	case oneUser:
		return person.String()
	case allButAdministrators:
		return fmt.Sprintf("%s, not counting its administrators,", person.Party)
	default:
		return string(person.Party)
	}
}

// count counts an admitted request against its caller's limits, and as a use of its token.
func (c *call) count(w http.ResponseWriter) error {
	c.noteTokenUse()
	if reason := c.connections.claim(c.ctx, c.person); reason != nil {
		w.Header().Set("Connection", "close")
		return reason
	}
	for _, s := range sharesOf(c.person) {
		if most := s.of(c.limits.RequestsASecond.Most); !c.pace.OfShare(s.key, most).Allow() {
			return tooMany.Because("%s has made more than %d requests a second, and this one was not taken; send it again shortly", s.holder(c.person), most)
		}
	}
	return nil
}
