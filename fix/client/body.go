package client

import (
	"fmt"

	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/spec"
)

// Body returns the fields, less header and trailer, that Send would write for a
// request of one message. It is for a sender that prepares its messages ahead.
func Body(request spec.Request, version spec.Protocol) ([]byte, error) {
	messages, err := codec.EncodeRequest(request, codec.Profile{Version: version})
	if err != nil {
		return nil, err
	}
	if len(messages) != 1 {
		return nil, fmt.Errorf("the request takes %d messages, not one", len(messages))
	}
	return messages[0].Body, nil
}
