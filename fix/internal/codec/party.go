package codec

import (
	"slices"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// sides returns the party whose Side is 1, and then the other.
func (r *report) sides(from origin) (buyer, seller spec.Named) {
	first, end := r.entries(top, tag.NoSides)
	switch {
	case end-first == 2:
		if r.sideBuys(first) == r.sideBuys(first+1) {
			r.because(spec.InconsistentTerms, "%s is %s on both sides; one must be 1 (buy) and the other 2 (sell)", tag.Side, r.get(first, tag.Side))
		}
		buyer, seller = r.named(first), r.named(first+1)
		buyer.Reference, seller.Reference = r.reference(0), r.reference(1)
	case end-first == 1 && from == announced:
		buyer, seller = r.named(first), spec.Named{IDs: r.firm(first, roleContra)}
	default:
		r.wrong(spec.Malformed, tag.NoSides, r.get(top, tag.NoSides), "2, the buyer's side and the seller's")
		return buyer, seller
	}
	r.checkTopLevelParties(buyer, seller)
	if r.sideBuys(first) {
		return buyer, seller
	}
	return seller, buyer
}

// sideBuys reads a Side. On a swap it may also be B, as the legs define it, or C, the opposite.
func (r *report) sideBuys(side entry) bool {
	const asDefined, opposite = "B", "C"
	near, end := r.entries(top, tag.NoLegs)
	if value := r.get(side, tag.Side); near < end && (value == asDefined || value == opposite) {
		return r.buys(near, tag.LegSide) == (value == asDefined)
	}
	return r.buys(side, tag.Side)
}

// checkTopLevelParties lets the top level repeat the sides' firms but not add
// to them, since nothing would say which side the further firm is on.
func (r *report) checkTopLevelParties(a, b spec.Named) {
	for e, end := r.entries(top, tag.NoPartyIDs); e < end; e++ {
		role, id := r.get(e, tag.PartyRole), r.get(e, tag.PartyID)
		inSides := slices.Concat(a.IDs, b.IDs, a.ClearingFirm, b.ClearingFirm)
		if (role == roleExecuting || role == roleClearing) &&
			!slices.ContainsFunc(inSides, func(other string) bool { return spec.NormalID(other) == spec.NormalID(id) }) {
			r.malformed("%s is %+.40q with %s %s at the top level; it must be inside the side that it belongs to", tag.PartyID, id, tag.PartyRole, role)
		}
	}
}

func (r *report) named(side entry) spec.Named {
	named := spec.Named{IDs: r.firm(side, roleExecuting), ClearingFirm: r.firm(side, roleClearing)}
	if len(named.IDs) == 0 {
		r.malformed("the side with %s %s has no party with %s 1; each side must hold its own executing firm in %s, "+
			"because a party at the top level belongs to neither", tag.Side, r.get(side, tag.Side), tag.PartyRole, tag.NoPartyIDs)
	}
	return named
}

// firm returns the identifiers of the one firm that has a role on a side. It
// may have one of each kind, such as a BIC and an LEI; two BICs are two firms.
func (r *report) firm(side entry, role string) (ids []string) {
	first, end := r.entries(side, tag.NoPartyIDs)
	for e := first; e < end; e++ {
		if r.get(e, tag.PartyRole) != role {
			continue
		}
		id := r.requiredIdentifier(e, tag.PartyID, "the party's BIC or LEI")
		for earlier := first; earlier < e; earlier++ {
			if r.get(earlier, tag.PartyRole) == role && r.areTwoFirms(earlier, e) {
				r.malformed("%s is both %+.40q and %+.40q for %s %s on one side; it must name one firm",
					tag.PartyID, r.get(earlier, tag.PartyID), id, tag.PartyRole, role)
			}
		}
		ids = append(ids, id)
	}
	return ids
}

// areTwoFirms lets proprietary codes pass, since one firm may have many.
func (r *report) areTwoFirms(a, b entry) bool {
	source := r.get(a, tag.PartyIDSource)
	return source != sourceProprietary && source == r.get(b, tag.PartyIDSource) &&
		spec.NormalID(r.get(a, tag.PartyID)) != spec.NormalID(r.get(b, tag.PartyID))
}

// partiesAnywhere returns the identifiers under a role that belongs to the
// whole trade, whether they stand in a side, at the top level or in the root parties.
func (r *report) partiesAnywhere(role string) (ids []string) {
	for _, f := range r.fields {
		var t tag.Tag
		switch {
		case f.tag == tag.PartyID && r.get(f.in, tag.PartyRole) == role:
			t = tag.PartyID
		case f.tag == tag.RootPartyID && r.rootRole(f.in) == role:
			t = tag.RootPartyID
		default:
			continue
		}
		if id := r.identifier(f.in, t); !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

func (r *report) rootRole(party entry) string {
	if role := r.get(party, tag.RootPartyRole); role != "" {
		return role
	}
	return roleVenue
}

// Values of PartyIDSource.
const (
	sourceBIC         = "B"
	sourceProprietary = "D"
	sourceLEI         = "N"
)

// idSource tells the kind of an identifier from its length.
func (w *writer) idSource(id string) string {
	switch n := len(id); {
	case n == 8 || n == 11:
		return sourceBIC
	case n == 20 && w.laterTags():
		return sourceLEI
	default:
		return sourceProprietary
	}
}

// role is the identifiers of the firm in one role.
type role struct {
	code string
	ids  []string
}

func oneID[ID ~string](id ID) []string {
	if id == "" {
		return nil
	}
	return []string{string(id)}
}

type partyTags struct{ count, id, source, role tag.Tag }

var (
	sideParties = partyTags{tag.NoPartyIDs, tag.PartyID, tag.PartyIDSource, tag.PartyRole}
	rootParties = partyTags{tag.NoRootPartyIDs, tag.RootPartyID, tag.RootPartyIDSource, tag.RootPartyRole}
)

func (w *writer) parties(tags partyTags, roles ...role) {
	count := 0
	for _, role := range roles {
		count += len(role.ids)
	}
	w.count(tags.count, count)
	for _, role := range roles {
		for i, id := range role.ids {
			// The house goes by its code, and a second identifier of one kind would read as a second firm.
			source := w.idSource(id)
			if role.code == roleHouse || slices.ContainsFunc(role.ids[:i], func(earlier string) bool { return w.idSource(earlier) == source }) {
				source = sourceProprietary
			}
			w.required(tags.id, id)
			w.text(tags.source, source)
			w.text(tags.role, role.code)
		}
	}
}
