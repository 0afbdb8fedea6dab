package fpml

import (
	"regexp"
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// identifier is one tradeId, with whoever gave it: a party or an issuer.
type identifier struct {
	id, scheme string
	owner      *party
	issuer     string
	// isUTI marks a UTI or USI, which is the issuer followed by the ID.
	isUTI bool
}

type identifiers []identifier

var utiSchemes = regexp.MustCompile(`(?i)unique-(transaction|swap)-identifier|issuer-identifier|(^|[^a-z])u[ts]i([^a-z]|$)`)

// isUTIScheme spares most schemes the pattern, which is slow.
func isUTIScheme(scheme string) bool {
	scheme = strings.ToLower(scheme)
	return (strings.Contains(scheme, "identifier") || strings.Contains(scheme, "uti") || strings.Contains(scheme, "usi")) && utiSchemes.MatchString(scheme)
}

// identifiers reads the tradeIds of a tradeHeader, a deClear or a
// tradeReferenceInformation, in the order written.
func (d directory) identifiers(holder node) identifiers {
	var found identifiers
	for group := range holder.children() {
		switch group.name() {
		case "partyTradeIdentifier", "tradeIdentifier":
			found = d.appendGroup(found, group, false)
		case "uniqueTransactionIdentifier", "uniqueSwapIdentifier":
			found = d.appendGroup(found, group, true)
		}
	}
	return found
}

func (d directory) appendGroup(found identifiers, group node, isUTI bool) identifiers {
	issuer := group.child("issuer")
	shared := identifier{owner: d.lookUp(group.child("partyReference")), issuer: issuer.token()}
	isUTI = isUTI || isUTIScheme(issuer.attr("issuerIdScheme"))
	for element := range group.children() {
		if element.name() == "versionedTradeId" {
			element = element.child("tradeId")
		}
		if !element.exists() || element.name() != "tradeId" {
			continue
		}
		read := shared
		read.id, read.scheme = element.token(), element.attr("tradeIdScheme")
		read.isUTI = isUTI || isUTIScheme(read.scheme)
		if read.id != "" {
			found = append(found, read)
		}
	}
	return found
}

func (i identifier) isFrom(ids []string) bool { return i.owner.isAnyOf(ids) || isAnyOf(i.issuer, ids) }

func (ids identifiers) where(keep func(identifier) bool) identifiers {
	return slices.DeleteFunc(slices.Clone(ids), func(i identifier) bool { return !keep(i) })
}

// own returns the sender's ID for the trade, or else the first. The sender is
// sought under each list of names in turn, and its UTI serves only if it gives
// no other ID.
func (ids identifiers) own(senderNames ...[]string) string {
	for _, names := range senderNames {
		if own := ids.where(func(i identifier) bool { return i.isFrom(names) }); len(own) > 0 {
			return own[max(0, slices.IndexFunc(own, func(i identifier) bool { return !i.isUTI }))].id
		}
	}
	if len(ids) == 0 {
		return ""
	}
	return ids[0].id
}

func (ids identifiers) withoutPlaceholders() identifiers {
	return ids.where(func(i identifier) bool { return !spec.IsPlaceholder(i.id) })
}

// tradeID is own, but passes over a placeholder if there is any real ID, and then returns that too.
func (ids identifiers) tradeID(senderNames ...[]string) (id, placeholder string) {
	first := ids.own(senderNames...)
	if spec.IsPlaceholder(first) && len(ids.withoutPlaceholders()) > 0 {
		return ids.withoutPlaceholders().own(senderNames...), first
	}
	return first, ""
}

// reference returns a side's own ID for the trade: its clearing firm's, or else its executing party's.
// It is no term of the trade, so one that cannot be kept is passed over.
func (ids identifiers) reference(executing *party, clearingFirm []string) (reference string) {
	for _, i := range ids {
		isFirms := len(clearingFirm) > 0 && i.isFrom(clearingFirm)
		isOwn := i.owner == executing || i.owner == nobody && isAnyOf(i.issuer, executing.ids)
		switch {
		case !isFirms && !isOwn, i.isUTI, i.scheme == tradeIDScheme, spec.IsPlaceholder(i.id), !spec.IsLine(i.id, spec.LongestReference):
		case isFirms && i.scheme != referenceScheme:
			return i.id
		case isOwn && reference == "":
			reference = i.id
		}
	}
	return reference
}

func (ids identifiers) uti() string {
	for _, i := range ids {
		if i.isUTI && !spec.IsPlaceholder(i.id) {
			return spec.WholeUTI(i.issuer, i.id)
		}
	}
	return ""
}

// clearingIDs returns those that are marked as the house's: by our scheme, or
// else by belonging to the party to which the message is sent.
func (ids identifiers) clearingIDs(house []string) identifiers {
	ids = ids.withoutPlaceholders()
	if marked := ids.where(func(i identifier) bool { return i.scheme == clearingIDScheme }); len(marked) > 0 {
		return marked
	}
	return ids.where(func(i identifier) bool { return !i.isUTI && i.isFrom(house) })
}
