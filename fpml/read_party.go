package fpml

import (
	"maps"
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec"
)

const maxPartyIDs = 32

// party is a party element. Two references name the same party if they give
// the same pointer.
type party struct {
	// id is the element's XML id, and ids are its partyIds in the order written.
	id  string
	ids []string
	// fault counts only against a trade that refers to the party.
	fault *spec.Reason
}

// directory holds a message's parties by XML id.
type directory map[string]*party

// nobody stands in for a party that could not be read.
var nobody = &party{}

func readDirectory(message node) directory {
	parties := directory{}
	for _, element := range message.all("party") {
		element = element.afresh()
		read := &party{id: element.attr("id")}
		for _, partyID := range element.all("partyId") {
			if id := partyID.token(); id != "" {
				read.ids = append(read.ids, id)
			}
		}
		if len(read.ids) == 0 || len(read.ids) > maxPartyIDs {
			element.fail(spec.Malformed, "%.60q has %d partyIds; it needs from 1 to %d, such as a BIC or LEI", read.id, len(read.ids), maxPartyIDs)
			read.ids = nil
		}
		if parties[read.id] != nil {
			element.fail(spec.Malformed, "%.60q appears twice; each party needs an id of its own", read.id)
		}
		read.fault = element.fault()
		parties[read.id] = read
	}
	delete(parties, "")
	return parties
}

// withSides adds FpML 4's tradeSides, to which a product may refer in place of
// parties. Each stands for its creditor, whose name is on the trade.
func (d directory) withSides(trade node) directory {
	sides := trade.all("tradeSide")
	if len(sides) == 0 {
		return d
	}
	widened := directory{}
	for _, side := range sides {
		if creditor := d.lookUp(side.child("creditor").child("party")); creditor != nobody && side.attr("id") != "" {
			widened[side.attr("id")] = creditor
		}
	}
	maps.Copy(widened, d)
	return widened
}

// lookUp follows a reference on which no term of the trade depends.
func (d directory) lookUp(reference node) *party {
	if found := d[reference.attr("href")]; found != nil {
		return found
	}
	return nobody
}

// resolve follows a reference that must lead to a sound party.
func (d directory) resolve(reference node) *party {
	found := d.lookUp(reference)
	switch {
	case found == nobody:
		reference.fail(spec.Malformed, "has href %.60q; it must be the id of a party element", reference.attr("href"))
	case found.fault != nil:
		reference.fail(spec.Malformed, "names a party that cannot be read: %s", found.fault.Text)
	}
	return found
}

// isAnyOf reports whether the party has one of the identifiers.
func (p *party) isAnyOf(ids []string) bool {
	return slices.ContainsFunc(p.ids, func(id string) bool { return isAnyOf(id, ids) })
}

func isAnyOf(id string, ids []string) bool {
	id = spec.NormalID(id)
	return id != "" && slices.ContainsFunc(ids, func(other string) bool { return spec.NormalID(other) == id })
}

// related returns the party to which any of the elements gives a role, or
// nobody. If they name two, we could only guess which is meant.
func (d directory) related(role string, informations ...node) *party {
	found := nobody
	for _, relation := range relations(role, informations) {
		named := d.resolve(relation.need("partyReference"))
		if found == nobody {
			found = named
		} else if named != found && !named.isAnyOf(found.ids) {
			relation.fail(spec.Malformed, "names %.60q as %s after %.60q; there must be only one", named.id, role, found.id)
			break
		}
	}
	return found
}

func relations(role string, informations []node) []node {
	var found []node
	for _, information := range informations {
		for _, relation := range information.all("relatedParty") {
			if strings.EqualFold(relation.child("role").text(), role) {
				found = append(found, relation)
			}
		}
	}
	return found
}

// named returns an executing party with the clearing firm that the header gives it.
func (d directory) named(executing *party, informations []node) spec.Named {
	var own []node
	for _, information := range informations {
		if d.lookUp(information.child("partyReference")) == executing {
			own = append(own, information)
		}
	}
	return spec.Named{IDs: executing.ids, ClearingFirm: d.related("ClearingFirm", own...).ids}
}

// repository returns the first that the header names: a trade may be reported to several.
func (d directory) repository(informations []node) string {
	for _, role := range [...]string{"PriorTradeRepository", "TradeRepository"} {
		for _, relation := range relations(role, informations) {
			if ids := d.resolve(relation.need("partyReference")).ids; len(ids) > 0 {
				return ids[0]
			}
		}
	}
	return ""
}
