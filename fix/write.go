package fix

import (
	"fmt"

	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/spec"
)

// ErrUnsupported marks a notice that FIX cannot carry, and that a session passes over.
var ErrUnsupported = codec.ErrUnsupported

// WriteNotice returns a notice as its party's session sends it, without the fields
// that belong to one sending: length, sequence number, time and checksum.
func WriteNotice(notice spec.Notice, version spec.Protocol, extended bool, house spec.House) ([]byte, error) {
	message, err := codec.Encode(notice, codec.Profile{Version: version, Extended: extended, House: house})
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, "8=%s\x0135=%s\x0149=%s\x0156=%s\x01%s", version, message.Type, house.Code, notice.Party, message.Body), nil
}
