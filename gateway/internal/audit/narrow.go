package audit

import (
	"encoding/json"
	"fmt"
	"maps"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/ownside"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// newSecret stands for a secret that has been made.
const newSecret = "a new one"

func theKey(_ *book.State, key string, _ fields) string { return key }

func thePurse(_ *book.State, key string, _ fields) string {
	return key[:max(0, strings.LastIndex(key, " "))]
}

func theParty(_ *book.State, _ string, row fields) string { return row.text("party") }

func theUser(_ *book.State, _ string, row fields) string {
	return row.text("name") + " of " + row.text("party")
}

func theKeysUser(s *book.State, key string, _ fields) string {
	if user, found := people.Users.Get(s, lastPart(key)); found {
		return people.Person{Party: user.Party, User: user}.String()
	}
	return key
}

// narrowPassword says only that there is one.
func narrowPassword(_ []byte, row fields, _ spec.PartyCode) fields {
	if row["seed"] == nil {
		return nil
	}
	return fields{"signs_in_with": {"a password and a one-time code"}}
}

func narrowInvitation(_ []byte, row fields, _ spec.PartyCode) fields {
	return fields{"invited_until": row["expires"]}
}

func theToken(s *book.State, _ string, row fields) string {
	if user, found := people.Users.Get(s, row.text("user")); found {
		return "token " + row.text("id") + " of " + user.Name
	}
	return "token " + row.text("id")
}

// secretKind is for a table that finds a party by a secret's hash. It says that there is a new secret and, if one can end with no successor, that one has gone.
func secretKind(field string, ends bool) *kind {
	return &kind{
		label: field, secretKey: true, ends: ends, owners: []string{""}, omit: words("party"), subject: theParty,
		narrow: func(_ []byte, row fields, _ spec.PartyCode) fields {
			return fields{"party": row[""], field: {newSecret}}
		},
	}
}

// narrowTrade shows a party what GET /v1/trades would.
func narrowTrade(data []byte, _ fields, viewer spec.PartyCode) fields {
	trade := new(spec.Trade)
	if json.Unmarshal(data, trade) != nil {
		return nil
	}
	if viewer != "" {
		trade = ownside.Seen(trade, viewer)
	}
	data, _ = json.Marshal(trade) // It has just been read from JSON.
	return flatten(data)
}

// narrowTransfer keeps each member's figures from the other.
func narrowTransfer(_ []byte, row fields, viewer spec.PartyCode) fields {
	maps.DeleteFunc(row, func(path string, _ []string) bool {
		member, isDetail := strings.CutPrefix(path, "details.")
		return isDetail && viewer != "" && spec.PartyCode(member) != viewer
	})
	return row
}

// narrowAuction shows a bidder its own bid and nothing else. Operators see no bid's price, since the trail is written while bids are sealed.
func narrowAuction(_ []byte, row fields, viewer spec.PartyCode) fields {
	seen := fields{}
	for path, value := range row {
		isBid, bid := strings.HasPrefix(path, "bids."), path[:strings.LastIndex(path, ".")+1]
		isOwn := isBid && viewer != "" && (row.text(bid+"member") == string(viewer) || row.text(bid+"by") == string(viewer))
		switch {
		case viewer == "" && isBid && path == bid+"price":
			seen[path] = []string{"(sealed)"}
		case viewer == "" || isOwn:
			seen[path] = value
		}
	}
	return seen
}

// narrowEntry writes a posting in one line. A member is not told whose purse is at the other end, unless it is the house's.
func narrowEntry(data []byte, _ fields, viewer spec.PartyCode) fields {
	var entry book.Entry
	if json.Unmarshal(data, &entry) != nil {
		return nil
	}
	name := func(purse book.Purse) string {
		if member := purse.Member(); viewer != "" && member != "" && member != viewer {
			return "another member"
		}
		return string(purse)
	}
	return fields{entry.Kind: {fmt.Sprintf("%s from %s to %s", entry.Money, name(entry.From), name(entry.To))}}
}

func narrowBalance(_ []byte, row fields, _ spec.PartyCode) fields {
	return fields{"balance." + row.text("currency"): row["amount"]}
}
