// Package codec turns FIX application messages into the house's requests, and
// the house's notices into FIX, for FIX 4.4 and 5.0 SP2. It also does the
// reverse for a client. It keeps no state and knows nothing of sessions.
//
// Messages are read from their raw bytes, with no dictionary, because engines
// differ in how they order fields. The file layout.go lists every field that is
// read; all others are ignored.
package codec

import (
	"errors"

	"github.com/novate-fx/novate/spec"
)

// Profile says which dialect a session speaks.
type Profile struct {
	Version spec.Protocol
	// Extended sends a FIX 4.4 session the later tags too.
	Extended bool
	House    spec.House
}

// laterTags reports whether the session takes fields that stock FIX 4.4 lacks.
func (p Profile) laterTags() bool { return p.Version == spec.FIX50 || p.Extended }

// Message is an application message without its header and trailer.
type Message struct {
	Type string
	// Body holds the fields, each ended by SOH, in the order to send.
	Body []byte
}

// ErrUnsupported marks a message type that the house does not take, or a
// notice or request for which FIX has no message.
var ErrUnsupported = errors.New("unsupported message")

// The message types.
const (
	tradeCaptureReport    = "AE"
	tradeCaptureReportAck = "AR"
)

// Values of TradeReportTransType.
const (
	transNew     = "0"
	transCancel  = "1"
	transReplace = "2"
)

// Values of TradeReportType.
const (
	reportSubmit  = "0"
	reportAlleged = "1"
	reportAccept  = "2"
	reportDecline = "3"
	reportCancel  = "6"
)

// Values of PartyRole and RootPartyRole.
const (
	roleExecuting  = "1"
	roleClearing   = "4"
	roleContra     = "17"
	roleHouse      = "21"
	roleVenue      = "73"
	roleRepository = "102"
)

// Values of other fields that are both read and written.
const (
	sideBuy, sideSell            = "1", "2"
	utiCurrent, utiPrevious      = "0", "1"
	rateSourceISDA               = "3"
	paymentPremium               = "10"
	settleCash, settleByDelivery = "C", "P"
)
