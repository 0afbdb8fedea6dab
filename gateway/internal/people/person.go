package people

import (
	"fmt"

	"github.com/novate-fx/novate/spec"
)

// Person is whoever acts for a party: a user or, if User is nil, the holder of the party's own secret.
type Person struct {
	Party spec.PartyCode
	User  *User
}

// Rights are all of them for a party's secret.
func (p Person) Rights() Rights {
	if p.User == nil {
		return AllRights()
	}
	return p.User.Rights
}

// String names the person in a message.
func (p Person) String() string {
	if p.User == nil {
		return string(p.Party)
	}
	return fmt.Sprintf("%s of %s", p.User.Name, p.Party)
}
