package fpml

import (
	"strings"

	"github.com/novate-fx/novate/spec"
)

// The coding schemes of the identifiers that we write.
const (
	messageScheme     = "urn:novate:message"
	correlationScheme = "urn:novate:conversation"
	clearingIDScheme  = "urn:novate:clearing-id"
	contractIDScheme  = "urn:novate:contract-id"
	measureScheme     = "urn:novate:measure"
	paymentScheme     = "urn:novate:payment"
	tradeIDScheme     = "urn:novate:source-trade-id"
	referenceScheme   = "urn:novate:own-reference"
	packageScheme     = "urn:novate:package"
	partyScheme       = "urn:novate:party"
	accountScheme     = "urn:novate:account"
	statusScheme      = "urn:novate:status"
	reasonScheme      = "urn:novate:reason"
	warningScheme     = "urn:novate:warning"
	rateOptionScheme  = "urn:novate:rate-option"
	cutScheme         = "urn:novate:cut"
	eventScheme       = "urn:novate:event"
	bicScheme         = "http://www.fpml.org/coding-scheme/external/iso9362"
	leiScheme         = "http://www.fpml.org/coding-scheme/external/iso17442"
	utiScheme         = "http://www.fpml.org/coding-scheme/external/unique-transaction-identifier"
)

// maxToken is the schema's limit on an identifier or a code, in characters.
const maxToken = 255

// clearingIDLabel marks the clearing ID in a reason, which has no element for it.
const clearingIDLabel = "clearingId="

const (
	consentPrefix = "CONSENT/"
	everySide     = "ALL"
)

// consentID names a request for consent, as in CONSENT/BUY/C123. An answer
// quotes it, so nothing has to be remembered in between.
func consentID(id spec.ClearingID, side spec.Side) string {
	if side == "" {
		side = everySide
	}
	return consentPrefix + string(side) + "/" + string(id)
}

func parseConsentID(text string) (spec.ClearingID, spec.Side, bool) {
	rest, ours := strings.CutPrefix(text, consentPrefix)
	word, id, _ := strings.Cut(rest, "/")
	switch side := spec.Side(word); {
	case !ours || id == "":
	case side == everySide:
		return spec.ClearingID(id), "", true
	case side == spec.Buy || side == spec.Sell:
		return spec.ClearingID(id), side, true
	}
	return "", "", false
}
