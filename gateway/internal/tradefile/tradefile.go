// Package tradefile reads the trades in a file that may be FpML or FIX.
package tradefile

import (
	"strings"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// Read returns a file's trades, and the messages that hold them without the
// rest of a FIX log, whose logons have passwords.
func Read(data []byte) (parts []spec.Part, messages []byte, reason *spec.Reason) {
	if !IsFIX(data) {
		parts, reason = fpml.ReadTrades(data)
		return parts, data, reason
	}
	requests, err := fix.Read(data)
	if err != nil {
		return nil, nil, spec.Malformed.Because("%v", err)
	}
	for _, request := range requests {
		if presentation, presents := request.Body.(spec.Presentation); presents {
			parts, messages = append(parts, presentation.Parts...), append(messages, request.Raw...)
		}
	}
	if len(parts) == 0 {
		return nil, nil, spec.Malformed.Because("the file's messages present no trade; a new trade is 35=AE with 487=0 and 856=0")
	}
	return parts, messages, nil
}

// IsFIX goes by content and not by name. A FIX log may start with < as XML does,
// and FpML may quote FIX, so whichever shows itself first decides.
func IsFIX(data []byte) bool {
	text, err := sheet.Text(data)
	if err != nil {
		text = string(data)
	}
	before, _, found := strings.Cut(text, "8=FIX")
	if !found {
		return strings.Contains(text, "35=") && !strings.Contains(text, "</")
	}
	return !strings.Contains(before, "<?xml") && !strings.Contains(before, "xmlns")
}
